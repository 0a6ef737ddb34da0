"""The paper's own specification on the paper's data, without Snakemake."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from forecheck.core.errors import ForecheckError
from forecheck.pipeline.config import load_config
from forecheck.pipeline.jobs import call
from forecheck.sources.needs import Need
from forecheck.sources.obtain import load, obtain
from forecheck.studies.finance.forecasts import log_returns
from forecheck.studies.macro.series import prepare
from forecheck.studies.optimality.designs import ar_sample, projection_coefficient
from forecheck.studies.optimality.simulation import simulate
from forecheck.studies.registry import study_parts


def evaluate(item, config):
    if isinstance(item, Need):
        table = load(obtain(item, **{key: config[key] for key in ("data", "vintage", "store")}))
        return table[table["date"] <= item.end]
    if isinstance(item, list):
        return pd.concat([evaluate(task, config) for task in item], ignore_index=True)
    if isinstance(item, dict):
        return {name: evaluate(child, config) for name, child in item.items()}
    settings = {**item.settings, **evaluate(item.inputs, config)}
    return call(
        {"function": item.function, "settings": settings, "inputs": {"kind": "named", "items": {}}}
    )


def scores_of(study, shared, *layers, reruns=0):
    config = load_config([{"data": str(shared / "data")}, *layers])
    (part,) = study_parts(config)[study]
    inputs = {"results": part.inputs["results"][0], "forecasts": part.inputs["forecasts"]}
    if reruns:
        task = part.inputs["reruns"][0]
        inputs["reruns"] = replace(task, settings={**task.settings, "seeds": range(1, reruns + 1)})
    return evaluate(replace(part, inputs=inputs), config)


def test_macro_equals_the_printed_tables(shared):
    card = pd.concat(scores_of("macro", shared).scores).set_index("key")
    assert card["verdict"].tolist() == ["match"] * 189
    assert (card["data"] == "paper").all()
    exact = card[card["judged_by"] == "printed_precision"]
    assert len(exact) == 153
    assert exact["ours"].round(3).tolist() == exact["published"].tolist()
    assert exact["ours"]["series=joint, quantity=statistic"] == pytest.approx(38264.280, abs=5e-4)


def test_the_earlier_default_sample_runs_and_is_told_why_it_is_not_scored(shared):
    section = scores_of("macro", shared, {"macro": {"first_target": "2002-01-01", "draws": 19}})
    assert not section.scores
    assert "macro.first_target is 2002-01-01, where the paper has 2002-12-01" in section.findings[0]


def test_finance_reaches_the_paper_s_conclusion_and_is_judged_by_its_noise(shared):
    section = scores_of("finance", shared, {"finance": {"variants": {}}}, reruns=4)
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
