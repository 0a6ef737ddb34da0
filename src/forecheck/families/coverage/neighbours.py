"""Kernel averages over the dates with similar conditioning variables, in linear memory."""

import numpy as np

from forecheck.numerics.compiled import kernel

MAX_VARIABLES = 4  # Corradi, Fosten and Gutknecht's bandwidths go no further.


class Neighbourhood:
    """Epanechnikov weights between the rows of `points` [date, variable], none constant.

    With d variables and n dates, the bandwidth is d sd n^(-1/3) and the support √5 bandwidths.
    Dates less than `gap` apart on the scale `periods` are not neighbours, so a gap of 0 makes
    each date its own neighbour. An average over no neighbours is 0.
    """

    def __init__(self, points: np.ndarray, gap: int = 0, periods: np.ndarray | None = None) -> None:
        dates, variables = points.shape
        if variables:
            reach = np.sqrt(5) * variables * points.std(axis=0, ddof=1) * dates ** (-1 / 3)
            scaled = points / reach
        else:
            scaled = np.zeros((dates, 1))
        self._points = points
        self._order = np.argsort(scaled[:, 0], kind="stable")
        self._scaled = np.ascontiguousarray(scaled[self._order].T)
        self._periods = (np.arange(dates) if periods is None else periods)[self._order] * 1.0
        self._gap = float(gap)

    def central(self) -> np.ndarray:
        """The dates with every variable between its own 1% and 99% quantiles."""
        low, high = column_quantiles(self._points, 0.01, 0.99)
        return np.all((self._points >= low) & (self._points <= high), axis=1)

    def means(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The neighbours' weighted mean of `values` [date, ...], and their number [date]."""
        columns = self._sorted(values)
        means, counts = np.zeros(columns.shape), np.zeros(len(values), dtype=np.int64)
        _means(self._scaled, self._periods, self._gap, self._order, columns, means, counts)
        return means.reshape(values.shape), counts

    def distribution(self, outcomes: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        """The neighbours' weighted share of `outcomes` at or below each date's own `thresholds`."""
        columns = self._sorted(np.broadcast_to(outcomes, thresholds.shape))
        limits, shares = self._sorted(thresholds), np.zeros(columns.shape)
        _shares(self._scaled, self._periods, self._gap, self._order, columns, limits, shares)
        return shares.reshape(thresholds.shape)

    def _sorted(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values[self._order].reshape(len(values), -1), dtype=float)


def column_quantiles(values: np.ndarray, *levels: float) -> list[np.ndarray]:
    """np.quantile over the first axis, whose overhead would be a fifth of a simulation's time."""
    ordered, quantiles = np.sort(values, axis=0), []
    for level in levels:
        below, fraction = divmod(level * (len(values) - 1), 1)
        low, high = ordered[int(below)], ordered[int(below) + (fraction > 0)]
        quantiles.append(low + fraction * (high - low))
    return quantiles


@kernel
def _weigh(
    scaled: np.ndarray,
    periods: np.ndarray,
    gap: float,
    row: int,
    neighbours: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Fill in one row's neighbours and their weights, which add up to 1, and count them."""
    # Rows are sorted by the first variable, so the candidates lie side by side.
    first = scaled[0]
    start, stop = row, row + 1
    while start > 0 and first[row] - first[start - 1] < 1.0:
        start -= 1
    while stop < len(first) and first[stop] - first[row] < 1.0:
        stop += 1
    times = periods[start:stop]
    for s in range(stop - start):
        weights[s] = abs(times[s] - periods[row]) >= gap
    for variable in range(len(scaled)):
        centre, others = scaled[variable, row], scaled[variable, start:stop]
        for s in range(stop - start):
            weights[s] *= max(0.0, 1.0 - (others[s] - centre) ** 2)
    count, total = 0, 0.0
    for s in range(stop - start):
        weight = weights[s]
        neighbours[count], weights[count] = start + s, weight
        total += weight
        count += weight > 0.0
    for s in range(count):
        weights[s] /= total
    return count


@kernel
def _means(
    scaled: np.ndarray,
    periods: np.ndarray,
    gap: float,
    order: np.ndarray,
    values: np.ndarray,
    means: np.ndarray,
    counts: np.ndarray,
) -> None:
    neighbours, weights = np.empty(len(order), np.int64), np.empty(len(order))
    for row in range(len(order)):
        counts[order[row]] = _weigh(scaled, periods, gap, row, neighbours, weights)
        mean = means[order[row]]
        for s in range(counts[order[row]]):
            weight, value = weights[s], values[neighbours[s]]
            for column in range(len(mean)):
                mean[column] += weight * value[column]


@kernel
def _shares(
    scaled: np.ndarray,
    periods: np.ndarray,
    gap: float,
    order: np.ndarray,
    outcomes: np.ndarray,
    thresholds: np.ndarray,
    shares: np.ndarray,
) -> None:
    neighbours, weights = np.empty(len(order), np.int64), np.empty(len(order))
    for row in range(len(order)):
        share, threshold = shares[order[row]], thresholds[row]
        for s in range(_weigh(scaled, periods, gap, row, neighbours, weights)):
            weight, outcome = weights[s], outcomes[neighbours[s]]
            for column in range(len(share)):
                share[column] += weight if outcome[column] <= threshold[column] else 0.0
