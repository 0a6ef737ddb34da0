import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from scipy.stats import chi2, norm

import forecheck as fc
from tests.families.gmm_designs import ar_arrays, ar_forecasts, signal_arrays, signal_forecasts

TRUTHS = {
    "linear": ([0.1, 0.25], lambda s: 0.1 + 0.25 * s),
    "break": ([-0.3, 0.5], lambda s: np.where(s <= 0, -0.3, 0.5)),
    "periodic": ([0.1, 0.5], lambda s: 0.1 + 0.5 * np.sin(np.pi * s / 2)),
}


def state_dependent(shape, seed=0, dates=8000):
    """Optimal quantiles whose level depends on the last outcome."""
    observed, mean = ar_arrays(seed, dates=dates)
    return fc.Forecasts.from_arrays(observed, mean + TRUTHS[shape][1](2 * mean))


@pytest.fixture(scope="module")
def linear():
    options = {"state": "outcome", "instruments": ["outcome", "error"]}
    return fc.directive(state_dependent("linear"), level_model="linear", **options)


@pytest.mark.parametrize("shape", TRUTHS)
def test_recovers_the_model_and_rejects_a_constant_level(shape):
    forecasts = state_dependent(shape)
    options = {"instruments": ["forecast", "outcome", "error"]}
    result = fc.directive(forecasts, level_model=shape, state="outcome", **options)
    errors = np.sqrt(np.diag(result.covariance))
    assert (np.abs(result.parameters - TRUTHS[shape][0]) < 3 * errors).all()
    assert errors.max() < 0.05
    assert result.pvalue > 0.01
    assert result.cells["state_pvalue"][0] < 1e-6
    assert fc.directive(forecasts, **options).pvalue < 1e-6


@pytest.mark.parametrize(("functional", "truth"), [("quantile", 0.4013), ("expectile", 0.3508)])
def test_recovers_a_constant_level(functional, truth):
    result = fc.directive(signal_forecasts(0, dates=20_000, shift=-0.25), functional=functional)
    assert result.parameters[0] == pytest.approx(truth, abs=0.012)


def test_wald_test_and_band_keep_their_level():
    rejections, misses = 0, 0
    for seed in range(80):
        forecasts = state_dependent("linear", seed, 400)
        result = fc.directive(
            forecasts, level_model="linear", state="outcome", instruments=["outcome", "error"]
        )
        rejections += result.wald(np.eye(2), TRUTHS["linear"][0]).pvalue < 0.1
        band = result.level_curve([1.0]).iloc[0]
        misses += not band["low"] < ndtr(0.35) < band["high"]
    assert 2 <= rejections <= 15
    assert 2 <= misses <= 15


@pytest.mark.parametrize("scale", [1.0, 1e7])
def test_a_supplied_model_agrees_with_the_built_in_one(scale):
    forecasts = fc.Forecasts.from_arrays(*(scale * v for v in signal_arrays(0, noise=0.5)))
    built_in = fc.directive(forecasts, level_model="linear")
    own = fc.directive(forecasts, level_model=lambda s, t: ndtr(t[0] + t[1] * s), start=[0, 0])
    assert own.statistic == pytest.approx(built_in.statistic, rel=1e-5)
    np.testing.assert_allclose(own.covariance, built_in.covariance, rtol=1e-4)
    pd.testing.assert_frame_equal(own.level_curve(), built_in.level_curve(), rtol=1e-4)


def test_several_states():
    states = ["forecast", "outcome"]
    result = fc.directive(
        signal_forecasts(0), level_model="linear", state=states, instruments=[*states, "error"]
    )
    curve = result.level_curve([[1.0, 2.0]])
    assert curve["level"][0] == pytest.approx(ndtr(result.parameters @ [1, 1, 2]))
    assert result.cells["state_pvalue"][0] == result.wald(np.eye(3)[1:]).pvalue


def test_wald_formula(linear):
    t = (linear.parameters[1] - 0.2) / np.sqrt(linear.covariance[1, 1])
    assert linear.wald([0, 1], 0.2).pvalue == pytest.approx(chi2.sf(t**2, 1))
    assert linear.wald(lambda theta: theta[1] - 0.2).statistic == pytest.approx(t**2)


def test_band_formula(linear):
    row, design = linear.level_curve([2.0], confidence=0.6).iloc[0], np.array([1, 2.0])
    margin = norm.ppf(0.8) * np.sqrt(design @ linear.covariance @ design)
    expected = norm.cdf(design @ linear.parameters + np.array([0, -margin, margin]))
    np.testing.assert_allclose(row[["level", "low", "high"]], expected)


def test_methods_pick_a_cell():
    forecasts = ar_forecasts(0, horizons=(1, 2), noise=0.2)
    both, second = fc.directive(forecasts), fc.directive(forecasts.select(horizon=2))
    assert both.wald([1], 0.5, horizon=2).statistic == second.wald([1], 0.5).statistic
    with pytest.raises(fc.ForecheckError, match="must pick one"):
        both.level_curve(horizon=3)


def test_the_spline_test_rejects_noise_and_warns():
    result = fc.directive(
        ar_forecasts(0, dates=1000, noise=1.0), functional="spline", state="outcome"
    )
    assert (result.test, result.cells["df"][0]) == ("directive_spline", 1)
    assert result.pvalue < 0.05
    assert "far too often" in " ".join(result.notes)
    with pytest.raises(fc.ForecheckError, match="not a level"):
        result.level_curve()


def test_a_level_that_runs_off_is_refused():
    observed, forecast = signal_arrays(0)
    high = forecast > 0
    observed[high] = forecast[high] - 1
    side = pd.Series(high[1:], dtype=float)
    with pytest.raises(fc.ForecheckError, match=r"did not converge|singular"):
        fc.directive(
            fc.Forecasts.from_arrays(observed, forecast), level_model="break", instruments=side
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"functional": "mode"}, "functional must be"),
        ({"level_model": "cubic"}, "level_model must be"),
        ({"state": "outcome"}, "constant level has no state"),
        ({"level_model": "linear", "instruments": []}, "2 parameters"),
        ({"level_model": "break", "threshold": 99}, "one side of the threshold"),
        ({"level_model": "break", "state": ["forecast", "error"]}, "one state"),
        ({"level_model": "periodic", "period": 0}, "positive"),
        ({"level_model": lambda s, t: t[0]}, "needs `start`"),
        ({"level_model": lambda s, t: np.ones(3), "start": [0]}, "one level for each"),
        ({"level_model": lambda s, t: s * np.nan, "start": [0]}, "not finite"),
        ({"level_model": lambda s, t: t[0], "start": [0.5, 0]}, "not identified"),
        ({"functional": "spline", "level_model": "linear"}, "no level_model"),
        ({"centred": "yes"}, "True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fc.ForecheckError, match=message):
        fc.directive(signal_forecasts(0), **options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 0, 0],), "a column for each"),
        (([[0, 1], [0, 2]],), "repeats"),
        (([0, 1], [1, 2]), "value"),
    ],
)
def test_bad_restrictions(linear, arguments, message):
    with pytest.raises(fc.ForecheckError, match=message):
        linear.wald(*arguments)
