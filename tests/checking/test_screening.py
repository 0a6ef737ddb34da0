import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from benchmarks.check_speed import ar_forecasts
from forecheck.checking import running, screening
from forecheck.checking.multiplicity import together
from forecheck.numerics.multiplicity import simes, simes_by_group


def long_table(series, **design):
    table = ar_forecasts(series, **design)
    table = table.melt(list(table[:0].columns[:5]), var_name="level", value_name="forecast")
    return table.assign(level=table["level"].str[1:].astype(float))


@pytest.fixture
def few_are_many(monkeypatch):
    for module in (running, screening):
        monkeypatch.setattr(module, "MANY_CASES", 3)


def awkward():
    """Two models, with counts, means, holes, backcasts, and series that cannot be tested."""
    table, rng = long_table(9, dates=40, models=2, coefficient=0.9), np.random.default_rng(0)
    name, values = table["series"], ["forecast", "observed"]
    table.loc[name == "s0", values] = table[values].round().clip(lower=0)
    table.loc[name.isin(["s1", "s2"]) & (table["level"] == 0.5), "level"] = np.nan
    table.loc[name == "s2", "observed"] = 1.0
    table.loc[name == "s3", "horizon"] -= 2
    table.loc[name == "s4", "observed"] = np.nan
    table.loc[name == "s8", "date"] += pd.Timedelta(days=400)
    late = table["date"] > "1950-01-12"
    gone = (name == "s5") & late | (name == "s6") & late & (table["horizon"] == 4)
    return fc.Forecasts(table[~(gone | (name == "s7") & (rng.random(len(table)) < 0.1))])


def test_series_tested_together_get_the_results_that_they_get_alone(monkeypatch):
    alone = fc.check(awkward(), tests="optimality")
    monkeypatch.setattr(running, "MANY_CASES", 3)
    monkeypatch.setattr(running, "_BATCH", 5)
    at_once = fc.check(awkward(), tests="optimality")
    assert len(alone.tests) > 14 and alone.tests["backcasts"].any() and len(alone.record.skipped)
    for name, frame in alone.record.frames().items():
        pd.testing.assert_frame_equal(at_once.record.frames()[name], frame, rtol=1e-9, obj=name)
    assert at_once.summary() == alone.summary()


def test_only_series_that_stand_out_get_the_slow_tests_and_those_do_not_count():
    table = long_table(110, dates=40)
    table.loc[table["series"] == "s77", "forecast"] += 2
    checked = fc.check(fc.Forecasts(table), draws=49)
    tests = checked.record.case_tests
    headline, others = (tests[(tests["test"] == "optimality") == own] for own in (True, False))
    assert len(headline) == 110 and headline["counted"].all() and not others["counted"].any()
    standing_out = headline["series"][headline["pvalue"] <= 0.05]
    assert set(others["series"]) == set(standing_out) and "s77" in set(standing_out)
    assert checked.pvalue == together(checked.tests.query("test.str.endswith('optimality')")) < 1e-3
    summary = " ".join(checked.summary().split())
    assert (
        f"ran only on the {len(standing_out)} that look worst" in summary
        and "disagree" not in summary
    )


def test_a_named_family_sees_every_series(few_are_many):
    checked = fc.check(fc.Forecasts(long_table(5)), tests="backtest", draws=49)
    assert len(checked.tests) == 5 and "slower tests" not in checked.summary()


def test_wrong_shortfall_is_found_where_the_quantiles_are_right(few_are_many):
    rng = np.random.default_rng(1)
    series, date = np.indices((4, 1000)).reshape(2, -1)
    table = pd.DataFrame({"series": series, "date": date, "horizon": 1, "level": 0.05})
    table = table.assign(forecast=-1.645, shortfall=-1.7, observed=rng.normal(size=4000))
    checked = fc.check(fc.Forecasts(table))
    summary = " ".join(checked.summary().split())
    assert "Is the expected shortfall right? No" in summary and "slower tests" in summary
    assert checked.tests.query("test == 'shortfall_backtest'")["counted"].tolist() == [True] * 4


def test_simes_by_group_is_simes_of_each():
    rng = np.random.default_rng(0)
    groups, weights = rng.permutation(np.arange(60) % 7), rng.integers(1, 9, 60)
    pvalues = rng.random(60).round(1)
    each = [simes(pvalues[groups == g], weights[groups == g]) for g in range(7)]
    assert simes_by_group(groups, pvalues, weights) == pytest.approx(each, rel=1e-14)


def test_the_advice_names_its_series_and_one_model_is_not_said_to_be_compared(tmp_path):
    table = long_table(2, dates=300)
    table.loc[table["series"] == "s1", "forecast"] += 2
    checked = fc.check(fc.Forecasts(table), tests="optimality,stability")
    assert "changed the loss of m0, s1 at horizon" in " ".join(checked.summary().split())
    checked.to_html(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert ">Over time<" in page and "The models compared" not in page
