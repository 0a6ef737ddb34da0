"""Every result draws itself, and shows as HTML."""

import io

import numpy as np
import pandas as pd
import pytest

import forecheck as fc

NAME = "<b>R&D</b> $x$"
OF_QUANTILES = [
    "optimality",
    "quantile_mz",
    "autocalibration",
    "loss_monotonicity",
    "backtest",
    "check",
]
OF_MEANS = ["horizon_bounds", "flexible_loss", "directive", "squared_loss", "recalibrate"]


def assert_shows(result, words):
    figure = result.plot()
    figure.savefig(io.BytesIO(), dpi=30)
    assert any(axes.has_data() for axes in figure.axes)
    html = result._repr_html_()
    assert "<table" in html and words in html and "<b>R&D" not in html


@pytest.mark.parametrize("name", [*OF_QUANTILES, *OF_MEANS])
def test_a_result_of_two_series(ar_table, name):
    levels = (0.25, 0.75) * (name in OF_QUANTILES)
    tables = [ar_table(60, levels=levels, seed=len(s), series=s) for s in (NAME, "b")]
    result = getattr(fc, name)(fc.Forecasts(pd.concat(tables)))
    assert_shows(result, "R&amp;D")


def test_forecasts_and_the_comparisons_of_models(ar_table):
    table = ar_table(horizons=[1], model=NAME)
    forecasts = fc.Forecasts(pd.concat([table, table.assign(model="zero", forecast=0.0)]))
    assert_shows(forecasts, "a horizon counts months")
    assert_shows(fc.compare_coverage(forecasts), "R&amp;D")
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(160, 3)), columns=["y", "a", "b"])
    fitted = fc.compare_quantile_models(data["y"], data, {NAME: ["a"], "b": ["b"]}, levels=[0.5])
    assert_shows(fitted, "R&amp;D")


@pytest.mark.parametrize("name", ["autocalibration", "backtest", "horizon_bounds", "directive"])
def test_a_statistic_that_is_made_of_p_values_says_so(ar_table, name):
    result = getattr(fc, name)(fc.Forecasts(ar_table()))
    said = result.statistic_is and result.statistic_is in " ".join(result.summary().split())
    assert bool(said) == (name != "directive")
