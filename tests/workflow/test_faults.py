"""The pipeline when services fail, in a path with a space on a disk that has no locks."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

from forecheck.sources import network
from tests.sources.made_up import monthly_index, write_prices, write_series
from tests.sources.stand_ins import FAULTS, PAGE, Reply, StandIns
from tests.workflow.runs import NO_FLOCK, at_start_up, run

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("faults")]

VINTAGE, DROPPED = "2019-12-31", "2019-03-13"
DAYS = pd.bdate_range("2017-01-03", VINTAGE)
SMALL = {
    "data": "online",
    "vintage": VINTAGE,
    "store": "my store",
    "finance": {
        "start": "2017-01-03",
        "end": VINTAGE,
        "window": 600,
        "horizons": [1, 2],
        "levels": [0.25],
        "paths": 100,
        "draws": 49,
        "variants": {},
    },
    "bounds": {"replications": 3},
    "macro": {
        "series": ["FIRST"],
        "predictors": [],
        "start": "2006-01-01",
        "first_target": "2013-01-01",
        "end": "2019-11-30",
        "horizons": [1],
        "levels": [0.25],
        "draws": 49,
    },
}
IMPATIENT = """
import sys

if any("fetch" in word or "fork_server" in word for word in sys.orig_argv):
    from forecheck.sources import network

    network.TIMEOUT, network.BACK_OFF, network.FRED_INTERVAL = 2, 0.01, 0
"""


def project(folder):
    for seed, name in enumerate(("FIRST", "SECOND", "THIRD")):
        write_series(folder / "served", VINTAGE, name, monthly_index("2005-01", "2019-11", seed))
    write_prices(folder / "served", "GSPC", DAYS.drop(pd.Timestamp(DROPPED)))
    (folder / "config.yaml").write_text(json.dumps(SMALL))
    return StandIns(folder / "served"), at_start_up(folder / "site", NO_FLOCK, IMPATIENT)


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """Yahoo and an optional series fail, and the Greenbook is gone. Then Yahoo comes back."""
    folder = tmp_path_factory.mktemp("faults") / "my project"
    results, (services, site) = folder / "my results", project(folder)
    with services:
        environment = services.environment() | site
        services.broken = dict.fromkeys(("GDPC1", "finance/chart"), FAULTS["504"])
        targets = ("macro", "finance", "bounds", "coverage_growth_at_risk", "--cores", "2")
        first, _ = run(results, *targets, status=2, **environment)
        first_report = (results / "report.html").read_text()
        services.broken, services.requests = {}, []
        second, second_jobs = run(results, "macro", "finance", **environment)
        asked = {request.service for request in services.requests}
        write_prices(folder / "served", "GSPC", DAYS)
        third, _ = run(results, "data", "finance", "--refresh", "^GSPC", **environment)
    return SimpleNamespace(**locals())


def test_the_study_that_has_its_data_is_reported_and_the_others_are_named(story):
    verdicts, _, failures = story.first.partition("These studies lack their data")
    assert "QADL" in verdicts
    assert "Report:" in verdicts
    causes = {line.partition(":")[0]: line for line in failures.splitlines() if "504" in line}
    assert "GDPC1" in causes["- coverage_growth_at_risk"]
    assert any("finance" in studies and "^GSPC" in line for studies, line in causes.items())
    assert "- bounds: " in failures
    assert "macro" not in failures
    assert all(name in story.first_report for name in ("QADL", "GBweb_Row_Format.xlsx", "GDPC1"))


def test_the_next_run_does_only_the_rest(story):
    assert "forecasts/finance/GSPC" in story.second_jobs
    assert not [job for job in story.second_jobs if "macro" in job or "FIRST" in job]
    assert story.asked == {"yahoo"}


def test_a_dropped_trading_day_is_reported_with_the_way_out(story):
    assert f"no price for 1 trading day: {DROPPED}" in story.second
    assert "--refresh '^GSPC'" in story.second
    assert DROPPED in (story.results / "report.html").read_text()


def test_a_refresh_mends_the_prices_and_keeps_the_old_snapshot(story):
    assert "no price for" not in story.third
    snapshots = story.folder.glob("my store/yahoo/^GSPC/*/data.csv")
    assert sorted(DROPPED in path.read_text() for path in snapshots) == [False, True]


def test_a_disk_without_locks_gives_one_notice(story):
    assert story.first.count("Going on unlocked") == 1


@pytest.mark.parametrize(
    ("fault", "tries"),
    [(FAULTS["silence"], 2), (lambda reply: Reply(PAGE, 403), 1)],
    ids=["silent", "refusing"],
)
def test_the_first_download_to_give_up_on_alfred_stops_the_others(tmp_path, fault, tries):
    services, site = project(tmp_path)
    with services:
        services.broken["/alfred"] = fault
        arguments = ("macro.series=[FIRST, SECOND, THIRD]", "data", "macro", "--cores", "2")
        output, _ = run(
            tmp_path / "results", *arguments, status=2, **services.environment(key=""), **site
        )
    assert len(services.requests) == tries
    assert tries * (network.TIMEOUT + network.BACK_OFF) < 120
    assert output.count("Trying again in") == tries - 1
    assert "export FRED_API_KEY=" in output.splitlines()[-1]
