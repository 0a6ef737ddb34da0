"""Engle and Manganelli's (2004) dynamic quantile test, with a Monte Carlo p-value."""

import numpy as np

from forecheck.numerics.compiled import kernel, or_in_numpy

LAGS = 4


def dynamic_quantile(
    exceptions: np.ndarray, forecasts: np.ndarray, rate: float, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """[statistic or p-value, sample], from arrays of [sample, date].

    Exception minus `rate` is regressed on a constant, four lags and the forecast. The statistic is
    the explained sum of squares over rate (1 - rate). Each draw makes new, independent exceptions
    and keeps the forecasts.
    """
    samples, dates = exceptions.shape
    centred = forecasts[:, LAGS:] - forecasts[:, LAGS:].mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1)
    varies = lengths > 1e-12 * np.linalg.norm(forecasts, axis=1)
    # Zeros on both sides spare the kernel its tests for the ends.
    padded = np.zeros((dates + LAGS, samples))
    padded[LAGS:dates, varies] = centred[varies].T / lengths[varies]

    statistics = np.empty(samples)
    for sample, row in enumerate(exceptions):
        own = np.ascontiguousarray(padded[:, sample : sample + 1])
        statistics[sample] = _statistics(np.flatnonzero(row)[None, :].copy(), own, rate)[0, 0]
    at_least, enough = np.zeros(samples), int(dates * rate + 8 * np.sqrt(dates * rate)) + 12
    batch = max(1, 1_000_000 // enough)
    for done in range(0, draws, batch):
        gaps = rng.geometric(rate, (min(batch, draws - done), min(enough, dates)))
        drawn = _statistics(np.minimum(gaps, dates + 1).cumsum(axis=1) - 1, padded, rate)
        at_least += (drawn >= statistics - 1e-9 * (1 + statistics)).sum(axis=0)
    return np.array([statistics, (1 + at_least) / (1 + draws)])


def _statistics_in_numpy(positions: np.ndarray, forecasts: np.ndarray, rate: float) -> np.ndarray:
    dates, lags = len(forecasts) - LAGS, range(LAGS + 1)
    hits, rows = np.zeros((len(positions), dates + 1), bool), dates - LAGS
    np.put_along_axis(hits, np.minimum(positions, dates), True, axis=1)
    lagged = [hits[:, LAGS - lag : dates - lag] for lag in lags]
    cross = [np.einsum("dr,sr->sd", own, forecasts[LAGS:dates].T.copy()) for own in lagged]
    bits = [np.packbits(own, axis=1).T.copy() for own in lagged]
    sums = [np.bitwise_count(own).sum(axis=0, dtype=float) for own in bits]
    gram = {
        (a, b): np.bitwise_count(bits[a] & bits[b]).sum(axis=0) - sums[a] * sums[b] / rows
        for a in lags
        for b in lags[a:]
    }
    explained, left = (sums[0] - rows * rate) ** 2 / rows, np.ones_like(cross[0])
    for b in lags[:0:-1]:
        squares = np.where(gram[b, b] > 1e-9, gram[b, b], np.inf)
        explained += gram[0, b] ** 2 / squares
        left -= cross[b] ** 2 / squares
        for a in range(b):
            slope = gram[a, b] / squares
            for c in range(a, b):
                gram[a, c] -= slope * gram[c, b]
            cross[a] -= slope * cross[b]
    by_forecast = cross[0] ** 2 / np.where(left > 1e-9, left, np.inf)
    return np.asarray((explained + by_forecast).T / (rate * (1 - rate)))


@or_in_numpy(_statistics_in_numpy)
@kernel
def _statistics(positions: np.ndarray, forecasts: np.ndarray, rate: float) -> np.ndarray:
    """[draw, sample]. A row of `positions` lists the dates of exceptions, and may run past the end.

    Only exceptions add to the cross-products, and all samples share those of the lags.
    """
    dates, samples = forecasts.shape[0] - LAGS, forecasts.shape[1]
    rows = dates - LAGS
    statistics = np.empty((positions.shape[0], samples))
    # Index 0 is the exception itself, and 1 to LAGS are its lags.
    sums, gram = np.empty(LAGS + 1), np.empty((LAGS + 1, LAGS + 1))
    cross, left = np.empty((LAGS + 1, samples)), np.empty(samples)
    for draw in range(positions.shape[0]):
        for a in range(LAGS + 1):
            sums[a] = 0.0
            for b in range(LAGS + 1):
                gram[a, b] = 0.0
            for s in range(samples):
                cross[a, s] = 0.0
        for i in range(positions.shape[1]):
            date = positions[draw, i]
            if date >= dates:
                break
            for a in range(LAGS + 1):
                if LAGS <= date + a < dates:
                    sums[a] += 1
                    for s in range(samples):
                        cross[a, s] += forecasts[date + a, s]
                    for j in range(i, -1, -1):
                        b = date + a - positions[draw, j]
                        if b > LAGS:
                            break
                        gram[a, b] += 1
        for a in range(LAGS + 1):
            for b in range(a, LAGS + 1):
                gram[a, b] -= sums[a] * sums[b] / rows
        explained = (sums[0] - rows * rate) ** 2 / rows
        for s in range(samples):
            left[s] = 1.0
        # Partial out one lag at a time. One that adds nothing, as with no exceptions, is skipped.
        for b in range(LAGS, 0, -1):
            if gram[b, b] > 1e-9:
                explained += gram[0, b] ** 2 / gram[b, b]
                for s in range(samples):
                    left[s] -= cross[b, s] ** 2 / gram[b, b]
                for a in range(b):
                    slope = gram[a, b] / gram[b, b]
                    for c in range(a, b):
                        gram[a, c] -= slope * gram[c, b]
                    for s in range(samples):
                        cross[a, s] -= slope * cross[b, s]
        for s in range(samples):
            by_forecast = cross[0, s] ** 2 / left[s] if left[s] > 1e-9 else 0.0
            statistics[draw, s] = (explained + by_forecast) / (rate * (1 - rate))
    return statistics
