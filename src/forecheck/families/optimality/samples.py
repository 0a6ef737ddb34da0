"""One series at one horizon, on its own dates, and what was known at each of its origins."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import toeplitz

from forecheck.core.forecasts import Kind

_RANK_WINDOW = 50
_LONGEST_EXACT = 500  # steps; beyond them an upper bound stands in for the eigenvalue


@dataclass(frozen=True, eq=False)
class HorizonSample:
    """The dates that have an outcome and all the `levels`. Means have one level, NaN."""

    series: str
    horizon: int
    kind: Kind
    levels: np.ndarray
    dates: np.ndarray
    period: np.ndarray
    last_known: np.ndarray
    values: np.ndarray  # [date, level]
    observed: np.ndarray
    left_out: int  # forecasts with an outcome, of incomplete dates or of rare levels
    given_centre: np.ndarray | None = None  # where the values are too noisy to predict their hits

    def __len__(self) -> int:
        return len(self.dates)

    @cached_property
    def centre(self) -> np.ndarray:
        return self.values.mean(axis=1) if self.given_centre is None else self.given_centre

    @cached_property
    def steps(self) -> int:
        return int((self.period - self.last_known).max())

    @cached_property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """[date, level]: whether the outcome is below the forecast, and at or below it."""
        errors, rounding = self.observed[:, None] - self.values, 1e-12 * np.abs(self.values)
        return errors < -rounding, errors <= rounding

    def known_of(self, other: "HorizonSample", values: np.ndarray) -> np.ndarray:
        """The latest of the `values` of `other` that each origin knew, or NaN."""
        count = np.searchsorted(other.period, self.last_known, "right")
        return np.append(np.nan, values)[count]

    def inflation(self, weights: np.ndarray) -> float:
        """The most that overlap of the errors can multiply the variance of their weighted sum."""
        if self.steps == 1:
            return 1.0
        places = np.cumsum(np.minimum(np.diff(self.period, prepend=self.period[0]), self.steps))
        grid = np.zeros(int(places[-1]) + self.steps + 1)
        grid[places.astype(int)] = weights
        products = np.fft.irfft(np.abs(np.fft.rfft(grid)) ** 2, len(grid))[: self.steps]
        if self.steps > _LONGEST_EXACT:
            return float(min(2 * np.abs(products).sum() / products[0] - 1, self.steps))
        return float(np.linalg.eigvalsh(toeplitz(products))[-1] / products[0])


def horizon_samples(table: pd.DataFrame, kind: Kind) -> Iterator[HorizonSample]:
    """From one model's timed rows, by series and rising horizon."""
    usable = ((table["kind"] == kind) & (table["forecast"] + table["observed"]).notna()).to_numpy()
    names = ("series", "horizon", "level", "date", "period", "steps", "forecast", "observed")
    series, horizon, level, date, period, steps, forecast, observed = (
        table[name].to_numpy()[usable] for name in names
    )
    centres = (
        table["centre"].to_numpy()[usable] if "centre" in table and kind == Kind.QUANTILE else None
    )
    opens = np.flatnonzero((series[1:] != series[:-1]) | (horizon[1:] != horizon[:-1])) + 1
    for rows in np.split(np.arange(len(date)), opens) if len(date) else ():
        periods, first, row = np.unique(period[rows], return_index=True, return_inverse=True)
        levels, column = np.unique(level[rows], return_inverse=True)
        values, reach = np.full((len(periods), len(levels)), np.nan), np.zeros(len(periods))
        values[row, column] = forecast[rows]
        np.maximum.at(reach, row, steps[rows])
        dates, usual = _complete(~np.isnan(values))
        kept = rows[first[dates]]
        yield HorizonSample(
            str(series[rows[0]]),
            int(horizon[rows[0]]),
            kind,
            levels[usual],
            date[kept],
            periods[dates],
            (periods - reach)[dates],
            values[dates][:, usual],
            observed[kept],
            len(rows) - int(dates.sum()) * len(usual),
            None if centres is None else centres[kept],
        )


def _complete(present: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Dates and levels with no hole. A level that was seldom given must not cost most dates."""
    if present.all():
        return present[:, 0], np.arange(present.shape[1])
    order = np.argsort(-present.sum(axis=0), kind="stable")
    complete = np.logical_and.accumulate(present[:, order], axis=1)
    last = int(np.argmax(complete.sum(axis=0) * np.sqrt(np.arange(len(order)) + 1)))
    return complete[:, last], np.sort(order[: last + 1])


def running_ranks(values: np.ndarray, rounding: float = 0.0) -> np.ndarray:
    """Each value's place among the fifty before it, between -1 and 1. It is 0 if missing."""
    padded = np.append(np.full(_RANK_WINDOW, np.nan), values[:-1])
    earlier = sliding_window_view(padded, _RANK_WINDOW)
    below = (earlier < (values - rounding)[:, None]).sum(axis=1)
    above = (earlier > (values + rounding)[:, None]).sum(axis=1)
    return (below - above) / ((~np.isnan(earlier)).sum(axis=1) + 1)


def revisions(sample: HorizonSample, longer: HorizonSample | None) -> np.ndarray | None:
    """From the next longer horizon's forecast of the same target, if half of them have one."""
    if longer is None:
        return None
    row = np.minimum(np.searchsorted(longer.period, sample.period), len(longer) - 1)
    found = (longer.period[row] == sample.period) & (longer.last_known[row] <= sample.last_known)
    if found.mean() < 0.5:
        return None
    return np.where(found, sample.centre - longer.centre[row], np.nan)
