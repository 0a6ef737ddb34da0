import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import forecheck as fc
from forecheck.families.recalibration.decomposition import decompose_loss, reliability_curve
from forecheck.numerics.quantile.loss import quantile_loss
from tests.families.known_forecasts import points, quantiles


def least_isotonic_loss(forecast, observed, level):
    distinct, place = np.unique(forecast, return_inverse=True)
    rows, steps = len(observed), np.tril(np.ones((len(distinct), len(distinct))))
    costs = np.r_[np.zeros(len(distinct)), np.full(rows, level), np.full(rows, 1 - level)]
    equations = np.hstack([steps[place], np.eye(rows), -np.eye(rows)])
    bounds = [(None, None)] + [(0, None)] * (len(costs) - 1)
    return linprog(costs, A_eq=equations, b_eq=observed, bounds=bounds).fun / rows


@given(
    st.integers(0, 10**6),
    st.integers(1, 60),
    st.sampled_from([0.01, 0.25, 0.5, 0.9]),
    st.booleans(),
)
def test_agrees_with_linear_programming(seed, dates, level, ties):
    rng = np.random.default_rng(seed)
    forecast = rng.normal(size=dates).round(0 if ties else 9)
    observed = (forecast + rng.normal(size=dates)).round(0 if ties else 9)
    least = least_isotonic_loss(forecast, observed, level)

    curve = reliability_curve(forecast, observed, level)
    fitted = curve.set_index("forecast")["recalibrated"].loc[forecast + 0.0].to_numpy()
    assert curve["recalibrated"].is_monotonic_increasing
    assert np.mean(quantile_loss(observed, fitted, level)) == pytest.approx(least, abs=1e-9)

    row = decompose_loss(fc.Forecasts.from_arrays(observed, forecast, levels=[level])).iloc[0]
    assert row.loss - row.miscalibration == pytest.approx(least, abs=1e-9)
    assert row.uncertainty - row.discrimination == pytest.approx(least, abs=1e-9)
    assert row.uncertainty == pytest.approx(least_isotonic_loss(0 * forecast, observed, level))


def test_a_shift_is_miscalibration_and_leaves_discrimination_alone():
    good, shifted = (
        quantiles(np.random.default_rng(0), dates=2000, shift=shift).to_frame() for shift in (0, 1)
    )
    both = pd.concat([good.assign(model="good"), shifted.assign(model="shifted")])
    parts = decompose_loss(fc.Forecasts(both)).set_index(["model", "level"])
    assert (parts.miscalibration["shifted"] > 5 * parts.miscalibration["good"]).all()
    np.testing.assert_allclose(parts.discrimination["shifted"], parts.discrimination["good"])


def test_each_cell_uses_its_own_dates():
    table = quantiles(np.random.default_rng(0), horizons=(1, 2), levels=[0.5]).to_frame()
    table = table[(table.horizon == 1) | (table.date >= 50)]
    table.loc[table.date >= 190, "observed"] = np.nan
    assert decompose_loss(fc.Forecasts(table)).nobs.tolist() == [190, 140]


def test_bad_input():
    with pytest.raises(fc.ForecheckError, match="no `level`"):
        decompose_loss(points(np.random.default_rng(0)))
    with pytest.raises(fc.ForecheckError, match="one length"):
        reliability_curve([1, 2], [1], 0.5)
    with pytest.raises(fc.ForecheckError, match="between 0 and 1"):
        reliability_curve([1], [1], 5)
    with pytest.raises(fc.ForecheckError, match="needs outcomes"):
        reliability_curve([1], [np.nan], 0.5)
