"""The paper's AR(1) designs, as arrays for one replication."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from forecheck.numerics.compiled import kernel

HORIZONS = np.arange(1, 5)
LEVELS = np.array([0.25, 0.5, 0.75])
PERSISTENCE = 0.6  # of the outcome, and of the extra regressor
OMITTED_EFFECT = 0.5  # of that regressor on the outcome, in Table 4
_BURN_IN = 100


class SimulatedForecasts(NamedTuple):
    observed: np.ndarray  # [date]
    values: np.ndarray  # [date, horizon, level]
    regressor: np.ndarray  # [date, horizon], at the origin


def projection_coefficient() -> float:
    """Of y[t] on y[t-1] when the regressor drives y. The paper rounds it to 0.70."""
    b, c = PERSISTENCE, OMITTED_EFFECT
    covariance = c * b / (1 - b * b)
    variance = 1 + (c * c + 2 * b * c * covariance) / (1 - b * b)
    return b + c * covariance / variance


def ar_sample(
    generator: np.random.Generator,
    dates: int,
    *,
    believed: float = PERSISTENCE,
    effect: float = 0.0,
    persistence: float = PERSISTENCE,
    levels: np.ndarray = LEVELS,
) -> SimulatedForecasts:
    """y[t] = persistence y[t-1] + effect z[t-1] + e[t], forecast as an AR(1) of `believed`."""
    shocks = generator.standard_normal((2, _BURN_IN + dates)) * np.sqrt(1 - persistence**2)
    outcome, regressor = _recursion(shocks, persistence, effect)
    origins = np.arange(_BURN_IN, _BURN_IN + dates)[:, None] - HORIZONS
    spread = np.sqrt(1 - believed ** (2 * HORIZONS))[:, None] * ndtri(levels)
    values = (believed**HORIZONS * outcome[origins])[:, :, None] + spread
    return SimulatedForecasts(outcome[_BURN_IN:], values, regressor[origins])


@kernel
def _recursion(shocks: np.ndarray, persistence: float, effect: float) -> np.ndarray:
    paths = shocks.copy()
    for t in range(1, paths.shape[1]):
        paths[0, t] += persistence * paths[0, t - 1] + effect * paths[1, t - 1]
        paths[1, t] += persistence * paths[1, t - 1]
    return paths
