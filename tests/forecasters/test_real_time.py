"""QADL in real time: the check values, no look-ahead, and each trap of the data."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import forecheck as fc
from forecheck.forecasters.vintages import Vintages, period_of

MONTHS = pd.date_range("2000", periods=90, freq="MS")


@pytest.fixture(scope="module")
def table(shared):
    return cache(lambda name: pd.read_csv(shared / f"data/alfred/{name}.csv.gz", na_values="."))


@pytest.fixture(scope="module")
def vintages(table):
    return cache(
        lambda name: Vintages.of(table(name), name, "level" if name == "NFCI" else "growth", 1)
    )


@pytest.fixture(scope="module")
def made(vintages):
    from forecheck.forecasters.real_time import real_time_rows

    cells = {"horizons": np.array([1, 12]), "levels": np.array([0.1]), "hybrid": True}
    sample = {"start": month("1984-01")[0], "first_target": month("2002-01")[0]}
    return cache(lambda name: real_time_rows(vintages(name), [vintages("NFCI")], **cells | sample))


def month(*texts):
    return period_of(pd.to_datetime(texts), 1)


@pytest.mark.parametrize("name", ["CPIAUCSL", "INDPRO", "PAYEMS", "PCEPILFE"])
def test_the_check_forecasts(shared, made, vintages, name):
    expected = pd.read_parquet(shared / "data/alfred/check_forecasts.parquet")
    expected = expected.query("series == @name and level == 0.1 and horizon in (1, 12)")
    ours = (
        made(name)
        .query("date <= @expected.date.max() and origin >= '2001-12-01'")
        .sort_values(["horizon", "date"])
    )
    expected = expected.sort_values(["horizon", "date"])
    assert ours["made"].tolist() == expected["made"].tolist()
    assert_allclose(ours["forecast"], expected["forecast"], atol=1e-6)
    for column, number in (("first", 1), ("third", 3), ("latest", None)):
        found = vintages(name).release(period_of(pd.Index(ours["date"]), 1), number)
        assert_allclose(found, expected[column], atol=1e-6)


def test_growth_is_never_taken_across_a_rebasing(vintages):
    for name, date, growth in (
        ("INDPRO", "2002-11", 0.13),
        ("PCEPILFE", "2009-06", 0.16),
        ("PAYEMS", "2010-01", -0.02),
    ):
        assert vintages(name).release(month(date), 1) == pytest.approx(growth, abs=0.006)


def test_each_series_has_its_own_day_and_nfci_is_cut_at_the_origin(made, vintages):
    for name, day, nfci in (("PAYEMS", "2015-07-02", -0.79), ("PCEPILFE", "2015-08-03", -0.775)):
        days = made(name).set_index("origin")["made"].loc["2015-06-01"].to_numpy()
        assert set(days) == {np.datetime64(day, "us")}
        assert vintages("NFCI").over(month("2015-06"))[
            vintages("NFCI").on(days[0]), 0
        ] == pytest.approx(nfci)


def test_a_month_that_came_out_with_its_origin_is_not_forecast(made):
    for name, origin in (
        ("PCEPILFE", "2019-02-01"),
        ("PAYEMS", "2025-10-01"),
        ("INDPRO", "2025-10-01"),
    ):
        assert made(name)[made(name)["origin"] == origin]["horizon"].tolist() == [12]


def test_a_vintage_that_drops_history_is_waited_out(made):
    days = made("PCEPILFE").groupby("origin")["made"].first().astype(str)
    assert (days["2003-11-01"], days["2009-06-01"]) == ("2004-01-05", "2009-08-05")


def test_vintages_that_only_revise_are_no_release_and_february_rewrites_years(vintages):
    cpi = vintages("CPIAUCSL")
    newest = cpi.published.shape[1] - cpi.published[:, ::-1].argmax(axis=1)
    assert (np.diff(newest) == 0).sum() >= 19
    first, second, third = (cpi.release(month("2014-11"), n)[0] for n in (1, 2, 3))
    assert first == second != third  # by February's seasonal factors, and not a vintage earlier


def test_october_2025_is_a_hole(made, vintages):
    assert not made("CPIAUCSL")["origin"].isin(pd.to_datetime(["2025-10", "2025-11"])).any()
    assert np.isnan(vintages("CPIAUCSL").release(month("2025-10", "2025-11"), 1)).all()


def test_nfci_drifts_so_strict_origins_start_with_its_vintages(made, vintages):
    assert str(made("CPIAUCSL").query("strict")["origin"].min()) == "2011-05-01 00:00:00"
    nfci, months = vintages("NFCI"), np.arange(*month("2011-06", "2020-01"))
    later = nfci.over(months)[nfci.on(np.datetime64("2022-03-08"))]
    assert np.mean(later - nfci.release(months, 1)) == pytest.approx(0.24, abs=0.03)


def revised(seed, first=40, lag=12):
    """Each vintage, written out whole, adds a month and revises all the others."""
    rng = np.random.default_rng(seed)
    truth = 100 + rng.standard_normal(90).cumsum()
    return pd.concat(
        pd.DataFrame({"date": MONTHS[:n], "value": truth[:n] + rng.normal(0, 0.3, n)}).assign(
            vintage=MONTHS[n] + pd.Timedelta(days=lag)
        )
        for n in range(first, 90)
    )


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
def test_no_later_vintage_changes_a_forecast(scheme):
    def forecasts(series, predictor):
        options = {"first_target": "2004-01-01", "transform": "growth", "scheme": scheme, "lags": 2}
        return (
            fc.qadl_forecasts(series, {"x": predictor}, **options)
            .to_frame()
            .set_index(["origin", "horizon", "level"])
        )

    tables, day = (revised(0), revised(1, lag=3)), "2005-06-13"
    spoilt = (
        t.assign(value=t["value"].mask(t["vintage"] > day, 2 * t["value"] + t.index))
        for t in tables
    )
    same = forecasts(*tables)["forecast"] == forecasts(*spoilt)["forecast"]
    assert (same == (same.index.get_level_values("origin") <= "2005-05-01")).all()


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
def test_without_revisions_it_is_the_usual_qadl(scheme):
    series = pd.Series(np.random.default_rng(0).standard_normal(90), MONTHS)
    days = (MONTHS + pd.Timedelta(days=40)).where(MONTHS > "2002", pd.Timestamp("2002-02-10"))
    table = pd.DataFrame({"date": MONTHS, "realtime_start": days, "value": series.to_numpy()})
    usual, real = (
        fc.qadl_forecasts(s, first_target="2004-01-01", scheme=scheme, levels=[0.27]).to_frame()
        for s in (series, table)
    )
    pd.testing.assert_frame_equal(real.dropna().reset_index(drop=True), usual)


def test_a_hybrid_says_so_and_options_need_vintages():
    series, late = revised(0), {"x": revised(1, first=70)}
    strict, hybrid = (
        fc.qadl_forecasts(series, late, first_target="2004-01-01", hybrid=h) for h in (False, True)
    )
    assert len(strict) < len(hybrid) and not strict.notes and "not strictly" in hybrid.notes[0]
    with pytest.raises(fc.ForecheckError, match="need a table of vintages"):
        fc.qadl_forecasts(np.arange(90.0), first_target=60, release=2)
    with pytest.raises(fc.ForecheckError, match="dict of tables of vintages"):
        fc.qadl_forecasts(series, pd.DataFrame({"x": 1.0}, MONTHS), first_target="2004-01-01")


def test_regressors_are_those_of_each_origin_s_vintage():
    table = revised(0)
    forecasts = fc.Forecasts.from_arrays(np.zeros(20), np.zeros(20), dates=MONTHS[60:80])
    regressors, notes = fc.read_regressors(table, forecasts)
    newest = table.groupby("vintage")["value"].last().set_axis(MONTHS[40:])
    assert_allclose(regressors["value"], newest[regressors.index])
    assert all(note.severity != "warning" for note in notes)
    _, notes = fc.read_regressors(revised(0, first=70), forecasts)
    assert any("no forecaster had" in note for note in notes)
