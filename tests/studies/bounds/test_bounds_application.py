import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml

import forecheck as fc
from forecheck.bundled import bundled
from forecheck.studies.bounds import settings
from forecheck.studies.bounds.application import evaluate_greenbook, evaluate_medians
from forecheck.studies.bounds.application_exhibits import present
from forecheck.studies.bounds.greenbook import make_forecasts
from forecheck.studies.bounds.warm_up import warm_up
from tests.families.known_forecasts import quantiles


@pytest.fixture
def config():
    return yaml.safe_load(bundled("config.yaml").read_text())


def presented(config, results):
    presentation = present(results, **settings.for_exhibits(config))
    names = [exhibit.name for exhibit in presentation.exhibits]
    assert names == ["pt_table3", "pt_robustness", "pt_figure1", "pt_figure2", "pt_figure3"]
    assert not results["tests"].duplicated(["variant", "test", "series"]).any()
    return presentation


def test_takes_the_greenbook_nearest_the_middle_of_each_quarter(tmp_path):
    book = pd.DataFrame(
        {
            "DATE": [1999.4, 2000.1, 2000.1, 2000.1, 2000.2],
            "GBdate": [19991110, 20000105, 20000220, 20000329, 20000510],
            "xB1": [0, 0, 0, 0, 9.0],
            "xF0": [1.0, 2.0, 3.0, 4.0, 5.0],
            "xF1": [1.5, 2.5, 3.5, 4.5, 5.5],
        }
    )
    path = tmp_path / "books.xlsx"
    book.to_excel(path, sheet_name="x", index=False)
    table = make_forecasts(path, {"growth": "x"}, "2000Q1", "2000Q1", [0, 1], 1)
    assert table[["horizon", "forecast", "observed"]].values.tolist() == [[0, 3, 9], [1, 1.5, 9]]

    with pytest.raises(fc.ForecheckError, match="no column F2"):
        make_forecasts(path, {"growth": "x"}, "2000Q1", "2000Q1", [0, 2], 1)
    with pytest.raises(fc.ForecheckError, match="'y' not found"):
        make_forecasts(path, {"growth": "y"}, "2000Q1", "2000Q1", [0, 1], 1)
    path.write_text("<html>")
    with pytest.raises(fc.ForecheckError, match="Could not read the Greenbook"):
        make_forecasts(path, {"growth": "x"}, "2000Q1", "2000Q1", [0, 1], 1)


def test_the_greenbook_is_rejected_as_in_the_paper(config, shared):
    config["bounds"] |= {"draws": 2000, "variants": {}}
    config["data"] = "online"
    workbook = shared / "data" / settings.GREENBOOK.name
    results = evaluate_greenbook(workbook, **settings.for_tests(config))
    main = results["tests"].query("variant == 'main' and test == 'horizon_bounds'")
    assert main.nobs.tolist() == [67, 67, 67]
    assert (main.pvalue < 0.05).all()
    assert results["tests"].query("test == 'optimality'").nobs.tolist() == [76, 76, 76]
    assert "forecheck's own test" in presented(config, results).findings[0]
    (scores,) = presented(config, results).scores
    assert len(scores) == 42
    assert ((scores.ours <= 0.1) == (scores.published <= 0.1)).sum() == 31

    config["bounds"]["last_target"] = "2005Q4"
    assert not presented(config, results).scores


def test_packaged_data_tests_the_medians_and_is_not_scored(config):
    rng = np.random.default_rng(0)
    tables = [quantiles(rng, (1, 2, 3, 4)).to_frame().assign(series=name) for name in ("a", "b")]
    presentation = presented(
        config, evaluate_medians(pd.concat(tables), **settings.for_tests(config))
    )
    assert presentation.exhibits[0].body.shape == (15, 2)
    assert "0 of 2 series" in presentation.findings[0]
    assert not presentation.scores


def test_the_schema_takes_the_config_and_refuses_a_clashing_variant(config):
    schema = yaml.safe_load(bundled("workflow/schemas/bounds.yaml").read_text())
    jsonschema.validate(config["bounds"], schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config["bounds"] | {"variants": {"robust": {}}}, schema)


def test_the_warm_up_compiles_the_only_signature():
    from forecheck.families.backtest import dynamic_quantile
    from forecheck.families.horizon_bounds import cone_projection
    from forecheck.families.recalibration import isotonic

    warm_up()
    kernels = (
        cone_projection.project_rows,
        dynamic_quantile._statistics.__wrapped__,
        isotonic._ranks,
    )
    assert [len(kernel.dispatcher.signatures) for kernel in kernels] == [1, 1, 1]
