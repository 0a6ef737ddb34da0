"""A config, a store and a results folder made by the first release go on working."""

import tarfile
from pathlib import Path

import pandas as pd
import pytest

from forecheck.pipeline.config import file_layers, load_config
from forecheck.pipeline.plan import Plan
from forecheck.sources.store import Store
from tests.sources.stand_ins import Offline
from tests.workflow import rules, runs
from tests.workflow.released.make import NEW, OLD

# What dd75cc0 kept beside each vintage's results, to tell a changed config from changed data.
EITHER = {"desk": "c6551886bf2944f6", "finance": "e2891ce05db4b06c"}
DIGESTS = {
    "packaged": {
        "macro": "07f17f0121928723",
        "bounds": "b3b67b051f64246e",
        "asymmetry": "930be8b1ce394efd",
        "directive": "930be8b1ce394efd",
        "coverage": "8a8ee0f3e552918c",
    },
    "online": {
        "macro": "4dff9f449f95fc9a",
        "bounds": "b2d01ba2095bd7c7",
        "asymmetry": "b277a0a05991615a",
        "directive": "4009538b01f42b7a",
        "coverage": "6637ef64f584bcde",
    },
}


@pytest.fixture
def project(tmp_path):
    with tarfile.open(Path(__file__).with_name("released") / "project.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_it_runs_with_no_network_and_keeps_its_vintages(project):
    results = project / "results"
    before = pd.read_parquet(results / "vintages.parquet")
    with Offline() as offline:
        output, jobs = runs.run(results, "macro", **offline.environment())
    assert "forecasts/macro/MADEUP" in jobs
    assert "Damaged" not in output
    after = pd.read_parquet(results / "vintages.parquet")
    assert list(after["vintage"].unique()) == [OLD, NEW]
    # The earlier vintage is kept whole. The later is run again, and may gain caveats.
    for rows, free in ((f"vintage == '{OLD}'", []), ("test == 'quantile_mz'", ["notes"])):
        kept, was = (
            t.query(rows).drop(columns=free).reset_index(drop=True) for t in (after, before)
        )
        pd.testing.assert_frame_equal(kept, was, rtol=1e-8)
    report = (results / "report.html").read_text()
    assert "1 observation added" in report
    assert "differ from those that" not in report


def test_its_prices_serve_without_a_download(project):
    config = load_config(file_layers(project / "config.yaml"))
    (prices,) = (each for each in Plan(config).downloads.values() if each.source == "yahoo")
    assert "2019-12-31" in Store(project / "data").read(prices, NEW).path.read_text()


@pytest.mark.parametrize("data", DIGESTS)
def test_its_settings_are_not_taken_for_changed_ones(tmp_path, data):
    settings = (
        *(f"data={data}", "vintage=2023-02-01", "macro.first_target=2002-01-01"),
        "finance.tickers=[^GSPC, BRK-B]",
        "own.desk={file: /a.csv, regressors: /b.csv, level: 0.01, draws: 99}",
    )
    with rules.loaded(tmp_path, *settings) as workflow:
        digests = workflow.globals["contents"]().overview["settings"]
    assert digests.items() >= (EITHER | DIGESTS[data]).items()
