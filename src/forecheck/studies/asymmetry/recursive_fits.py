"""Quantile and expectile regressions on a growing sample, for the 12 million fits of Table 1.

Both give [window, coefficient] for the rows :first, :first + 1, ... up to all but the last row,
with NaN for a fit that fails. `regressors` are [regressor, row].
"""

import numpy as np

from forecheck.numerics.compiled import kernel, summing_kernel
from forecheck.numerics.gmm.small_matrices import factorise, solve

_MAX_ROUNDS = 100


@kernel
def expanding_expectiles(
    outcome: np.ndarray, regressors: np.ndarray, level: float, first: int
) -> np.ndarray:
    """Reweigh until no residual changes sign: the exact minimum of sum |level - 1(u < 0)| u²."""
    size, rows = regressors.shape
    coefficients = np.full((rows - first, size), np.nan)
    products, right = np.zeros((size, size)), np.zeros(size)
    factor, beta = np.empty((size, size)), np.zeros(size)
    weights, wanted = np.zeros(rows), np.empty(rows)
    for stop in range(first, rows):
        for _ in range(_MAX_ROUNDS):
            if not _reweigh(outcome, regressors, beta, level, stop, weights, wanted):
                for a in range(size):
                    coefficients[stop - first, a] = beta[a]
                break
            for t in range(stop):
                if wanted[t] != weights[t]:
                    for a in range(size):
                        change = (wanted[t] - weights[t]) * regressors[a, t]
                        right[a] += change * outcome[t]
                        for b in range(a + 1):
                            products[a, b] += change * regressors[b, t]
                    weights[t] = wanted[t]
            for a in range(size):
                beta[a] = right[a]
                for b in range(a + 1):
                    factor[a, b] = products[a, b]
            if not factorise(factor):
                return coefficients
            solve(factor, beta)
    return coefficients


@summing_kernel
def _reweigh(
    outcome: np.ndarray,
    regressors: np.ndarray,
    beta: np.ndarray,
    level: float,
    stop: int,
    weights: np.ndarray,
    wanted: np.ndarray,
) -> int:
    """Fill `wanted` with the weights at `beta`, and count those that differ from `weights`."""
    for t in range(stop):
        wanted[t] = outcome[t]
    for a in range(len(beta)):
        coefficient = beta[a]
        for t in range(stop):
            wanted[t] -= coefficient * regressors[a, t]
    changes = 0
    for t in range(stop):
        wanted[t] = 1 - level if wanted[t] < 0 else level
        changes += wanted[t] != weights[t]
    return changes


@kernel
def expanding_quantiles(
    outcome: np.ndarray, regressors: np.ndarray, level: float, first: int
) -> np.ndarray:
    """A simplex for three regressors and data without ties, which carries on as each row comes.

    That makes it ten times as fast here as the general `window_regressions`.
    """
    rows = len(outcome)
    coefficients = np.full((rows - first, 3), np.nan)
    basis, inverse, beta, pull = np.arange(3), np.empty((3, 3)), np.empty(3), np.zeros(3)
    sides, nearness = np.zeros(rows), np.empty(rows)  # a row's side is 0 while it is in the basis
    _interpolate(outcome, regressors, basis, inverse, beta)
    for stop in range(4, rows):
        new = stop - 1
        fitted = (
            beta[0] * regressors[0, new]
            + beta[1] * regressors[1, new]
            + beta[2] * regressors[2, new]
        )
        sides[new] = 1.0 if outcome[new] > fitted else -1.0
        for a in range(3):
            pull[a] += (level - (sides[new] < 0)) * regressors[a, new]
        for _ in range(_MAX_ROUNDS):
            # Optimal if the basis can balance the pull with weights in [level - 1, level].
            leaving, side, worst = -1, 0.0, 1e-10
            for j in range(3):
                weight = -(
                    inverse[j, 0] * pull[0] + inverse[j, 1] * pull[1] + inverse[j, 2] * pull[2]
                )
                excess = max(weight - level, level - 1 - weight)
                if excess > worst:
                    leaving, side, worst = j, 1.0 if weight > level else -1.0, excess
            if leaving < 0:
                if stop >= first:
                    for a in range(3):
                        coefficients[stop - first, a] = beta[a]
                break
            entering = _first_crossed(
                outcome, regressors, beta, inverse[leaving], side, sides, stop, nearness
            )
            for a in range(3):
                pull[a] += (level - (side < 0)) * regressors[a, basis[leaving]]
                pull[a] -= (level - (sides[entering] < 0)) * regressors[a, entering]
            sides[basis[leaving]], sides[entering], basis[leaving] = side, 0.0, entering
            _interpolate(outcome, regressors, basis, inverse, beta)
    return coefficients


@kernel
def _interpolate(
    outcome: np.ndarray,
    regressors: np.ndarray,
    basis: np.ndarray,
    inverse: np.ndarray,
    beta: np.ndarray,
) -> None:
    """Pass `beta` through the basis. `inverse[j]` moves the fit by one at row j of it alone."""
    for j in range(3):
        u, v, determinant = basis[(j + 1) % 3], basis[(j + 2) % 3], 0.0
        for a in range(3):
            b, c = (a + 1) % 3, (a + 2) % 3
            inverse[j, a] = (
                regressors[b, u] * regressors[c, v] - regressors[c, u] * regressors[b, v]
            )
            determinant += inverse[j, a] * regressors[a, basis[j]]
        for a in range(3):
            inverse[j, a] /= determinant
    for a in range(3):
        beta[a] = 0.0
        for j in range(3):
            beta[a] += inverse[j, a] * outcome[basis[j]]


@summing_kernel
def _first_crossed(
    outcome: np.ndarray,
    regressors: np.ndarray,
    beta: np.ndarray,
    edge: np.ndarray,
    side: float,
    sides: np.ndarray,
    stop: int,
    nearness: np.ndarray,
) -> int:
    """The row that the fit meets first as it moves by -side times `edge`."""
    b0, b1, b2, e0, e1, e2 = beta[0], beta[1], beta[2], edge[0], edge[1], edge[2]
    for t in range(stop):
        x0, x1, x2 = regressors[0, t], regressors[1, t], regressors[2, t]
        distance = abs(outcome[t] - b0 * x0 - b1 * x1 - b2 * x2) + 1e-300
        nearness[t] = -side * sides[t] * (e0 * x0 + e1 * x1 + e2 * x2) / distance
    row, nearest = 0, 0.0
    for t in range(stop):
        if nearness[t] > nearest:
            row, nearest = t, nearness[t]
    return row
