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
