"""The pipeline on downloads and through a new vintage, with small made-up data."""

import json
import os
import subprocess
import sys
from contextlib import chdir
from dataclasses import asdict
from types import SimpleNamespace

import pandas as pd
import pytest

from forecheck.pipeline import inputs
from forecheck.pipeline.config import load_config
from forecheck.pipeline.graph import Jobs, Plan
from forecheck.pipeline.paths import CATALOGUE
from tests.sources.made_up import monthly_index, write_prices, write_series
from tests.sources.stand_ins import FAULTS, KEY, Offline, StandIns

pytestmark = pytest.mark.xdist_group("online")

OLD, NEW = "2020-01-15", "2020-04-15"
SMALL = {
    "finance": {"end": "2019-06-28"},
    "macro": {
        "series": ["STEADY", "REVISED"],
        "predictors": [],
        "start": "2006-01-01",
        "first_target": "2013-01-01",
        "horizons": [1, 2],
        "levels": [0.25],
        "draws": 49,
    },
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """In the new vintage one series has a revised value, a hole and three more months."""
    folder = tmp_path_factory.mktemp("data")
    steady, revised = monthly_index("2005-01", "2019-12"), monthly_index("2005-01", "2020-03", 1)
    write_series(folder, OLD, "REVISED", revised[:"2019-12"])
    revised["2015-06-01"] *= 1.01
    write_series(folder, NEW, "REVISED", revised.drop(pd.Timestamp("2020-02-01")))
    for vintage in (OLD, NEW):
        write_series(folder, vintage, "STEADY", steady)
    write_prices(folder, "GSPC", pd.bdate_range("2019-01-01", "2020-03-31"))
    (folder / "small.json").write_text(json.dumps(SMALL))
    return folder


def run(folder, results, environment, **config):
    """The finished process, with the names of the jobs that ran as `jobs`."""

    def logs():
        found = results.glob("logs/**/*.log")
        return {(log.relative_to(results / "logs"), log.stat().st_mtime_ns) for log in found}

    before = logs()
    settings = {"results": results, "store": results.parent / "store", **config}
    command = [sys.executable, "-m", "forecheck", "run", "macro", "--cores", "2", "--configfile"]
    command += [folder / "small.json", "--config", *(f"{k}={v}" for k, v in settings.items())]
    environment = {**os.environ, **environment}
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    done.jobs = {str(log.with_suffix("")) for log, _ in logs() - before}
    return done


@pytest.fixture(scope="module")
def story(folder, tmp_path_factory):
    """The old vintage online, a failed update, then the new vintage from the folder."""
    results = tmp_path_factory.mktemp("runs") / "results"
    with StandIns(folder) as services, Offline() as offline:
        services.faults["fred"] = [FAULTS["500"]]
        first = run(folder, results, services.environment(), data="online", vintage=OLD)
        assert first.returncode == 0, first.stderr
        old_tests = pd.read_parquet(results / "tests.parquet")
        failed = run(folder, results, services.environment("wrongkey"), data="online", vintage=NEW)
        update = run(folder, results, offline.environment(), data=folder, vintage="latest")
        assert update.returncode == 0, update.stderr
    return SimpleNamespace(
        results=results, old_tests=old_tests, first=first, failed=failed, update=update
    )


def test_a_failed_download_ends_in_one_message(story):
    assert story.failed.returncode == 2
    assert "Correct FRED_API_KEY" in story.failed.stderr.splitlines()[-1]
    assert "Traceback" not in story.failed.stderr


def test_the_key_is_written_nowhere(story):
    files = [path for path in story.results.parent.rglob("*") if path.is_file()]
    assert any(".snakemake" in path.parts for path in files)
    written = [path.read_bytes() for path in files]
    written += [(done.stdout + done.stderr).encode() for done in (story.first, story.failed)]
    assert not any(key.encode() in content for content in written for key in (KEY, "wrongkey"))


def test_only_the_revised_series_is_forecast_again(story):
    assert "forecasts/macro/STEADY" in story.first.jobs
    assert {job for job in story.update.jobs if job.startswith("forecasts/")} == {
        "forecasts/macro/REVISED",
        "forecasts/macro/REVISED-extended",
    }


def test_each_vintage_is_kept_and_the_report_says_what_changed(story):
    history = pd.read_parquet(story.results / "vintages.parquet").set_index("vintage")
    new_tests = pd.read_parquet(story.results / "tests.parquet")
    for vintage, tests in ((OLD, story.old_tests), (NEW, new_tests)):
        pd.testing.assert_frame_equal(history.loc[vintage].reset_index(drop=True), tests)
    assert "extended" in set(new_tests["variant"]) - set(story.old_tests["variant"])
    assert json.loads((story.results / "manifest.json").read_text())["vintage"] == NEW
    report = (story.results / "report.html").read_text()
    assert "1 of 2 series changed: 2 observations added, 1 revised" in report
    assert "2020-02" in report  # the hole


def test_an_update_equals_a_fresh_run_on_downloads_without_a_key(story, folder, tmp_path):
    with StandIns(folder) as services:
        environment = services.environment(key="")
        done = run(folder, tmp_path / "results", environment, data="online", vintage=NEW)
    assert done.returncode == 0, done.stderr
    fresh, updated = (
        pd.read_parquet(results / "tests.parquet")
        for results in (tmp_path / "results", story.results)
    )
    pd.testing.assert_frame_equal(fresh, updated, check_exact=True)


def planned_jobs(folder, results, vintage):
    """What every study would run, without running it."""
    config = load_config(
        [SMALL, {"data": str(folder), "vintage": vintage, "results": str(results)}]
    )
    plan = Plan(config, ["finance", "simulations", "coverage_growth_at_risk"])
    with chdir(results):
        for receipt, need in plan.receipts.items():
            inputs.fetch(asdict(need), config, receipt)
        inputs.catalogue(plan.catalogue_entries(), CATALOGUE)
    return Jobs(plan)


def test_new_prices_rerun_only_the_extended_sample_and_a_side_study_may_lack_data(folder, tmp_path):
    specs = []
    for vintage in (OLD, NEW):
        jobs = planned_jobs(folder, tmp_path, vintage)
        tasks = [task for task in jobs.tasks(jobs.reported) if task.stage != "tests"]
        specs.append({task.name: jobs.spec(task) for task in tasks})
    assert {task.stage for task in tasks} == {"forecasts", "simulations"}
    assert [name for name in specs[1] if specs[0][name] != specs[1][name]] == [
        "finance/GSPC-extended"
    ]
    assert "GDPC1" in jobs.not_run["coverage_growth_at_risk"]
