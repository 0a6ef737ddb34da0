"""The level, depth and slope of exceptions, and their law if VaR and shortfall are right."""

from functools import lru_cache

import numpy as np
import pandas as pd

from forecheck.numerics.bootstrap.streams import stream

NAMES = ("level", "depth", "slope")
_SHAPE = (
    0.1  # of the generalised Pareto depths; the statistics are studentised, so it matters little
)
_TIE = 1e-12
_MOST_AT_ONCE = 2_000_000


def statistics(depths: np.ndarray, ranks: np.ndarray, dates: int, tail: float) -> np.ndarray:
    """[statistic, ...] from the exceptions along the last axis, where a depth of 0 is none.

    `ranks` are those of the exceptions' dates, scaled to a mean square of 1 over all dates.
    """
    count, total = (depths > 0).sum(axis=-1), depths.sum(axis=-1)
    squares = np.einsum("...i,...i", depths, depths)
    return np.array(
        [
            _ratio(total / tail - dates, squares / tail**2 - 2 * total / tail + dates),
            _ratio(total - count, squares - 2 * total + count),
            _ratio(np.einsum("...i,...i", depths, ranks), squares),
        ]
    )


def centred_ranks(shortfall: np.ndarray) -> np.ndarray:
    """From the mildest to the deepest; all 0 if it is constant."""
    ranks = pd.Series(-shortfall).rank().to_numpy() - (len(shortfall) + 1) / 2
    return ranks / (np.sqrt(np.mean(ranks**2)) or 1)


def tail_pvalues(
    found: np.ndarray, ranks: np.ndarray, tail: float, draws: int, seed: int
) -> np.ndarray:
    """[upper or lower, statistic]."""
    beyond, step = np.zeros((2, 3)), max(1, _MOST_AT_ONCE // _most_exceptions(len(ranks), tail))
    for start in range(0, draws, step):
        places, depths, fixed = _exceptions(len(ranks), tail, min(step, draws - start), seed, start)
        slopes = _ratio(np.einsum("ij,ij->i", depths, ranks[places]), fixed[2])
        gaps = np.array([*fixed[:2], slopes]) - found[:, None]
        beyond += [(gaps >= -_TIE).sum(axis=1), (gaps <= _TIE).sum(axis=1)]
    return (1 + beyond) / (1 + draws)


def _most_exceptions(dates: int, tail: float) -> int:
    return min(dates, int(dates * tail + 6 * np.sqrt(dates * tail) + 6))


@lru_cache(maxsize=4)
def _exceptions(
    dates: int, tail: float, draws: int, seed: int, start: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Their dates and depths, and what the ranks do not change. Gaps between them are geometric."""
    rng, shape = (
        stream(seed, "shortfall", dates, tail, start),
        (draws, _most_exceptions(dates, tail)),
    )
    places = (
        np.cumsum(1 + (rng.standard_exponential(shape) / -np.log1p(-tail)).astype(np.int32), axis=1)
        - 1
    )
    depths = (
        (1 / _SHAPE - 1) * np.expm1(_SHAPE * rng.standard_exponential(shape)) * (places < dates)
    )
    level, depth, _ = statistics(depths, depths, dates, tail)
    return np.minimum(places, dates - 1), depths, np.array([level, depth, (depths**2).sum(axis=1)])


def _ratio(total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    return total / np.sqrt(np.where(squares > _TIE, squares, np.inf))
