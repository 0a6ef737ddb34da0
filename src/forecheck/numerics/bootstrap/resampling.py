"""The moving block bootstrap of Künsch (1989)."""

import numpy as np

from forecheck.numerics.compiled import kernel


def block_starts(generator: np.random.Generator, dates: int, length: int, draws: int) -> np.ndarray:
    """[draw, block]: floor(dates / length) starts, uniform on every place where a block fits."""
    return generator.integers(dates - length + 1, size=(draws, dates // length), dtype=np.int32)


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
