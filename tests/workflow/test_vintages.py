"""The history of vintages: what is kept, and what the report says changed."""

import errno

import numpy as np
import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.exhibits.figures import figure_png
from forecheck.pipeline.steps.history import record_vintage, what_changed
from forecheck.studies.vintages import series_changes

OLD, NEW = "2020-03-15", "2020-06-15"


def rows(study="macro", **pvalues):
    """rows(CPI=(0.2, 0.01)) has the p-values of main and extended."""
    return pd.DataFrame(
        {"study": study, "variant": variant, "test": "quantile_mz", "series": name, "pvalue": p}
        for name, pair in pvalues.items()
        for variant, p in zip(("main", "extended"), pair, strict=False)
    )


def monthly(*values):
    dates = pd.date_range("2020-01", periods=len(values), freq="MS")
    return pd.DataFrame({"date": dates, "value": values}).dropna()


@pytest.fixture
def record(tmp_path):
    return lambda vintage, tests, series=None, kind="publishers", **options: record_vintage(
        tmp_path, vintage, kind, tests, series or {}, **options
    )


def test_a_run_of_one_study_keeps_the_others_and_earlier_vintages(record):
    record(OLD, rows(CPI=[0.1]))
    record(NEW, pd.concat([rows(CPI=[0.2], GONE=[0.3]), rows("finance", GSPC=[0.4])]))
    table = record(NEW, rows(CPI=[0.5]))
    assert list(table) == [*rows(CPI=[0]), "vintage"]
    assert table[["vintage", "series", "pvalue"]].to_numpy().tolist() == [
        [OLD, "CPI", 0.1],
        [NEW, "GSPC", 0.4],
        [NEW, "CPI", 0.5],
    ]


def test_packaged_results_neither_replace_nor_meet_real_ones(record, tmp_path):
    record(OLD, rows(CPI=[0.5]))
    table = record(OLD, rows(CPI=[0.01]), kind="packaged")
    assert dict(table[["vintage", "pvalue"]].to_numpy()) == {OLD: 0.5, "packaged": 0.01}
    assert what_changed(tmp_path, OLD, "packaged") is None
    assert record(NEW, rows(CPI=[0.5]))["vintage"].tolist() == [OLD, NEW]
    assert what_changed(tmp_path, NEW, "publishers").details["vintages_flips"].empty


def test_a_full_disk_leaves_the_history_whole(record, monkeypatch):
    def full(table, path, **options):
        path.write_bytes(b"PAR1")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = record(OLD, rows(CPI=[0.1]))
    with monkeypatch.context() as patch:
        patch.setattr(pd.DataFrame, "to_parquet", full)
        for vintage in (OLD, NEW):
            with pytest.raises(ForecheckError, match="Make room"):
                record(vintage, rows(CPI=[0.9]))
    pd.testing.assert_frame_equal(record(NEW, before[:0].drop(columns="vintage")), before)


def test_damaged_history_says_what_to_do(record, tmp_path):
    record(OLD, rows(CPI=[0.1]))
    (tmp_path / "vintages" / OLD / "tests.parquet").write_bytes(b"PAR1")
    with pytest.raises(ForecheckError, match="run that vintage again"):
        record(NEW, rows(CPI=[0.1]))


def test_observations_are_counted_by_date(record, tmp_path):
    prices = monthly(1.0, 2.0).rename(columns={"value": "close"}).assign(open=[np.nan, 2.0])
    record(OLD, rows(CPI=[0.1]), {"CPI": monthly(1, np.nan, 3, 4), "GSPC": prices, "X": monthly(1)})
    record(NEW, rows(CPI=[0.1]), {"CPI": monthly(np.nan, 2, 3.5, 4, 5, 6), "GSPC": prices})
    section = what_changed(tmp_path, NEW, "publishers")
    changes = section.details["vintages_series"].set_index("series").loc[:, :"largest_revision"]
    assert changes.loc["CPI"].tolist() == [2, 1, 1, 1, 0.5]
    assert changes.loc["GSPC", :"removed"].tolist() == [0, 0, 0, 0]
    assert "1 of 2 series changed: 3 observations added, 1 revised" in section.findings[0]
    assert section.notes[0].endswith("not compared: X.")


def test_flips_are_split_by_their_cause(record, tmp_path):
    cases = {
        "steady": [(0.2, 0.3), (0.4, 0.9)],
        "revised": [(0.2, 0.2), (0.04, 0.04)],
        "longer": [(0.2, 0.2), (0.2, 0.07)],
        "known": [(0.2, 0.01), (0.2, 0.02)],
        "back": [(0.2, 0.01), (0.2, 0.3)],
        "untested": [(0.2, 0.2), (np.nan, np.nan)],
    }
    for step, vintage in enumerate((OLD, NEW)):
        record(vintage, rows(**{name: pairs[step] for name, pairs in cases.items()}))
    section = what_changed(tmp_path, NEW, "publishers")
    flips = section.details["vintages_flips"][["series", "cause", "before", "after", "new"]]
    assert flips.to_numpy().tolist() == [
        ["revised", "revisions", 0.2, 0.04, True],
        ["longer", "new observations", 0.2, 0.07, True],
        ["known", "new observations", 0.2, 0.02, False],
        ["back", "new observations", 0.01, 0.3, True],
    ]
    figure = section.exhibits[-1]
    assert [list(line.y) for line in figure.plots[0].marks[1:3]] == [[0.2, 0.4], [0.3, 0.9]]
    assert figure_png(figure).startswith(b"\x89PNG")


def test_a_changed_config_is_not_taken_for_a_revision(record, tmp_path):
    record(OLD, rows(CPI=[0.2]), settings={"macro": "blocks of 4"})
    record(NEW, rows(CPI=[0.01]), settings={"macro": "blocks of 8"})
    section = what_changed(tmp_path, NEW, "publishers")
    assert section.details["vintages_flips"]["cause"].tolist() == ["changed settings"]
    assert "settings of macro differ" in section.notes[0]


def test_a_vintage_is_compared_with_the_one_before_it_whatever_the_order_of_runs(record, tmp_path):
    for vintage in ("2020-09-15", OLD, NEW):
        record(vintage, rows(CPI=[0.2]), {"CPI": monthly(1)})
    assert "earliest vintage" in what_changed(tmp_path, OLD, "publishers").findings[0]
    assert f"{OLD} to {NEW}, no series" in what_changed(tmp_path, NEW, "publishers").findings[0]


def test_prices_that_were_downloaded_from_a_later_start_have_lost_no_day():
    prices = pd.DataFrame({"date": pd.bdate_range("2020-01-06", periods=9), "close": range(9)})
    changes = series_changes({"^GSPC": prices[:7]}, {"^GSPC": prices[3:]}).iloc[0]
    assert (changes["added"], changes["revised"], changes["removed"]) == (2, 0, 0)
