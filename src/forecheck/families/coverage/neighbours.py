"""Kernel averages over the dates with similar conditioning variables, in linear memory."""

import math

import numpy as np

from forecheck.numerics.compiled import inner_kernel, summing_kernel

MAX_VARIABLES = 4  # Corradi, Fosten and Gutknecht's bandwidths go no further.
_LANES = 16  # a strip of candidates is a multiple of this, so that vector loops leave no rest


class Neighbourhood:
    """Epanechnikov weights between the rows of `points` [date, variable], none constant.

    With d variables and n dates, the bandwidth is d sd n^(-1/3) and the support √5 bandwidths.
    Dates less than `gap` apart on the scale `periods` are not neighbours, so a gap of 0 makes
    each date its own neighbour. An average over no neighbours is 0.
    """

    def __init__(self, points: np.ndarray, gap: int = 0, periods: np.ndarray | None = None) -> None:
        dates, variables = points.shape
        self._points = np.asfortranarray(points)
        if variables:
            centred = self._points - self._points.sum(axis=0) / dates
            deviation = np.sqrt((centred * centred).sum(axis=0) / (dates - 1))
            scaled = self._points / (math.sqrt(5) * variables * dates ** (-1 / 3) * deviation)
        else:
            scaled = np.zeros((dates, 1))
        self._order = scaled[:, 0].argsort()
        self._scaled = self._sorted(scaled)
        self._periods = (self._order if periods is None else periods[self._order]) * 1.0
        self._gap = float(gap)
        self._central: np.ndarray | None = None

    def central(self) -> np.ndarray:
        """The dates with every variable between its own 1% and 99% quantiles."""
        if self._central is None:
            low, high = column_quantiles(self._points, 0.01, 0.99)
            self._central = np.all((self._points >= low) & (self._points <= high), axis=1)
        return self._central

    def means(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The neighbours' weighted mean of `values` [date, ...], and their number [date]."""
        means, counts = self._averages(values, np.empty((0, len(values))))
        return means.T.reshape(values.shape), counts

    def distribution(self, outcomes: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        """The neighbours' weighted share of `outcomes` at or below each date's own `thresholds`.

        Those are [date, ..., threshold], and the outcomes [date, ..., 1].
        """
        limits = np.ascontiguousarray(thresholds.reshape(len(thresholds), -1).T, float)
        return self._averages(outcomes, limits)[0].T.reshape(thresholds.shape)

    def _averages(self, values: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        columns = self._sorted(values)
        return _averages(self._scaled, self._periods, self._gap, self._order, columns, limits)

    def _sorted(self, values: np.ndarray) -> np.ndarray:
        """[column, date in order of the first variable]."""
        return np.ascontiguousarray(values.reshape(len(values), -1).T.take(self._order, 1), float)


def column_quantiles(values: np.ndarray, *levels: float) -> list[np.ndarray]:
    """np.quantile over the first axis, whose overhead would be a fifth of a simulation's time."""
    ordered, quantiles = np.sort(values, axis=0), []
    for level in levels:
        below, fraction = divmod(level * (len(values) - 1), 1)
        low, high = ordered[int(below)], ordered[int(below) + (fraction > 0)]
        quantiles.append(low + fraction * (high - low))
    return quantiles


@summing_kernel
def _averages(
    scaled: np.ndarray,
    periods: np.ndarray,
    gap: float,
    order: np.ndarray,
    values: np.ndarray,
    limits: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """[column, date]: the mean of the values or, with limits, the share at or below each."""
    dates, first = len(order), scaled[0]
    averages = np.empty((max(len(values), len(limits)), dates))
    counts, weights = np.empty(dates, np.int64), np.empty(dates)
    each = len(limits) // max(len(values), 1)
    # Rows are sorted by the first variable, so the candidates lie side by side.
    low = high = 0
    for row in range(dates):
        while first[row] - first[low] >= 1.0:
            low += 1
        while high < dates and first[high] - first[row] < 1.0:
            high += 1
        width = min((high - low + _LANES - 1) // _LANES * _LANES, dates)
        start, date = np.uint64(min(low, dates - width)), order[row]
        stop = start + np.uint64(width)
        counts[date], mass = _weigh(scaled, periods, gap, row, start, stop, weights)
        scale = 1 / mass if mass > 0 else 0.0
        for column in range(len(values)):
            if not each:
                total = 0.0
                for s in range(start, stop):
                    total += weights[s] * values[column, s]
                averages[column, date] = total * scale
            # Three limits in a pass, which shares the reading of the strip.
            last = (column + 1) * each - 1
            for a in range(column * each, last + 1, 3):
                b, c = min(a + 1, last), min(a + 2, last)
                limit_a, limit_b, limit_c = limits[a, date], limits[b, date], limits[c, date]
                below_a = below_b = below_c = 0.0
                for s in range(start, stop):
                    weight, value = weights[s], values[column, s]
                    below_a += weight * (1.0 if value <= limit_a else 0.0)
                    below_b += weight * (1.0 if value <= limit_b else 0.0)
                    below_c += weight * (1.0 if value <= limit_c else 0.0)
                averages[a, date], averages[b, date] = below_a * scale, below_b * scale
                averages[c, date] = below_c * scale
    return averages, counts


@inner_kernel
def _weigh(
    scaled: np.ndarray,
    periods: np.ndarray,
    gap: float,
    row: int,
    start: np.uint64,
    stop: np.uint64,
    weights: np.ndarray,
) -> tuple[int, float]:
    """Fill in one row's weights on a strip of rows. Returns how many count, and their sum."""
    period = periods[row]
    for s in range(start, stop):
        weights[s] = 1.0 if abs(periods[s] - period) >= gap else 0.0
    for variable in range(len(scaled)):
        centre = scaled[variable, row]
        for s in range(start, stop):
            weights[s] *= max(0.0, 1.0 - (scaled[variable, s] - centre) ** 2)
    count, mass = 0, 0.0
    for s in range(start, stop):
        count += weights[s] > 0.0
        mass += weights[s]
    return count, mass
