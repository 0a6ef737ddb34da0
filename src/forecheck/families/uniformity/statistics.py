"""Tests that ranks between 0 and 1 are uniform."""

from functools import lru_cache

import numpy as np
from scipy.special import chdtrc

from forecheck.numerics.bootstrap.streams import stream

_EXACT_BELOW, _EXACT_DRAWS = 100, 100_000


def smooth_terms(ranks: np.ndarray) -> np.ndarray:
    """[polynomial, ...]: Neyman's (1937) first four, summed over the last axis; each is normal."""
    s = 2 * ranks - 1
    square = s * s
    terms = (
        3**0.5 * s,
        5**0.5 * (3 * square - 1) / 2,
        7**0.5 * s * (5 * square - 3) / 2,
        3 * ((35 * square - 30) * square + 3) / 8,
    )
    return np.array([term.sum(axis=-1) for term in terms]) / np.sqrt(ranks.shape[-1])


def far_tail(statistic: float, dates: int) -> float:
    """The smooth test's p-value for use among many: on few dates, χ²(4) has too thin a tail."""
    pvalue = float(chdtrc(4, statistic))
    if dates >= _EXACT_BELOW or pvalue > 0.02:
        return pvalue
    return max(pvalue, float(np.mean(_smooth_law(dates) >= statistic)))


@lru_cache(maxsize=128)
def _smooth_law(dates: int) -> np.ndarray:
    rng = stream(0, "smooth test", dates)
    chunks = (smooth_terms(rng.random((_EXACT_DRAWS // 50, dates))) for _ in range(50))
    return np.concatenate([np.square(terms).sum(axis=0) for terms in chunks])


def knueppel(ranks: np.ndarray) -> float:
    """Knüppel's (2015) statistic of four raw moments, which is χ²(4) under serial dependence."""
    r, dates = 12**0.5 * (ranks - 0.5), len(ranks)
    statistic = 0.0
    for pair in (np.column_stack([r, r**3]), np.column_stack([r**2 - 1, r**4 - 1.8])):
        angles = 6 * np.pi * np.arange(1, dates) / (5 * _bandwidth(pair))
        weights = 3 * (np.sin(angles) / angles - np.cos(angles)) / angles**2
        kernel = np.r_[weights[::-1], 1, weights]
        smoothed = np.column_stack([np.convolve(column, kernel, "valid") for column in pair.T])
        means, variance = pair.mean(axis=0), pair.T @ smoothed / (dates - 1)
        statistic += dates * means @ np.linalg.pinv(variance) @ means
    return float(statistic)


def _bandwidth(pair: np.ndarray) -> int:
    """Andrews's (1991), from each column's AR(1) without a constant."""
    slopes = np.minimum((pair[1:] * pair[:-1]).sum(axis=0) / (pair[:-1] ** 2).sum(axis=0), 0.999)
    noise = np.mean((pair[1:] - slopes * pair[:-1]) ** 2, axis=0) ** 2
    ratio = (4 * slopes**2 * noise / (1 - slopes) ** 8).sum() / (noise / (1 - slopes) ** 4).sum()
    return max(int(np.ceil(1.3221 * (len(pair) * ratio) ** 0.2)), 1)
