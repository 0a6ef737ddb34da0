"""The pipeline on downloads and through a new vintage, with small made-up data."""

import json
from contextlib import chdir
from types import SimpleNamespace

import pandas as pd
import pytest

from forecheck.pipeline.catalogue import Catalogue
from forecheck.pipeline.config import load_config
from forecheck.pipeline.paths import CATALOGUE
from forecheck.pipeline.plan import Plan
from forecheck.pipeline.steps import inputs
from forecheck.studies.finance.settings import all_models
from tests.sources.made_up import monthly_index, write_prices, write_series
from tests.sources.stand_ins import FAULTS, KEY, Offline, StandIns
from tests.workflow import runs

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("online")]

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


def run(folder, results, environment, status=0, **config):
    settings = [f"{key}={value}" for key, value in {"store": "store", **config}.items()]
    arguments = ["macro", "--cores", "2", "--configfile", folder / "small.json"]
    return runs.run(results, *settings, *arguments, status=status, **environment)


@pytest.fixture(scope="module")
def story(folder, tmp_path_factory):
    """The old vintage online, a failed update, then the new vintage from the folder."""
    results = tmp_path_factory.mktemp("runs") / "results"
    with StandIns(folder) as services, Offline() as offline:
        services.faults["fred"] = [FAULTS["500"]]
        first, first_jobs = run(folder, results, services.environment(), data="online", vintage=OLD)
        old_tests = pd.read_parquet(results / "tests.parquet")
        wrong_key = services.environment("wrongkey")
        failed, _ = run(folder, results, wrong_key, status=2, data="online", vintage=NEW)
        kept_tests = pd.read_parquet(results / "tests.parquet")
        _, update_jobs = run(folder, results, offline.environment(), data=folder, vintage="latest")
    return SimpleNamespace(**locals())


def test_a_failed_download_ends_in_one_message_and_keeps_the_last_results(story):
    assert "Correct FRED_API_KEY" in story.failed.splitlines()[-1]
    pd.testing.assert_frame_equal(story.kept_tests, story.old_tests)


def test_the_key_is_written_nowhere(story):
    files = [path for path in story.results.parent.rglob("*") if path.is_file()]
    assert any(".snakemake" in path.parts for path in files)
    written = [path.read_bytes() for path in files]
    written += [story.first.encode(), story.failed.encode()]
    assert not any(key.encode() in content for content in written for key in (KEY, "wrongkey"))


def test_only_the_revised_series_is_forecast_again(story):
    assert "forecasts/macro/STEADY" in story.first_jobs
    assert {job for job in story.update_jobs if job.startswith("forecasts/")} == {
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
        run(folder, tmp_path / "results", environment, data="online", vintage=NEW)
    fresh, updated = (
        pd.read_parquet(results / "tests.parquet")
        for results in (tmp_path / "results", story.results)
    )
    pd.testing.assert_frame_equal(fresh, updated, check_exact=True)


def catalogued(folder, results, vintage):
    config = load_config(
        [SMALL, {"data": str(folder), "vintage": vintage, "results": str(results)}]
    )
    plan = Plan(config, ["finance", "coverage_growth_at_risk"])
    with chdir(results):
        for receipt in plan.samples():
            inputs.fetch(plan.downloads[receipt], config, receipt)
        inputs.catalogue(plan.samples(), CATALOGUE)
    return Catalogue.read(plan)


def test_new_prices_rerun_only_the_extended_sample_and_a_side_study_may_lack_data(folder, tmp_path):
    jobs = []
    for vintage in (OLD, NEW):
        catalogue = catalogued(folder, tmp_path, vintage)
        models = all_models(catalogue.plan.config).values()
        jobs.append({m.name: (m.settings, catalogue[m.prices]["file"]) for m in models})
    assert [name for name in jobs[1] if jobs[0][name] != jobs[1][name]] == ["finance/GSPC-extended"]
    assert "GDPC1" in catalogue.causes(catalogue.plan.sections["coverage_growth_at_risk"])[0]
    assert not catalogue.failures
