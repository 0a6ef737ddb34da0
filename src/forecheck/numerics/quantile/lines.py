"""The simplex for a constant and one regressor, under many weightings at once, without compiling.

A small sample is solved far sooner like this than the general solver is compiled. A vertex is a
line through two rows, and a step turns it about one of them to a new partner. Ties are broken and
edges are chosen as in the general solver, which gets the samples that have many optimal lines.
That one is faster once it is compiled, so this one is used only within `sparing_the_compiler`.
"""

import numpy as np

from forecheck.numerics.compiled import spares_the_compiler
from forecheck.numerics.quantile.bootstrap import Resampled, resampled_regressions
from forecheck.numerics.quantile.regression import window_regressions

MOST_WEIGHTS = 2_000_000  # rows times weightings
_FLAT = 1e-11  # of the total pull on a line
_JITTER = 1e-11  # of a typical outcome
_MOST_TURNS = 50


def resampled_lines(
    regressors: np.ndarray, outcomes: np.ndarray, levels: np.ndarray, counts: np.ndarray
) -> Resampled:
    """`resampled_regressions`, for cells whose regressors are a constant and one more."""
    cells, weights = len(regressors), np.ascontiguousarray(counts.T, float)
    found = Resampled(
        np.empty((cells, 2)),
        np.ones((cells, 2), bool),
        np.empty((cells, 2, len(weights))),
        np.zeros(cells, np.int64),
    )
    left = []
    for cell in range(cells):
        try:
            lines = _Lines(regressors[cell, 1], outcomes[cell], levels[cell])
            sample = lines.only_best(np.ones(len(counts)))
            drawn, _ = lines.descend(sample, weights)
        except _Unsuited:
            left.append(cell)
            continue
        found.coefficients[cell] = lines.through(sample)
        found.deviations[cell] = lines.through(drawn) - found.coefficients[cell, :, None]
    if left:
        solved = resampled_regressions(regressors[left], outcomes[left], levels[left], counts)
        for whole, part in zip(found, solved, strict=True):
            whole[left] = part
    return found


def window_lines(
    y: np.ndarray, x: np.ndarray, level: float, starts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    """`window_regressions` of `y` on a constant and `x`."""
    try:
        if not spares_the_compiler():
            raise _Unsuited
        lines, rows = _Lines(x, y, level), np.arange(len(y))
        weights = ((starts[:, None] <= rows) & (rows < stops[:, None])).astype(float)
        pairs, flat = lines.descend(lines.only_best(weights[0]), weights)
        for window in np.flatnonzero(flat):  # Of several optimal lines, the nearest to the last.
            pairs[:, [window]], _ = lines.descend(pairs[:, window - 1], weights[[window]])
    except _Unsuited:
        return window_regressions(y, np.column_stack([np.ones(len(x)), x]), level, starts, stops)
    return lines.through(pairs).T


class _Unsuited(Exception):
    """The sample is left to the general solver."""


class _Lines:
    """About a pivot, the best slope is a weighted quantile of the slopes to the other rows."""

    def __init__(self, x: np.ndarray, y: np.ndarray, level: float) -> None:
        size = np.median(np.abs(y))
        varied = 2 * min(len(np.unique(x)), len(np.unique(y))) > len(x)
        in_scale = np.abs(x).max() < 1e3 * x.std() and np.abs(y).max() < 1e3 * size
        if not (varied and in_scale):
            raise _Unsuited
        self._x, self._y, self._level = x, y, level
        jittered = y + _JITTER * size * np.random.default_rng(0).uniform(-1, 1, len(y))
        runs, rises = x - x[:, None], jittered - jittered[:, None]
        slopes = np.divide(rises, runs, out=np.zeros_like(runs), where=runs != 0)
        self._order = np.argsort(slopes, axis=1)  # [pivot, place]
        self._places = np.argsort(self._order, axis=1)  # [pivot, row]
        self._levers = np.take_along_axis(np.abs(runs), self._order, axis=1)
        self._needs = np.abs(runs) * np.where(runs > 0, level, 1 - level)
        self._lengths = np.linalg.norm(runs, axis=1)

    def through(self, pairs: np.ndarray) -> np.ndarray:
        """[intercept or slope, ...]"""
        x, y, (one, other) = self._x, self._y, np.sort(pairs, axis=0)
        slopes = (y[other] - y[one]) / (x[other] - x[one])
        return np.array([y[one] - slopes * x[one], slopes])

    def only_best(self, weights: np.ndarray) -> np.ndarray:
        start = np.array([self._x.argmin(), self._x.argmax()])
        pairs, flat = self.descend(start, weights[None])
        if flat[0]:
            raise _Unsuited
        return pairs[:, 0]

    def descend(self, start: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From one pair of rows to the best, [2, weighting], and whether another is as good."""
        moving = np.arange(len(weights))
        turns = (self._turn(pivot, other, weights) for pivot, other in (start, start[::-1]))
        partners, gains, flats = map(np.array, zip(*turns, strict=True))
        steeper = gains.argmax(axis=0)
        pairs = np.array([start[steeper], partners[steeper, moving]])
        flat, moving = flats[0] | flats[1], np.flatnonzero(gains.any(axis=0))
        was_flat = flats[steeper[moving], moving]
        for _ in range(_MOST_TURNS):
            if not len(moving):
                return pairs, flat
            before, pivot = pairs[:, moving]
            partner, _, is_flat = self._turn(pivot, before, weights[moving])
            pairs[:, moving], flat[moving] = (pivot, partner), was_flat | is_flat
            moving, was_flat = moving[partner != before], is_flat[partner != before]
        raise _Unsuited

    def _turn(
        self, pivot: np.ndarray, partner: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The nearest best partner, how steep the way there is, and whether there are several."""
        each = np.arange(len(weights))
        needed = np.einsum("...j,...j->...", weights, self._needs[pivot])
        passed = weights.take(self._order[pivot] + weights.shape[1] * each[:, None])
        passed *= self._levers[pivot]
        place = self._places[pivot, partner]
        pull = passed[each, place]
        np.cumsum(passed, axis=1, out=passed)
        rounding = _FLAT * passed[:, -1]
        if not rounding.all():  # a weighting with a single value of x
            raise _Unsuited
        first, last = (
            (passed > (needed + r)[:, None]).argmax(axis=1) for r in (-rounding, rounding)
        )
        best, short = np.clip(place, first, last), needed - passed[each, place]
        gain = np.maximum(short, -short - pull) * (best != place) / self._lengths[pivot]
        return self._order[pivot, best], gain, first != last
