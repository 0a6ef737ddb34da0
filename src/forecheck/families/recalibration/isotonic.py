"""Isotonic quantile regression."""

import numpy as np

from forecheck.numerics.compiled import kernel


def isotonic_quantiles(x: np.ndarray, y: np.ndarray, level: float) -> tuple[np.ndarray, ...]:
    """The non-decreasing function of x with the least quantile loss for y; the lowest if several.

    Returns the distinct x, the function's values at them, and each row's place among them.
    """
    distinct, place = np.unique(x, return_inverse=True)
    candidates, rank = np.unique(y, return_inverse=True)
    order = np.argsort(place, kind="stable")
    edges = np.searchsorted(place[order], np.arange(len(distinct) + 1))
    return distinct, candidates[_ranks(rank[order], edges, len(candidates), level)], place


@kernel
def _ranks(rank: np.ndarray, edges: np.ndarray, candidates: int, level: float) -> np.ndarray:
    """Each group's fitted value is one of the outcomes: find its rank by bisection.

    The groups whose fit exceeds an outcome are the tail that gains most from being raised above
    it. So each pass halves every range of ranks, and n log n steps are enough.
    """
    groups = len(edges) - 1
    low, high = np.zeros(groups, np.int64), np.full(groups, candidates - 1)
    span = candidates
    while span > 1:
        stop = groups
        while stop > 0:
            bottom, top = low[stop - 1], high[stop - 1]
            middle = (bottom + top) // 2
            start, split, above, best = stop, stop, 0, 0.0
            while start > 0 and low[start - 1] == bottom:
                start -= 1
                for row in range(edges[start], edges[start + 1]):
                    above += rank[row] > middle
                gain = above - (1 - level) * (edges[stop] - edges[start])
                if gain > best + 1e-9 and bottom < top:
                    split, best = start, gain
            for group in range(start, split):
                high[group] = middle
            for group in range(split, stop):
                low[group] = middle + 1
            stop = start
        span = (span + 1) // 2
    return low
