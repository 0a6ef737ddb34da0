"""The nearest point of the non-negative orthant, in the metric of a covariance matrix.

scipy's `nnls` solves the same problem. It is not used because the weights of one p-value take
thousands of projections, and because it needs the inverse of a matrix that may be nearly singular.
"""

import numpy as np

from forecheck.numerics.compiled import inline_kernel, kernel

_TOLERANCE = 1e-10


@kernel
def project_rows(points: np.ndarray, correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row: the least (point - u)' C⁻¹ (point - u) over u >= 0, and how many u are zero.

    The distance is NaN if the search does not end. It is Lawson and Hanson's active-set method.
    The dual minimises w'Cw / 2 + w'point over w >= 0. Then u = point + Cw is zero where w is not.
    """
    count, size = points.shape
    distances, zeros = np.empty(count), np.empty(count, np.int64)
    active, taken = np.empty(size, np.int64), np.empty(size, np.bool_)
    weights, trial = np.empty(size), np.empty(size)
    factor, forward = np.empty((size, size)), np.empty(size)
    for row in range(count):
        point, used, distance = points[row], 0, np.nan
        for j in range(size):
            taken[j] = False
        for _ in range(30 * size):
            entering, worst = -1, -_TOLERANCE
            for j in range(size):
                if not taken[j]:
                    slack = point[j]
                    for a in range(used):
                        slack += correlation[j, active[a]] * weights[a]
                    if slack < worst:
                        entering, worst = j, slack
            if entering < 0:
                distance = 0.0
                for a in range(used):
                    distance += forward[a] ** 2
                break
            active[used], weights[used], taken[entering] = entering, 0.0, True
            unchanged, used = used, used + 1
            while True:
                _solve(point, correlation, active, unchanged, used, factor, forward, trial)
                leaving, step = -1, 1.0
                for a in range(used):
                    if trial[a] < 0 and weights[a] / (weights[a] - trial[a]) <= step:
                        leaving, step = a, weights[a] / (weights[a] - trial[a])
                for a in range(used):
                    weights[a] += step * (trial[a] - weights[a])
                if leaving < 0:
                    break
                taken[active[leaving]] = False
                unchanged, used = leaving, used - 1
                for a in range(leaving, used):
                    active[a], weights[a] = active[a + 1], weights[a + 1]
        distances[row], zeros[row] = distance, used
    return distances, zeros


@inline_kernel
def _solve(
    point: np.ndarray,
    correlation: np.ndarray,
    active: np.ndarray,
    unchanged: int,
    used: int,
    factor: np.ndarray,
    forward: np.ndarray,
    solution: np.ndarray,
) -> None:
    """Solve Cw = -point on the active set. The first rows of its Cholesky factor still hold."""
    for a in range(unchanged, used):
        target = -point[active[a]]
        for b in range(a + 1):
            total = correlation[active[a], active[b]]
            for c in range(b):
                total -= factor[a, c] * factor[b, c]
            if b < a:
                factor[a, b] = total / factor[b, b]
                target -= factor[a, b] * forward[b]
            else:
                # The floor lets a constraint replace one that it all but repeats.
                factor[a, a] = np.sqrt(max(total, 1e-14))
        forward[a] = target / factor[a, a]
    for a in range(used - 1, -1, -1):
        total = forward[a]
        for b in range(a + 1, used):
            total -= factor[b, a] * solution[b]
        solution[a] = total / factor[a, a]
