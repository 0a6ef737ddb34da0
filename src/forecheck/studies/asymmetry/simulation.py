"""The paper's Table 1: the size of the t and J tests, for forecasts from a growing sample."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.compiled import kernel
from forecheck.numerics.gmm.asymmetry import estimate_asymmetry
from forecheck.studies.asymmetry.recursive_fits import expanding_expectiles, expanding_quantiles

NOMINAL = 0.05
ALPHAS = (0.2, 0.4, 0.5, 0.6, 0.8)
SAMPLES = ((50, 50), (50, 100), (100, 50), (100, 100), (100, 200))  # initial rows, forecasts
TESTS = (("t", "const"), ("t", "const+W1+W2"), ("J", "const+W1+W2"))

_FIRST = min(initial for initial, _ in SAMPLES)
_ROWS = max(map(sum, SAMPLES))


def simulate(first: int, stop: int, seed: int) -> pd.DataFrame:
    """The runs, rejections and failed fits in each cell."""
    statistics = np.array([_replicate(stream(seed, "ekt1", run)) for run in range(first, stop)])
    cells = pd.DataFrame(
        [
            (p, alpha, *sample, *test)
            for p, alpha, sample, test in product((1, 2), ALPHAS, SAMPLES, TESTS)
        ],
        columns=["p", "alpha0", "n0", "nf", "test", "instruments"],
    )
    df = np.where(cells["test"] == "J", 2, 1)
    return cells.assign(
        runs=stop - first,
        rejections=(chdtrc(df, statistics) < NOMINAL).sum(axis=0),
        failures=np.isnan(statistics).sum(axis=0),
    )


def _replicate(generator: np.random.Generator) -> np.ndarray:
    """One sample serves every cell: a forecast depends only on the rows before it."""
    first, second, noise = generator.standard_normal((3, _ROWS))
    regressors = np.array([np.ones(_ROWS), first + 1, second - 1])
    outcome = np.array([1, 0.5, 0.5]) @ regressors + np.sqrt(0.5) * noise
    samples, statistics = np.array(SAMPLES), []
    for power, alpha in product((1, 2), ALPHAS):
        fits = expanding_quantiles if power == 1 else expanding_expectiles
        coefficients = fits(outcome, regressors, alpha, _FIRST)
        errors = outcome[_FIRST:] - np.einsum("ta,at->t", coefficients, regressors[:, _FIRST:])
        statistics.append(_statistics(errors, regressors, power, alpha, samples))
    return np.ravel(statistics)


@kernel
def _statistics(
    errors: np.ndarray, regressors: np.ndarray, power: int, alpha: float, samples: np.ndarray
) -> np.ndarray:
    """[sample, test]: t² with the constant, t² with all instruments, and J. NaN for a failure."""
    statistics = np.full((len(samples), 3), np.nan)
    for k in range(len(samples)):
        initial, count = samples[k, 0], samples[k, 1]
        own, instruments = np.empty(count), np.empty((3, count))
        negatives, complete = 0, True
        for t in range(count):
            own[t] = errors[initial - _FIRST + t]
            negatives += own[t] < 0
            complete &= not np.isnan(own[t])
            for a in range(3):
                instruments[a, t] = regressors[a, initial + t]
        if complete and 0 < negatives < count:
            for test in range(2):
                estimate, error, j, _ = estimate_asymmetry(
                    own, instruments[: 1 + 2 * test], power, 1.0
                )
                statistics[k, test], statistics[k, 2] = ((estimate - alpha) / error) ** 2, j
    return statistics
