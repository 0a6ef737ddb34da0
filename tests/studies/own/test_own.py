from pathlib import Path

import pandas as pd
import yaml

from forecheck.bundled import bundled
from forecheck.checking.settings import TEST_OPTIONS
from forecheck.readers.options import OPTIONS, REGRESSOR_OPTIONS
from forecheck.sources.datasets import Dataset
from forecheck.studies.own import settings
from forecheck.studies.own.checks import run_check
from forecheck.studies.own.exhibits import present
from forecheck.studies.own.forecasts import read_table

EXAMPLE = Path(__file__).parents[3] / "examples" / "inflation.csv"


def test_the_schema_has_the_options_of_the_command():
    schema = yaml.safe_load(bundled("workflow/schemas/own.yaml").read_text())
    keys = schema["additionalProperties"]["properties"]
    options = {
        option.name: option.schema for option in (*TEST_OPTIONS, *OPTIONS, *REGRESSOR_OPTIONS)
    }
    assert {key: keys[key] for key in keys.keys() - {"file", "observed", "regressors"}} == options


def test_an_option_of_the_tests_leaves_the_reading_alone():
    entry = {"file": "/a.csv", "regressors": "/b.csv", "level": 0.01, "draws": 99}
    config = {"seed": 4, "own": {"desk": entry}}
    assert settings.for_reading(config, "desk") == {"options": {"level": 0.01}}
    assert settings.files(entry, settings.FORECAST_FILES) == {"file": Dataset("user", "/a.csv")}
    assert settings.for_tests(config, "desk")["options"] == {"seed": 4, "level": 0.01, "draws": 99}
    assert settings.sections({"seed": 4, "own": {}}) == []


def test_a_study_has_unique_rows_and_the_exhibits_that_its_rule_names(tmp_path):
    table = pd.read_csv(EXAMPLE)
    ragged = table[(table["horizon"] < 4) | (table["date"] > "2000")]
    path = tmp_path / "two.csv"
    pd.concat([table.assign(model="whole"), ragged.assign(model="ragged")]).to_csv(
        path, index=False
    )
    config = {"seed": 0, "own": {"desk": {"file": str(path), "draws": 999}}}
    checked = run_check(**settings.for_tests(config, "desk"), file=path)
    rows = checked["tests"]
    assert set(rows["variant"]) == {
        "whole",
        "ragged",
        "ragged: horizons 1 to 3",
        "ragged: horizon 4",
    }
    assert not rows.duplicated(["study", "variant", "test", "series"]).any()
    shown = present("desk", None, checked=checked, forecasts=read_table({}, path))
    assert {exhibit.name for exhibit in shown.exhibits} == {
        f"desk_{name}" for name in ("verdicts", "tests", "heat_map", "fans", "lines")
    }
    assert "not calibrated" in shown.findings[0]
