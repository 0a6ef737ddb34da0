"""Forecasts and outcomes as arrays [period, case], and rough measures of how they move."""

import numpy as np
import pandas as pd

FEWEST = 30  # pairs, for a case to count


class Histories:
    """A case is a model and series. Each series starts at its own first period."""

    def __init__(self, rows: pd.DataFrame) -> None:
        since = rows["period"] - rows.groupby("series")["period"].transform("min")
        near = (since < 50 * len(rows)).to_numpy()  # A far date must not fill the memory.
        self._rows, self._periods = rows[near], since.to_numpy(int)[near]
        self._cases = self._rows.groupby(["model", "series"], sort=False).ngroup().to_numpy()
        self.models = self._rows["model"].groupby(self._cases).first().to_numpy()
        self.horizons = np.unique(self._rows["horizon"])

    def of(self, column: str, horizon: int | None = None) -> np.ndarray:
        grid = np.full((self._periods.max() + 1, len(self.models)), np.nan)
        chosen = slice(None) if horizon is None else self._rows["horizon"].to_numpy() == horizon
        grid[self._periods[chosen], self._cases[chosen]] = self._rows[column].to_numpy()[chosen]
        return grid

    def steps(self, horizon: int) -> int:
        return int(np.nanmax(self.of("steps", horizon)))

    def surprises(self) -> np.ndarray:
        """What no line in the forecast explains, so that a bias or a moving VaR leaves no trace."""
        observed, forecast = _centred(self.of("observed")), _centred(self.of("forecast"))
        squares = np.nansum(forecast**2, axis=0)
        slopes = np.nansum(observed * forecast, axis=0) / np.where(squares > 0, squares, 1)
        return observed - slopes * forecast


def earlier(values: np.ndarray, periods: int = 1) -> np.ndarray:
    """In each row, the values of so many periods before; after, if negative."""
    places = np.arange(len(values)) - periods
    inside = (places >= 0) & (places < len(values))
    return np.where(inside[:, None], values[np.where(inside, places, 0)], np.nan)


def mean(values: np.ndarray) -> np.ndarray:
    return np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """The median over the cases."""
    first, second = map(_centred, _paired(first, second))
    return _median_ratio(mean(first * second), np.sqrt(mean(first**2)) * np.sqrt(mean(second**2)))


def size_against(errors: np.ndarray, usual: np.ndarray) -> float:
    """On the same dates, and without a constant bias, which a trend would turn into a shift."""
    return _median_ratio(*(mean(abs(_centred(values))) for values in _paired(errors, usual)))


def _centred(values: np.ndarray) -> np.ndarray:
    return values - mean(values)


def _paired(first: np.ndarray, second: np.ndarray) -> list[np.ndarray]:
    both = ~np.isnan(first) & ~np.isnan(second)
    return [np.where(both, side, np.nan)[:, both.sum(axis=0) >= FEWEST] for side in (first, second)]


def _median_ratio(above: np.ndarray, below: np.ndarray) -> float:
    return float(np.median(above[below > 0] / below[below > 0])) if (below > 0).any() else np.nan
