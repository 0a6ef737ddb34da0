"""The paper's section 4: optimal forecasts of an AR(1)-GARCH(1,1), tested at the 10% level.

The authors' code asks for a bandwidth of T^(1/5), which some versions of its libraries ignore for
the automatic one. Their stored runs of Table 2 and Figure 4 fit the first, and Figure 5 the second.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from forecheck.core.errors import ForecheckError
from forecheck.families.directive.level_models import ProbitLevel
from forecheck.families.shared.instruments import extended_instruments
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.compiled import kernel
from forecheck.numerics.gmm.identification import (
    PROBIT,
    SPLINE_PARAMETERS,
    level_data,
    spline_data,
)
from forecheck.numerics.gmm.two_step import (
    AUTOMATIC,
    BuiltIn,
    Identification,
    parameter_covariance,
    statistics_by_bandwidth,
    two_step,
)
from forecheck.studies.directive.simplex_search import StoppedSpline

NOMINAL = 0.1
TRUE_THETA = (-0.25, 0.0)  # of the one-step forecast, as a quantile that is linear in itself
SHAPES = ("linear", "break", "periodic")
WITH_FORECAST, WITHOUT_FORECAST = "const+y_lag1+x", "const+y_lag1+y_lag2"
TABLE_DATES = (100, 250, 1000)
CURVE_DATES = (50, 100, 250, 500, 1000, 2000, 4000)
CURVES = ("one_step_size", "two_step_size", "two_step_power")
TESTS = ("quantile", "expectile", "spline")
BANDWIDTHS = ("fixed", "automatic")

_BURN_IN = 100
_TOLERANCE = 1e-8  # as in the authors' optimiser
_THETA = {"linear": (0.1, 0.25), "break": (0.1, 0.6), "periodic": (0.1, 0.5)}
_MODELS = {shape: ProbitLevel(shape) for shape in SHAPES}
# Without the forecast among the instruments the first two rows are dropped, and the designs agree.
_SETUPS = (("published", WITH_FORECAST), ("clean", WITH_FORECAST), ("both", WITHOUT_FORECAST))


def draw_path(generator: np.random.Generator, dates: int) -> tuple[np.ndarray, np.ndarray]:
    """Outcomes and their conditional variances, with two dates before the sample."""
    outcomes, variances = _ar_garch(generator.standard_normal(_BURN_IN + dates))
    return outcomes[_BURN_IN - 2 :], variances[_BURN_IN - 2 :]


def true_index(shape: str, state: np.ndarray) -> np.ndarray:
    """Φ⁻¹ of the level that the forecaster of section 4.2 reports."""
    return np.array(_THETA[shape]) @ _MODELS[shape].design(state[None])


def simulate_models(first: int, stop: int, seed: int) -> pd.DataFrame:
    """Table 2: the runs, rejections and failed fits in each cell."""
    cells = list(product(TABLE_DATES, SHAPES, _SETUPS, SHAPES, BANDWIDTHS))
    statistics = np.array(
        [
            [
                j
                for dates in TABLE_DATES
                for j in _model_tests(stream(seed, "skg2", dates, run), dates)
            ]
            for run in range(first, stop)
        ]
    )
    return pd.DataFrame(
        [(dates, truth, *setup, *test) for dates, truth, setup, *test in cells],
        columns=["T", "true_model", "design", "instruments", "hypothesized_model", "bandwidth"],
    ).assign(
        runs=stop - first,
        rejections=(chdtrc(1, statistics) < NOMINAL).sum(axis=0),
        failures=np.isnan(statistics).sum(axis=0),
    )


def simulate_curves(first: int, stop: int, seed: int) -> pd.DataFrame:
    """Figures 3 to 5: a row for each fit.

    The p-value of a failed fit is missing, and `stopped` is 1 where the search was cut short.
    """
    runs = range(first, stop)
    fits = [
        fit
        for run, dates in product(runs, CURVE_DATES)
        for fit in _curve_tests(stream(seed, "skg4", dates, run), dates)
    ]
    index = pd.MultiIndex.from_product(
        [runs, CURVE_DATES, pd.Categorical(CURVES), pd.Categorical(TESTS)],
        names=["replication", "T", "curve", "test"],
    )
    return pd.DataFrame(
        fits, index, ["pvalue", "theta0", "theta1", "stopped"], "float32"
    ).reset_index()


def limit_covariance(seed: int, dates: int = 400_000) -> np.ndarray:
    """The limit of T times the covariance of the estimates in Figure 3, from one long path."""
    outcomes, variances = draw_path(stream(seed, "skg3"), dates)
    forecast, observed = _one_step(outcomes, variances), outcomes[2:]
    instruments = _extended(forecast, observed)
    model = _linear_level("quantile", (observed - forecast)[2:], forecast[2:])
    covariance = parameter_covariance(model, instruments, np.array(TRUE_THETA), 1.0, False)
    return covariance * instruments.shape[1]


def _model_tests(generator: np.random.Generator, dates: int) -> Iterator[float]:
    outcomes, variances = draw_path(generator, dates)
    observed, last, earlier, ones = outcomes[2:], outcomes[1:-1], outcomes[:-2], np.ones(dates)
    designs = [_MODELS[shape].design(last[None]) for shape in SHAPES]
    bandwidths = np.array([dates**0.2, AUTOMATIC])
    for truth in SHAPES:
        clean = last / 2 + true_index(truth, last) * np.sqrt(variances[2:])
        # The authors' code leaves the first two forecasts at zero, and tests the second.
        published = np.concatenate([np.zeros(2), clean[2:]])
        for forecast, third, skip in (
            (published, published, 1),
            (clean, clean, 1),
            (clean, earlier, 2),
        ):
            instruments = np.array([ones[skip:], last[skip:], third[skip:]])
            below = (observed <= forecast)[skip:]
            for design in designs:
                data = level_data(below, ones[skip:], design[:, skip:])
                yield from statistics_by_bandwidth(
                    PROBIT, data, instruments, bandwidths, _TOLERANCE
                ).tolist()


def _curve_tests(generator: np.random.Generator, dates: int) -> Iterator[tuple[float, ...]]:
    outcomes, variances = draw_path(generator, dates)
    observed, one_step = outcomes[2:], _one_step(outcomes, variances)
    two_steps = outcomes[:-2] / 4 - np.sqrt(23 / 20 * variances[1:-1] + 1 / 10) / 4
    curves = ((one_step, 0, dates**0.2), (two_steps, 1, AUTOMATIC), (two_steps, 0, AUTOMATIC))
    for forecast, lag, bandwidth in curves:
        # A lag moves the level's state back with the instruments. The spline's stays the outcome.
        known = slice(None, dates - lag)
        instruments = _extended(forecast[known], observed[known])
        errors = (observed - forecast)[2 + lag :]
        for functional in TESTS[:2]:
            model = _linear_level(functional, errors, forecast[known][2:])
            j, theta = _fit(model, instruments, 2, bandwidth)
            yield chdtrc(len(instruments) - 2, j), *theta, False
        spline = StoppedSpline(spline_data(errors, observed[2 + lag :]), [])
        j, _ = _fit(spline, instruments, SPLINE_PARAMETERS, bandwidth)
        yield chdtrc(1, j), np.nan, np.nan, not all(spline.converged)


def _one_step(outcomes: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return outcomes[1:-1] / 2 + TRUE_THETA[0] * np.sqrt(variances[2:])


def _extended(forecast: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """From the third date on."""
    columns = extended_instruments(forecast, observed, np.arange(len(forecast)) - 1)
    return np.array([np.ones(len(forecast) - 2), *(column[2:] for column in columns.values())])


def _linear_level(functional: str, errors: np.ndarray, state: np.ndarray) -> BuiltIn:
    size = np.abs(errors) if functional == "expectile" else np.ones(len(errors))
    design = _MODELS["linear"].design(state[None])
    return BuiltIn(PROBIT, level_data(errors <= 0, size, design), _TOLERANCE)


def _fit(
    model: Identification, instruments: np.ndarray, parameters: int, bandwidth: float
) -> tuple[float, np.ndarray]:
    """J and θ by the paper's estimator, both NaN if it fails."""
    try:
        estimate = two_step(model, instruments, np.zeros(parameters), bandwidth, True)
    except ForecheckError:
        return np.nan, np.full(parameters, np.nan)
    return estimate.statistic, estimate.theta


@kernel
def _ar_garch(shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    outcomes, variances = np.empty(len(shocks)), np.empty(len(shocks))
    outcome, variance = 0.0, 1.0
    for t in range(len(shocks)):
        outcome = outcome / 2 + np.sqrt(variance) * shocks[t]
        outcomes[t], variances[t] = outcome, variance
        variance = 0.1 + variance * (0.8 + 0.1 * shocks[t] ** 2)
    return outcomes, variances
