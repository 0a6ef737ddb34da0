"""The paper's own specification on the paper's data, without Snakemake."""

import numpy as np
import pandas as pd
import pytest

from forecheck.errors import ForecheckError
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


def main_variant(study, shared):
    config = load_config([{"data": str(shared / "data")}])
    return evaluate(study_parts(config)[study][0].inputs["results"][0], config)


def test_macro_agrees_with_quantreg(shared):
    tables = main_variant("macro", shared)
    cells = tables["cells"].query("test == 'quantile_mz'")
    both = pd.read_csv(shared / "reference/macro_contributions.csv").merge(
        cells, on=["series", "horizon", "level"]
    )
    assert len(both) == 144
    assert both["contribution_y"].to_numpy() == pytest.approx(both["contribution_x"], abs=0.00051)
    statistics = tables["tests"].query("test == 'augmented_mz'").groupby("variant")["statistic"]
    assert list(statistics.get_group("main")) == pytest.approx(
        [31439.0, 11593.2, 848.8, 14759.4], abs=0.05
    )
    assert list(statistics.get_group("first_regressor")) == pytest.approx(
        [21221, 5464, 660, 14299], abs=0.5
    )


def test_finance_reaches_the_paper_s_conclusion(shared):
    tables = main_variant("finance", shared)
    result = tables["tests"].query("test == 'quantile_mz'").iloc[0]
    assert result["nobs"] == 2648
    assert result["pvalue"] <= 0.05
    assert result["statistic"] == pytest.approx(9834, rel=0.2)
    published = pd.read_csv(shared / "published/fgp_table11.csv")
    both = published.merge(tables["cells"].query("test == 'quantile_mz'"))
    assert (both["value"] - both["slope"]).abs().mean() <= 0.08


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
