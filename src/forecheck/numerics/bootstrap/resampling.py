"""The moving block bootstrap of Künsch (1989)."""

import numpy as np

from forecheck.numerics.compiled import kernel, or_in_numpy


def block_starts(generator: np.random.Generator, dates: int, length: int, draws: int) -> np.ndarray:
    """[draw, block]: floor(dates / length) starts, uniform on every place where a block fits."""
    return generator.integers(dates - length + 1, size=(draws, dates // length), dtype=np.int32)


def _counts_in_numpy(starts: np.ndarray, dates: int, length: int) -> np.ndarray:
    opened = np.zeros((length + dates, len(starts)), np.uint16)
    np.add.at(opened, (length + starts.T, np.arange(len(starts))), 1)
    opened = np.cumsum(opened, axis=0, dtype=np.uint16)
    return opened[length:] - opened[:-length]


@or_in_numpy(_counts_in_numpy)
@kernel
def block_counts(starts: np.ndarray, dates: int, length: int) -> np.ndarray:
    """[date, draw]: how often each resample holds each date."""
    draws, blocks = starts.shape
    counts = np.zeros((dates, draws), np.uint16)
    for draw in range(draws):
        for block in range(blocks):
            counts[starts[draw, block], draw] += 1
    # Sums over the last `length` starts, by a running total. Wrapping around is harmless.
    for date in range(1, dates):
        now, before = counts[date], counts[date - 1]
        for draw in range(draws):
            now[draw] += before[draw]
    for date in range(dates - 1, length - 1, -1):
        now, before = counts[date], counts[date - length]
        for draw in range(draws):
            now[draw] -= before[draw]
    return counts


def block_sums(values: np.ndarray, length: int) -> np.ndarray:
    """[start, ...]: the sum of each block of rows."""
    totals = np.cumsum(np.concatenate([np.zeros_like(values[:1]), values]), axis=0)
    return totals[length:] - totals[:-length]


def _moments_in_numpy(sums: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    powers, totals = np.array([sums, sums**2]), np.zeros((2, len(starts), sums.shape[1]))
    for start in starts.T:
        totals += powers.take(start, axis=1)
    mean, square = totals / starts.shape[1]
    return mean, np.maximum(square - mean**2, 0)


@or_in_numpy(_moments_in_numpy)
@kernel
def block_moments(sums: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[draw, column] each: the mean of a resample's block sums, and their variance."""
    draws, blocks = starts.shape
    mean, variance = np.zeros((draws, sums.shape[1])), np.zeros((draws, sums.shape[1]))
    for draw in range(draws):
        for block in range(blocks):
            start = starts[draw, block]
            for k in range(sums.shape[1]):
                mean[draw, k] += sums[start, k]
                variance[draw, k] += sums[start, k] * sums[start, k]
        for k in range(sums.shape[1]):
            mean[draw, k] /= blocks
            variance[draw, k] = max(variance[draw, k] / blocks - mean[draw, k] ** 2, 0.0)
    return mean, variance
