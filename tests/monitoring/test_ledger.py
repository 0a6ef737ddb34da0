"""`forecheck monitor`, fed as a scheduled job would feed it."""

import errno
import os
import signal
import time
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from forecheck.cli import main
from forecheck.monitoring.ledger import Ledger
from forecheck.monitoring.update import update

MONTHS = pd.date_range("2015", periods=62, freq="MS")


@pytest.fixture(scope="module")
def table():
    """Medians one and two months ahead, which are far too high from the 21st month."""
    observed, place = np.random.default_rng(0).standard_normal(62), np.arange(62)
    rows = pd.DataFrame(
        {"date": MONTHS, "level": 0.5, "forecast": 3.0 * (place >= 20), "observed": observed}
    )
    return pd.concat([rows.assign(horizon=h) for h in (1, 2)]).sort_values(
        "date", ignore_index=True
    )


def as_of(table, month):
    """The file once so many outcomes are known."""
    place = MONTHS.get_indexer(table["date"])
    return table.assign(observed=table["observed"].where(place < month))[
        place - table["horizon"] < month
    ]


@pytest.fixture
def feed(tmp_path, capsys):
    def feed(rows, *flags, ledger="ledger"):
        rows.to_csv(tmp_path / "f.csv", index=False)
        status = main(
            ["monitor", str(tmp_path / "f.csv"), "--ledger", str(tmp_path / ledger), *flags]
        )
        return status, " ".join("".join(capsys.readouterr()).split())

    return feed


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("entries*")}


def test_month_by_month_is_all_at_once_even_if_runs_are_killed(table, tmp_path):
    rng, file, folder = np.random.default_rng(0), tmp_path / "f.csv", tmp_path / "ledger"
    for month in [*range(4), *range(18, 60, 7), 60]:
        as_of(table, month).to_csv(file, index=False)
        doomed = get_context("fork").Process(target=update, args=(file, None, folder, {}))
        before = contents(folder)
        doomed.start()
        time.sleep(rng.uniform(0, 0.2))
        os.kill(doomed.pid, signal.SIGKILL)
        doomed.join()
        done = update(file, None, folder, {})
        assert before.items() < contents(folder).items()
    at_once = update(file, None, tmp_path / "other", {})
    direct = fc.monitor(fc.Forecasts(as_of(table, 60)))
    for other in (at_once.result, direct):
        pd.testing.assert_frame_equal(done.result.curves, other.curves)
    assert done.alarm == at_once.alarm == f"{direct.alarm:%Y-%m-%d}"


def test_what_it_says_and_its_status(table, feed, tmp_path):
    status, said = feed(as_of(table, 20))
    assert status == 0 and "No alarm" in said and "taken on trust" in said
    assert "Nothing is new" in feed(as_of(table, 20))[1] and len(contents(tmp_path / "ledger")) == 1
    status, said = feed(as_of(table, 60), "--report", str(tmp_path / "page.html"))
    assert status == 3 and "The alarm is new" in said and "80 forecasts and 40 outcomes" in said
    assert "are too high" in said and "<img" in (tmp_path / "page.html").read_text()
    status, said = feed(as_of(table, 61)[-4:])  # only the latest rows
    assert status == 3 and "alarm is new" not in said


def test_a_revision_is_reported_once_and_never_applied(table, feed):
    first = feed(as_of(table, 20))[1]
    revised = as_of(table, 20).eval("observed = observed - 9")
    status, said = feed(revised)
    assert status == 0 and "Revised, and not applied: 20 outcomes" in said
    assert said.split("No alarm")[1][:20] == first.split("No alarm")[1][:20]
    assert "Nothing is new" in feed(revised)[1]


def test_first_releases_are_taken_from_a_file_of_vintages(table, feed, tmp_path):
    first = table.drop_duplicates("date")[["date", "observed"]]
    vintages = [
        first.assign(
            realtime_start=first["date"] + pd.Timedelta(days=d), observed=first["observed"] + d - 40
        )
        for d in (40, 50)
    ]
    pd.concat(vintages).to_csv(tmp_path / "v.csv", index=False)
    feed(table.drop(columns="observed"), "--observed", str(tmp_path / "v.csv"))
    kept = Ledger.open(tmp_path / "ledger").entries.query("entry == 'outcome' and horizon == 1")
    np.testing.assert_allclose(kept["value"], first["observed"])


def test_the_past_cannot_be_rewritten(table, feed, tmp_path):
    feed(as_of(table, 20))
    before, later = contents(tmp_path / "ledger"), as_of(table, 25)
    refusals = {
        "f.csv, row 7: the forecast for horizon": (
            later.assign(forecast=later["forecast"].mask(later.index == 5, 1)),
        ),
        "is new, and the ledger already has outcomes": (later.assign(level=0.4),),
        "--size is fixed": (later, "--size", "0.1"),
        "--delay is fixed": (later, "--delay", "1"),
        "overlapped over 1 date, and now over 3": (
            later.assign(origin=later["date"] - pd.DateOffset(months=3)),
        ),
    }
    for message, arguments in refusals.items():
        status, said = feed(*arguments)
        assert status == 2 and message in said
    assert contents(tmp_path / "ledger") == before


def test_an_outcome_that_came_too_late_stays_out(table, feed):
    feed(as_of(table, 10))
    hidden = as_of(table, 15)
    feed(hidden.assign(observed=hidden["observed"].mask(hidden["date"] == MONTHS[11])))
    assert "left out 1 outcome that came after" in feed(as_of(table, 16))[1]


def test_means_need_a_bound_and_keep_it(table, feed):
    means = as_of(table, 60).drop(columns="level")
    assert feed(means)[0] == feed(means, "--bound", "-1")[0] == feed(means, "--bound", "x")[0] == 2
    assert feed(means, "--bound", "1=1,2=1.5")[0] == feed(means)[0] == 3


def test_a_full_disk_and_a_rival_run_lose_nothing(table, feed, tmp_path, monkeypatch):
    feed(as_of(table, 10))
    stale, before = Ledger.open(tmp_path / "ledger"), contents(tmp_path / "ledger")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        status, said = feed(as_of(table, 11))
    assert status == 2 and "as it was" in said and contents(tmp_path / "ledger") == before
    assert feed(as_of(table, 11))[0] == 0
    with pytest.raises(fc.ForecheckError, match="Another run"):
        stale.append(stale.entries, stale.state)
    assert sorted(path.name for path in (tmp_path / "ledger").iterdir())[0] == ".lock"


def test_a_folder_that_is_no_whole_ledger_is_refused(table, feed, tmp_path):
    for month in (10, 11):
        feed(as_of(table, month))
    first = tmp_path / "ledger/entries-000001.parquet"
    rows = pd.read_parquet(first)
    rows.attrs["format_version"] += 1
    rows.to_parquet(first)
    assert "from a later forecheck" in feed(table)[1]
    first.write_bytes(first.read_bytes()[:-9])
    assert "is damaged" in feed(table)[1]
    first.unlink()
    assert "lacks" in feed(table)[1]
    assert "is no ledger" in feed(table, ledger=".")[1]
