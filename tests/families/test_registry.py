"""A folder and a line in the registry are all that a new family takes."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.workflow import runs

# The first statement stands for putting the folder toy/ into src/forecheck/families/.
ADD_THE_TOY = f"""
from forecheck import families
from forecheck.families.registry import FOLDERS

families.__path__.append({str(Path(__file__).parent)!r})
FOLDERS["toy"] = "toy"
"""


@pytest.fixture
def with_toy(tmp_path):
    signal, noise = np.random.default_rng(0).standard_normal((2, 100))
    table = pd.DataFrame({"date": range(100), "forecast": signal + 1, "observed": signal + noise})
    table.to_csv(tmp_path / "high.csv", index=False)
    return runs.at_start_up(tmp_path / "site", ADD_THE_TOY)


def test_it_appears_in_the_check_its_json_and_its_report(tmp_path, with_toy):
    command = [sys.executable, "-m", "forecheck", "check", "high.csv", "--json", "--report=a.html"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | with_toy, capture_output=True, text=True, check=True
    )
    toy = json.loads(done.stdout)[-1]
    assert (toy["test"], toy["counted"]) == ("toy", True)
    assert toy["cells"][0]["share_high"] == toy["statistic"] > 0.7
    for text in (done.stderr, (tmp_path / "a.html").read_text()):
        assert "Toy signs" in text and "The toy finds" in text


@pytest.mark.slow
def test_it_appears_in_a_study_of_the_pipeline(tmp_path, with_toy):
    results = tmp_path / "results"
    runs.run(results, "own.desk={file: high.csv, tests: toy}", "desk", **with_toy)
    assert pd.read_parquet(results / "tests.parquet")["test"].tolist() == ["toy"]
    assert "The toy finds" in (results / "report.html").read_text()
    assert "timeline" in pd.read_parquet(results / "forecasts/desk.parquet").attrs
