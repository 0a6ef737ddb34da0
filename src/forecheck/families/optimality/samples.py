"""One series at one horizon, on its own dates, and what was known at each of its origins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from forecheck.core.forecasts import Kind

TIE = 1e-12  # of a forecast: an outcome this near to it is equal
_RANK_WINDOW = 50
_REMEMBERED_GRIDS = 1000
_LONGEST_EXACT = 500  # steps; beyond them an upper bound stands in for the eigenvalue


@dataclass(frozen=True, eq=False)
class HorizonSample:
    """The dates that have an outcome and all the `levels`. Means have one level, NaN.

    In a `stack` of series, `values`, `observed` and all that follows from them start with [series].
    """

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

    def layout(self, start: float) -> tuple[object, ...]:
        """Equal for samples that can be stacked. Their periods are counted from `start`."""
        arrays = self.levels, self.period - start, self.last_known - start
        return self.kind, self.horizon, *(array.tobytes() for array in arrays)

    @cached_property
    def centre(self) -> np.ndarray:
        return self.values.mean(axis=-1) if self.given_centre is None else self.given_centre

    @cached_property
    def steps(self) -> int:
        return int((self.period - self.last_known).max())

    @cached_property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """[date, level]: whether the outcome is below the forecast, and at or below it."""
        errors, rounding = self.observed[..., None] - self.values, TIE * np.abs(self.values)
        return errors < -rounding, errors <= rounding

    def known_of(self, other: "HorizonSample", values: np.ndarray) -> np.ndarray:
        """The latest of the `values` of `other` that each origin knew, or NaN."""
        count = np.searchsorted(other.period, self.last_known, "right")
        return np.where(count > 0, values[..., count - 1], np.nan)

    def inflation(self, weights: np.ndarray) -> np.ndarray:
        """The most that overlap of the errors can multiply the variance of their weighted sum."""
        if self.steps == 1:
            return np.ones(weights.shape[:-1])
        places = np.cumsum(np.minimum(np.diff(self.period, prepend=self.period[0]), self.steps))
        length = int(places[-1]) + self.steps + 1
        grid = np.zeros((*weights.shape[:-1], length))
        grid[..., places.astype(int)] = weights
        products = np.fft.irfft(np.abs(np.fft.rfft(grid)) ** 2, length)[..., : self.steps]
        squares, lags = np.where(products[..., 0] > 0, products[..., 0], 1), np.arange(self.steps)
        if self.steps > _LONGEST_EXACT:
            largest = np.minimum(2 * np.abs(products).sum(axis=-1) / squares - 1, self.steps)
        else:
            largest = (
                np.linalg.eigvalsh(products[..., abs(lags - lags[:, None])])[..., -1] / squares
            )
        return np.asarray(np.maximum(largest, 1))


def stack(samples: Sequence[HorizonSample]) -> HorizonSample:
    """Several series of one layout, to be tested at once."""
    values, observed = (
        np.array([s.values for s in samples]),
        np.array([s.observed for s in samples]),
    )
    centres = None if samples[0].given_centre is None else np.array([s.centre for s in samples])
    return replace(samples[0], values=values, observed=observed, given_centre=centres)


def horizon_samples(table: pd.DataFrame, kind: Kind) -> Iterator[HorizonSample]:
    """From one model's timed rows, by series and rising horizon."""
    usable = ((table["kind"] == kind) & (table["forecast"] + table["observed"]).notna()).to_numpy()
    if not usable.any():
        return
    kept = slice(None) if usable.all() else usable
    names = ("horizon", "level", "date", "period", "steps", "forecast", "observed")
    horizon, level, date, period, steps, forecast, observed = (
        table[name].to_numpy()[kept] for name in names
    )
    centres = (
        table["centre"].to_numpy()[kept] if "centre" in table and kind == Kind.QUANTILE else None
    )
    series, labels = pd.factorize(table["series"])
    series, labels = series[kept], labels.tolist()
    opens = np.flatnonzero((series[1:] != series[:-1]) | (horizon[1:] != horizon[:-1])) + 1
    grid = lru_cache(_REMEMBERED_GRIDS)(_Grid.of)  # Most series repeat another's dates.
    for start, stop in pairwise([0, *opens.tolist(), len(series)]):
        rows = slice(start, stop)
        own = grid(*(column[rows].astype(float).tobytes() for column in (level, period, steps)))
        yield HorizonSample(
            str(labels[series[start]]),
            int(horizon[start]),
            kind,
            own.levels,
            date[rows][own.first],
            own.period,
            own.last_known,
            forecast[rows][own.rows],
            observed[rows][own.first],
            stop - start - own.rows.size,
            None if centres is None else centres[rows][own.first],
        )


class _Grid(NamedTuple):
    """Where the complete dates and levels lie among the rows of one series and horizon."""

    levels: np.ndarray
    period: np.ndarray
    last_known: np.ndarray
    first: np.ndarray  # [date]
    rows: np.ndarray  # [date, level]

    @classmethod
    def of(cls, *columns: bytes) -> "_Grid":
        level, period, steps = map(np.frombuffer, columns)
        periods, first, row = np.unique(period, return_index=True, return_inverse=True)
        levels, column = np.unique(level, return_inverse=True)
        rows, reach = np.full((len(periods), len(levels)), -1), np.zeros(len(periods))
        rows[row, column] = np.arange(len(row))
        np.maximum.at(reach, row, steps)
        dates, usual = _complete(rows >= 0)
        known = (periods - reach)[dates]
        return cls(levels[usual], periods[dates], known, first[dates], rows[dates][:, usual])


def _complete(present: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Dates and levels with no hole. A level that was seldom given must not cost most dates."""
    if present.all():
        return present[:, 0], np.arange(present.shape[1])
    order = np.argsort(-present.sum(axis=0), kind="stable")
    complete = np.logical_and.accumulate(present[:, order], axis=1)
    last = int(np.argmax(complete.sum(axis=0) * np.sqrt(np.arange(len(order)) + 1)))
    return complete[:, last], np.sort(order[: last + 1])


def running_ranks(values: np.ndarray, rounding: float | np.ndarray = 0.0) -> np.ndarray:
    """Each value's place among the fifty before it, between -1 and 1. It is 0 if missing."""
    # With dates first, a comparison runs along the series of a stack, and so is one long loop.
    dated, lower, upper = (
        np.ascontiguousarray(v.T) for v in (values, values - rounding, values + rounding)
    )
    padded = np.concatenate([np.full((_RANK_WINDOW, *dated.shape[1:]), np.nan), dated[:-1]])
    earlier = np.moveaxis(
        sliding_window_view(padded, len(dated), axis=0), -1, 1
    )  # [lag, date, ...]
    below, above = (
        chosen.view(np.int8).sum(axis=0, dtype=np.int8)
        for chosen in (earlier < lower, earlier > upper)
    )
    seen = np.cumsum(~np.isnan(padded), axis=0)
    known = seen[_RANK_WINDOW - 1 :] - np.concatenate([seen[:1] * 0, seen[: len(dated) - 1]])
    return np.ascontiguousarray(((below - above) / (known + 1)).T)


def revisions(sample: HorizonSample, longer: HorizonSample | None) -> np.ndarray | None:
    """From the next longer horizon's forecast of the same target, if half of them have one."""
    if longer is None:
        return None
    row = np.minimum(np.searchsorted(longer.period, sample.period), len(longer) - 1)
    found = (longer.period[row] == sample.period) & (longer.last_known[row] <= sample.last_known)
    if found.mean() < 0.5:
        return None
    return np.where(found, sample.centre - longer.centre[..., row], np.nan)
