"""Quantile regression on arrays: one fit, or one for each window of a sample."""

import numpy as np
from numpy.typing import ArrayLike

from forecheck.core.errors import ForecheckError
from forecheck.numerics.compiled import kernel
from forecheck.numerics.quantile.fit import fit

UNVERIFIED = (
    "A quantile regression could not be verified as optimal, so there is no result. "
    "Its regressors are too close to collinear, or span too many orders of magnitude."
)


def quantile_regression(
    y: ArrayLike, X: ArrayLike, level: float, weights: ArrayLike | None = None
) -> np.ndarray:
    """The coefficients b that minimise sum_i w_i u_i (level - 1{u_i < 0}), with u = y - X b.

    `X` includes the constant. The solution is exact, and verified by the optimality conditions
    (Koenker and Bassett, 1978). Where several are optimal, one is returned; a column that repeats
    earlier ones gets the coefficient zero.

    >>> import forecheck as fc
    >>> X = [[1, 0], [1, 1], [1, 2], [1, 3], [1, 4]]
    >>> fc.quantile_regression([1, 3, 50, 7, 9], X, 0.5).round(9).tolist()
    [1.0, 2.0]
    """
    outcome, regressors = _checked(y, X, level)
    weight = np.ones(len(outcome)) if weights is None else _finite(weights, "weights")
    if weight.shape != outcome.shape:
        raise ForecheckError(f"There are {len(outcome)} outcomes but weights of {weight.shape}.")
    if (weight < 0).any() or not weight.any():
        raise ForecheckError("weights must not be negative, nor all zero.")
    solution = fit(regressors, outcome, float(level), weight, np.zeros(len(regressors)))
    if not solution.verified:
        raise ForecheckError(UNVERIFIED)
    return solution.coefficients


def window_regressions(
    y: ArrayLike, X: ArrayLike, level: float, starts: ArrayLike, stops: ArrayLike
) -> np.ndarray:
    """[window, coefficient] for the rows start:stop. Each fit starts from the one before."""
    outcome, regressors = _checked(y, X, level)
    starts, stops = (np.array(edge, np.int64) for edge in np.broadcast_arrays(starts, stops))
    if ((starts < 0) | (stops <= starts) | (stops > len(outcome))).any():
        raise ForecheckError("Every window must hold some of the rows, and lie within them.")
    coefficients = np.empty((len(stops), len(regressors)))
    if not _fit_windows(regressors, outcome, float(level), starts, stops, coefficients):
        raise ForecheckError(UNVERIFIED)
    return coefficients


@kernel
def _fit_windows(
    regressors: np.ndarray,
    outcome: np.ndarray,
    level: float,
    starts: np.ndarray,
    stops: np.ndarray,
    coefficients: np.ndarray,
) -> bool:
    size = len(regressors)
    weights, last = np.empty(len(outcome)), np.zeros(size)
    for window in range(len(stops)):
        for i in range(len(outcome)):
            weights[i] = starts[window] <= i < stops[window]
        solution = fit(regressors, outcome, level, weights, last)
        stale = False
        for a in range(size):
            stale |= last[a] != 0 and not solution.identified[a]
        if stale:  # A column that has become redundant must not keep its old coefficient.
            solution = fit(regressors, outcome, level, weights, np.zeros(size))
        if not solution.verified:
            return False
        last = solution.coefficients
        for a in range(size):
            coefficients[window, a] = last[a]
    return True


def _checked(y: ArrayLike, X: ArrayLike, level: float) -> tuple[np.ndarray, np.ndarray]:
    outcome, design = _finite(y, "y"), _finite(X, "X")
    if design.ndim == 1:
        design = design[:, None]
    if outcome.ndim != 1 or design.ndim != 2 or len(design) != len(outcome) or not design.size:
        raise ForecheckError(
            f"y must be [row] and X [row, regressor], not {outcome.shape} and {design.shape}."
        )
    if not 0 < level < 1:
        raise ForecheckError(f"The level {level} is outside (0, 1).")
    return outcome, np.array(design.T, order="C")


def _finite(values: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.array(values, dtype=float, order="C", ndmin=1)
    except (TypeError, ValueError) as error:
        raise ForecheckError(f"{name} must be numbers: {error}") from None
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0, 0]
        raise ForecheckError(f"{name} is missing or infinite in row {row + 1}.")
    return array
