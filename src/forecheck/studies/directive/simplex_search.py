"""The spline test as Schmidt, Katzfuss and Gneiting ran it: 500 evaluations of a simplex search.

With the outcome as its state, the spline's objective mostly has no minimum: it falls towards zero
as the parameters grow. So published rejection rates depend on where the search is stopped, and
only the same search reproduces them. This is Nelder and Mead's, in Nash's (1990) variant.
"""

from typing import NamedTuple

import numpy as np

from forecheck.numerics.compiled import inline_kernel, inner_kernel, kernel
from forecheck.numerics.gmm.identification import SPLINE
from forecheck.numerics.gmm.small_matrices import whiten
from forecheck.numerics.gmm.two_step import BuiltIn

Single = np.float32
EVALUATIONS = 500
_LANES = 16
_TOLERANCE = 1.490116119384766e-08


class StoppedSpline(NamedTuple):
    """An `Identification` whose search may end before it converges. It logs which did."""

    data: np.ndarray
    converged: list[bool]

    def values(self, theta: np.ndarray) -> np.ndarray:
        return BuiltIn(SPLINE, self.data).values(theta)

    def minimise(
        self, instruments: np.ndarray, factor: np.ndarray, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        theta, objective, converged = _simplex(_packed(self.data, instruments), factor, start)
        self.converged.append(converged)
        return theta, objective


def _packed(data: np.ndarray, instruments: np.ndarray) -> np.ndarray:
    """Both in single precision, which is 2.5 times as fast, in rows that fill whole cache lines."""
    rows, dates = len(data) + len(instruments), data.shape[1]
    width = -(-dates // _LANES) * _LANES
    room = np.zeros(rows * width + _LANES, Single)
    offset = -room.ctypes.data // room.itemsize % _LANES
    packed = room[offset : offset + rows * width].reshape(rows, width)
    packed[: len(data), :dates], packed[len(data) :, :dates] = data, instruments / dates
    return packed


@inline_kernel
def _odds(factor: Single, intercept: Single, slope: Single, state: Single) -> Single:
    """factor exp(-intercept - slope state), to seven digits.

    The exponent stays within ±27, so that a product of three is finite.
    """
    x = min(max(-intercept - slope * state, Single(-27)), Single(27))
    doublings = np.rint(x * Single(1.442695041))
    r = x - doublings * Single(0.693147181)
    tail = Single(1 / 6) + r * (Single(1 / 24) + r * (Single(1 / 120) + r * Single(1 / 720)))
    series = Single(factor + factor * r * (Single(1) + r * (Single(1 / 2) + r * tail)))
    return np.int32(series.view(np.int32) + (np.int32(doublings) << 23)).view(np.float32)


@inner_kernel
def _objective(
    theta: np.ndarray, packed: np.ndarray, factor: np.ndarray, sums: np.ndarray
) -> float:
    """The spline and its seven moments, written out for one pass with a single division."""
    intercepts = Single(theta[0]), Single(theta[2]), Single(theta[4])
    slopes = Single(theta[1]), Single(theta[3]), Single(theta[5])
    a = b = c = d = e = f = g = Single(0)
    one = Single(1)
    for t in range(packed.shape[1]):
        first = _odds(Single(3), intercepts[0], slopes[0], packed[0, t])
        second = _odds(Single(2), intercepts[1], slopes[1], packed[0, t])
        third = _odds(one, intercepts[2], slopes[2], packed[0, t])
        inner = (one + second) * (one + third)
        rest = packed[2, t] * (one + third) + second * (packed[3, t] + third * packed[4, t])
        value = (packed[1, t] * inner + first * rest) / ((one + first) * inner)
        a += value * packed[5, t]
        b += value * packed[6, t]
        c += value * packed[7, t]
        d += value * packed[8, t]
        e += value * packed[9, t]
        f += value * packed[10, t]
        g += value * packed[11, t]
    sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6] = a, b, c, d, e, f, g
    whiten(factor, sums)
    total = 0.0
    for moment in sums:
        total += (2 * moment) ** 2
    return total


@kernel
def _blend(out: np.ndarray, origin: np.ndarray, point: np.ndarray, reach: float) -> None:
    for j in range(len(out)):
        out[j] = (1 - reach) * origin[j] + reach * point[j]


@kernel
def _simplex(
    packed: np.ndarray, factor: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, float, bool]:
    size, sums = len(start), np.empty(len(factor))
    points, heights = np.empty((size + 1, size)), np.empty(size + 1)
    centre, mirrored, trial = np.empty(size), np.empty(size), np.empty(size)
    for k in range(size + 1):
        for j in range(size):
            points[k, j] = start[j] + (0.1 if k == j + 1 else 0.0)
        heights[k] = _objective(points[k], packed, factor, sums)
    close, used, best = _TOLERANCE * (heights[0] + _TOLERANCE), size + 1, 0
    while used <= EVALUATIONS:
        worst = best
        for k in range(size + 1):
            best = k if heights[k] < heights[best] else best
            worst = k if heights[k] > heights[worst] else worst
        if heights[worst] <= heights[best] + close:
            return points[best], heights[best], True
        for j in range(size):
            centre[j] = -points[worst, j] / size
            for k in range(size + 1):
                centre[j] += points[k, j] / size
        _blend(mirrored, centre, points[worst], -1.0)
        height = _objective(mirrored, packed, factor, sums)
        improved = height < heights[worst]
        if improved:
            _blend(points[worst], centre, mirrored, 1.0)
            heights[worst] = height
        _blend(trial, centre, points[worst], 2.0 if height < heights[best] else 0.5)
        height, used = _objective(trial, packed, factor, sums), used + 2
        if height < heights[worst]:
            _blend(points[worst], centre, trial, 1.0)
            heights[worst] = height
        elif not improved:
            for k in range(size + 1):
                if k != best:
                    _blend(points[k], points[best], points[k], 0.5)
                    heights[k], used = _objective(points[k], packed, factor, sums), used + 1
    return points[best], heights[best], False
