"""Giacomini and Rossi's (2010) fluctuation statistic, with forecheck's variance and null law."""

from functools import lru_cache

import numpy as np

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.numerics.bootstrap.streams import stream

_MOST_AT_ONCE = 500_000


def require_dates(dates: int, overlap: int) -> None:
    if dates < (needed := max(60, 15 * overlap)):
        message = f"Too few dates: there are {dates}, and a test over time needs {needed}."
        raise ForecheckError(message, code=TOO_FEW_DATES)


def window_of(dates: int) -> int:
    return round(0.3 * dates)


def moving_sums(values: np.ndarray, length: int, pad: int = 0) -> np.ndarray:
    """Along the last axis, with `pad` zeros at each end."""
    totals = np.cumsum(np.pad(values, [(0, 0)] * (values.ndim - 1) + [(pad + 1, pad)]), axis=-1)
    return totals[..., length:] - totals[..., :-length]


def fluctuations(values: np.ndarray, overlap: int) -> np.ndarray:
    """Each window's sum, scaled by Bartlett's variance of the whole sample."""
    dates = values.shape[-1]
    bandwidth, window = max(2 * overlap, int(np.ceil(dates ** (1 / 3) - 1e-9))), window_of(dates)
    sums = moving_sums(values - values.mean(axis=-1, keepdims=True), bandwidth, bandwidth - 1)
    variance = np.square(sums).sum(axis=-1, keepdims=True) / (dates * bandwidth)
    return moving_sums(values, window) / np.sqrt(window * np.maximum(variance, 1e-300))


@lru_cache(maxsize=64)
def null_statistics(dates: int, overlap: int, draws: int, seed: int) -> np.ndarray:
    """The largest fluctuation of each of so many series of overlapping sums of normals."""
    rng, found = stream(seed, "fluctuation", dates, overlap), []
    for start in range(0, draws, step := max(1, _MOST_AT_ONCE // dates)):
        shocks = rng.standard_normal((min(step, draws - start), dates + overlap - 1))
        found.append(np.abs(fluctuations(moving_sums(shocks, overlap), overlap)).max(axis=1))
    return np.concatenate(found)
