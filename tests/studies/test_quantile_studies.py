"""The paper's own specification on the paper's data, without Snakemake."""

import numpy as np
import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.pipeline.config import load_config
from forecheck.sources.obtain import load, obtain
from forecheck.studies.finance import evaluation as finance_tests
from forecheck.studies.finance import exhibits as finance_exhibits
from forecheck.studies.finance import settings as finance
from forecheck.studies.finance.forecasts import log_returns, make_forecasts
from forecheck.studies.finance.seed_noise import rerun
from forecheck.studies.macro import evaluation as macro_tests
from forecheck.studies.macro import exhibits as macro_exhibits
from forecheck.studies.macro import forecasts as qadl
from forecheck.studies.macro import settings as macro
from forecheck.studies.macro.series import prepare
from forecheck.studies.optimality.designs import ar_sample, projection_coefficient
from forecheck.studies.optimality.simulation import simulate


def read(config, datasets):
    origin = {key: config[key] for key in ("data", "vintage", "store")}
    return {d.name: load(obtain(d, **origin)).query(f"date <= '{d.end}'") for d in datasets}


def macro_section(shared, *layers):
    config = load_config([{"data": str(shared / "data")}, *layers])
    models = macro.variant_models(config, "main")
    tables = [qadl.make_forecasts(read(config, m.series), **m.settings) for m in models]
    forecasts = pd.concat(tables, ignore_index=True)
    series = read(config, macro.all_series(config, "main"))
    results = macro_tests.evaluate(forecasts, series, **macro.for_tests(config, "main"))
    return macro_exhibits.present(results, forecasts, **macro.for_exhibits(config))


def finance_section(shared, seeds):
    config = load_config([{"data": str(shared / "data"), "finance": {"variants": {}}}])
    (model,) = finance.variant_models(config, "main")
    prices = read(config, [model.prices])["^GSPC"]
    forecasts = make_forecasts(prices, **model.settings)
    results = finance_tests.evaluate(forecasts, **finance.for_tests(config, "main"))
    reruns = rerun(prices, **finance.for_seed_noise(config)[0] | {"seeds": seeds})
    return finance_exhibits.present(
        results, forecasts, reruns=reruns, **finance.for_exhibits(config)
    )


def test_macro_equals_the_printed_tables(shared, assert_published_beside):
    section = macro_section(shared)
    assert_published_beside(section)
    assert "miscalibrated for core PCE; not rejected for CPI (p = 0.1" in section.brief
    card = pd.concat(section.scores).set_index("key")
    assert card["verdict"].tolist() == ["match"] * 189
    assert (card["data"] == "paper").all()
    exact = card[card["judged_by"] == "printed_precision"]
    assert len(exact) == 153
    assert exact["ours"].round(3).tolist() == exact["published"].tolist()
    assert exact["ours"]["series=joint, quantity=statistic"] == pytest.approx(38264.280, abs=5e-4)


def test_the_earlier_default_sample_runs_and_is_told_why_it_is_not_scored(shared):
    section = macro_section(shared, {"macro": {"first_target": "2002-01-01", "draws": 19}})
    assert not section.scores
    assert "macro.first_target is 2002-01-01, where the paper has 2002-12-01" in section.findings[0]


def test_finance_reaches_the_paper_s_conclusion_and_is_judged_by_its_noise(
    shared, assert_published_beside
):
    section = finance_section(shared, seeds=range(1, 5))
    assert_published_beside(section)
    card = pd.concat(section.scores).set_index(["table", "key"])
    assert card["ours"]["table5", "quantity=pvalue"] <= 0.05
    assert card["ours"]["table5", "quantity=statistic"] == pytest.approx(9834, rel=0.2)
    assert "2648 days" in section.findings[0]
    slopes = card.loc["table11"]
    assert (slopes["published"] - slopes["ours"]).abs().mean() <= 0.08
    assert card["judged_by"].tolist() == ["simulation_noise"] * 153
    noise = section.details["seed_noise"].query("table == 'table11'")["noise"]
    assert sorted(slopes["tolerance"]) == pytest.approx(sorted(3 * np.sqrt(2) * noise))
    assert noise.mean() == pytest.approx(0.035, abs=0.01)  # the recipe's, from 16 seeds


def test_chunking_changes_no_simulated_number():
    chunks = pd.concat([simulate(first=0, stop=1, seed=0), simulate(first=1, stop=3, seed=0)])
    pd.testing.assert_frame_equal(chunks, simulate(first=0, stop=3, seed=0), check_exact=True)


def test_the_projection_coefficient_is_the_first_autocorrelation():
    observed = ar_sample(np.random.default_rng(0), 200_000, effect=0.5).observed
    assert np.corrcoef(observed[1:], observed[:-1])[0, 1] == pytest.approx(
        projection_coefficient(), abs=0.005
    )


def test_a_missing_month_costs_two_growth_rates_and_a_part_month_is_left_out():
    months = pd.date_range("2025-06-01", periods=8, freq="MS").drop("2025-10-01")
    growth = prepare(pd.DataFrame({"date": months, "value": range(1, 8)}), "monthly", "growth")
    assert growth.index[growth.isna()].month.tolist() == [6, 10, 11]
    assert growth["2025-07-01"] == pytest.approx(100 * np.log(2))
    weeks = pd.date_range("2026-01-02", "2026-03-13", freq="W-FRI")
    means = prepare(pd.DataFrame({"date": weeks, "value": range(11)}), "monthly", "level")
    assert means.tolist() == pytest.approx([2, 6.5, np.nan], nan_ok=True)


def test_a_missing_opening_price_is_refused_with_the_way_out():
    prices = pd.DataFrame(
        {"date": pd.bdate_range("2020-01-01", periods=3), "open": [0, 1, 1], "close": [2, 3, 4]}
    )
    with pytest.raises(ForecheckError, match=r"2020-01-01.*close_to_close"):
        log_returns(prices, "X", "open_to_close", "2020-01-01")
    assert log_returns(prices, "X", "close_to_close", "2020-01-01").tolist() == pytest.approx(
        np.log([1.5, 4 / 3])
    )
