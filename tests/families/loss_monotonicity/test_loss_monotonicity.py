import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import forecheck as fc
from forecheck.studies.optimality.designs import LEVELS, ar_sample


def simulated(seed, design, series="a"):
    rng = np.random.default_rng(seed)
    observed, values, _ = ar_sample(rng, 200)
    if design == "equal":
        values = values[:, -1:] + 0.5 * rng.normal(size=(200, 4, 1))
    elif design == "noisy":
        values[:, 0] += rng.normal(size=(200, 1))
    return fc.Forecasts.from_arrays(observed, values, levels=LEVELS, series=series)


@pytest.mark.parametrize(
    ("design", "low", "high"), [("equal", 0.01, 0.09), ("optimal", 0, 0.03), ("noisy", 0.9, 1)]
)
def test_size_and_power(design, low, high):
    results = (
        fc.loss_monotonicity(simulated(run, design), draws=99, seed=run) for run in range(120)
    )
    assert low <= np.mean([result.pvalue <= 0.05 for result in results]) <= high


def test_t_ratios_are_those_of_statsmodels():
    forecasts = simulated(0, "noisy")
    cell = fc.loss_monotonicity(forecasts, block_length=5).cells.iloc[0]
    table = forecasts.select(level=cell["level"]).to_frame()
    error = table["observed"] - table["forecast"]
    losses = table.assign(loss=error * (cell["level"] - (error < 0))).pivot_table(
        "loss", "date", "horizon"
    )
    gap = losses[cell["longer_horizon"]] - losses[cell["horizon"]]
    fit = sm.OLS(gap, np.ones(200)).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    assert cell["t_ratio"] == pytest.approx(fit.tvalues.item())
    assert cell["t_ratio"] < 0


def test_several_series_add_up():
    tables = [simulated(0, "noisy", "a"), simulated(1, "equal", "b")]
    joint = fc.loss_monotonicity(fc.Forecasts(pd.concat(table.to_frame() for table in tables)))
    assert joint.series == "joint"
    assert joint.draws == pytest.approx(sum(fc.loss_monotonicity(table).draws for table in tables))


def test_identical_horizons_are_left_out_and_one_horizon_is_refused():
    observed = np.random.default_rng(0).normal(size=50)
    forecasts = fc.Forecasts.from_arrays(observed, np.zeros((50, 2, 1)), levels=[0.5])
    result = fc.loss_monotonicity(forecasts)
    assert result.pvalue == 1
    assert "never varies" in result.summary()
    with pytest.raises(fc.ForecheckError, match="two horizons"):
        fc.loss_monotonicity(forecasts.select(horizon=1))
