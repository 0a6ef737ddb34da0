"""Expected shortfall: against esback, in every convention, and from our forecasters."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import forecheck as fc
from tests.readers.following import follow, warnings

NAMES = ["level", "depth", "slope"]


@pytest.fixture(scope="module")
def table(reference):
    return pd.read_csv(reference / "shortfall/forecasts.csv")


def read(table, suffix=""):
    columns = {"forecast": f"var{suffix}", "shortfall": f"es{suffix}"}
    return fc.read_forecasts(table, columns=columns, level=0.025)


def assert_as_expected(forecasts, reference, case):
    ours, theirs = (
        json.loads((reference / f"shortfall/expected_{name}.json").read_text())[case]
        for name in ("ours", "esback")
    )
    cell = fc.shortfall_backtest(forecasts).cells.iloc[0]
    found = cell[["exceptions", "excess_ratio", "z2", *(f"{name}_statistic" for name in NAMES)]]
    assert_allclose(
        found.astype(float), [ours[n] for n in ("exceptions", "mean_w", "z2", *NAMES)], atol=1e-8
    )
    assert_allclose(cell[["intercept", "slope"]].astype(float), ours["line"], atol=1e-8)
    pvalues = [ours["simulated_pvalues"][name] for name in NAMES]
    assert_allclose([cell[f"{name}_pvalue"] for name in NAMES], pvalues, atol=0.03)
    normal = 2 * stats.norm.sf(abs(cell["depth_statistic"]))
    assert normal == pytest.approx(theirs["nolde_ziegel_scaled_by_gap"], abs=1e-8)
    assert fc.scores(forecasts)["score"][0] == pytest.approx(theirs["fz0"], abs=1e-8)


@pytest.mark.parametrize(("case", "suffix"), [("true", ""), ("normal", "_normal")])
def test_the_reference(reference, table, case, suffix):
    assert_as_expected(read(table, suffix), reference, case)


def test_esback_s_own_data(reference, shared):
    forecasts, _ = follow(shared / "user_files/forecasts/esback_risk_forecasts.csv")
    assert_as_expected(forecasts, reference, "esback_data")
    assert (
        "Is the expected shortfall right? No"
        in fc.check(forecasts, tests="shortfall_backtest").summary()
    )


@pytest.mark.parametrize(
    ("names", "signs"),
    [
        (("VaR_2.5%", "ES_2.5%"), (1, 1)),
        (("VaR97.5", "ES97.5"), (-1, -1)),
        (("VaR 2.5%", "CVaR 97.5%"), (-1, -1)),
        (("q0.025", "expected_shortfall"), (1, -1)),
        (("garch_VaR_975", "garch_ES_975"), (1, 1)),
    ],
)
def test_every_convention_gives_one_table(table, names, signs):
    columns = {
        n: sign * table[old] for n, sign, old in zip(names, signs, ("var", "es"), strict=True)
    }
    forecasts, _ = follow(table[["observed"]].assign(**columns))
    assert (forecasts.levels, warnings(forecasts)) == ((0.025,), [])
    assert_allclose(forecasts.to_frame()[["forecast", "shortfall"]], table[["var", "es"]])
    assert fc.read_forecasts(forecasts.to_frame()).to_frame().equals(forecasts.to_frame())


def test_an_upper_tail_is_the_mirror_image(table):
    rows = read(table).to_frame()
    losses = rows.assign(level=0.975, **-rows[["forecast", "shortfall", "observed"]])
    first, second = (fc.shortfall_backtest(fc.Forecasts(f)) for f in (rows, losses))
    assert first.pvalue == second.pvalue
    assert fc.scores(fc.Forecasts(losses))["score"][0] == pytest.approx(
        fc.scores(read(table))["score"][0]
    )


def test_bad_shortfall_is_named(table):
    wrong = table.assign(es=table["es"].mask(table.index == 7, -0.1))
    with pytest.raises(fc.ForecheckError, match=r"row 8: the shortfall -0.1 does not lie beyond"):
        read(wrong)
    with pytest.raises(fc.ForecheckError, match="swapped"):
        read(table.rename(columns={"var": "es", "es": "var"}))
    rows = read(table).to_frame()
    with pytest.raises(fc.ForecheckError, match=r"in 1,000 of 1,000 rows.*sign wrong"):
        fc.shortfall_backtest(fc.Forecasts(rows.assign(shortfall=-rows["shortfall"])))
    with pytest.raises(fc.ForecheckError, match="only with the Value-at-Risk"):
        fc.read_forecasts(table[["observed", "es"]], level=0.025)
    other_level = table[["observed"]].assign(VaR99=table["var"], ES975=table["es"])
    assert "was not tested" in warnings(fc.read_forecasts(other_level))[0]
    with pytest.raises(fc.ForecheckError, match="needs the column `shortfall`"):
        fc.shortfall_backtest(fc.Forecasts(rows.drop(columns="shortfall")))
    with pytest.raises(fc.ForecheckError, match="often equal"):
        fc.shortfall_backtest(fc.Forecasts(rows.assign(observed=rows["forecast"])))


def test_no_exceptions_is_an_ordinary_case(table):
    calm = read(table.assign(observed=0.5 + table["observed"].abs())[:100])
    cell = fc.shortfall_backtest(calm).cells.iloc[0]
    assert cell["level_pvalue"] == pytest.approx(2 * 0.975**100, abs=0.02)


def test_the_forecasters_give_the_mean_beyond_their_quantile():
    returns = np.random.default_rng(0).standard_normal(1030)
    made = fc.historical_forecasts(returns, window=1000, horizons=[1], levels=[0.025, 0.95])
    ordered, first = np.sort(returns[:1000]), made.to_frame().query("date == 1000")
    assert_allclose(first["shortfall"], [ordered[:25].mean(), ordered[-50:].mean()])
    rows = fc.garch_forecasts(returns, horizons=[1], levels=[0.025]).to_frame()
    assert rows["shortfall"].mean() == pytest.approx(ordered[:25].mean(), rel=0.05)
