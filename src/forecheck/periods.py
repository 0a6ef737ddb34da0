"""Counting in periods of the data: from a target date back to its origin."""

from typing import Any

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError


def show_date(date: Any) -> str:
    if isinstance(date, pd.Timestamp) and date == date.normalize():
        return date.strftime("%Y-%m-%d")
    return str(date)


def as_dates(values: Any, what: str) -> pd.Index:
    """Timestamps without a zone, or whole numbers that count periods."""
    index = pd.Index(values)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if pd.api.types.is_numeric_dtype(index):
        if index.hasnans or (index.to_numpy(float) % 1 != 0).any():
            raise ForecheckError(f"{what} must be dates or whole numbers, with none missing.")
        return index.astype("int64")
    dates = pd.to_datetime(index, format="ISO8601", errors="coerce")
    if dates.hasnans:
        row = int(np.argmax(dates.isna()))
        raise ForecheckError(f"{what}: {index[row]!r} in row {row + 1} is not a date (YYYY-MM-DD).")
    return dates.tz_localize(None).as_unit("us")


class Calendar:
    """Numbers the periods that a set of dates follows.

    Months, quarters, years, weeks and days count by the calendar, so a gap stays a gap. Any
    other dates, such as trading days, count by position. `earlier` dates extend those backwards.
    """

    def __init__(self, dates: pd.Index, earlier: pd.Index | None = None) -> None:
        self.dates = dates.unique().sort_values()
        self.unit, self.step = _spacing(self.dates)
        if self.unit == "position" and earlier is not None:
            before = earlier[earlier < self.dates[0]]
            if (pd.DatetimeIndex(self.dates).day_of_week < 5).all():
                before = before[pd.DatetimeIndex(before).day_of_week < 5]
            self.dates = self.dates.union(before.unique())

    def number(self, dates: pd.Index) -> np.ndarray:
        """Each date's period, as a float: NaN for a date that is not on the calendar."""
        if self.unit == "count":
            return dates.to_numpy(float)
        if self.unit == "position":
            positions = self.dates.get_indexer(dates)
            return np.where(positions < 0, np.nan, positions)
        stamps = pd.DatetimeIndex(dates)
        if self.unit == "month":
            return (_months(stamps) // self.step).astype(float)
        # A week belongs to the date that ends it.
        return np.ceil(((stamps - self.dates[0]) / pd.Timedelta(days=1)).to_numpy() / self.step)

    def shift(self, dates: pd.Index, periods: Any) -> pd.Index:
        """The dates `periods` later; missing where a calendar of positions runs out."""
        periods = np.broadcast_to(periods, len(dates))
        if self.unit == "count":
            return dates + periods
        stamps = pd.DatetimeIndex(dates)
        if self.unit == "day":
            return stamps + pd.to_timedelta(periods * self.step, unit="D")
        if self.unit == "month":
            months = _months(stamps) + periods * self.step
            first, following = (pd.DatetimeIndex((months + k).astype("M8[M]")) for k in (0, 1))
            length = (following - first).days.to_numpy()
            at_end = pd.DatetimeIndex(self.dates).is_month_end.all()
            day = length if at_end else np.minimum(stamps.day.to_numpy(), length)
            return (first + pd.to_timedelta(day - 1, unit="D")).as_unit("us")
        positions = self.number(dates) + periods
        inside = (positions >= 0) & (positions < len(self.dates))
        return self.dates[np.where(inside, positions, 0).astype(int)].where(inside)


def _months(dates: pd.DatetimeIndex) -> np.ndarray:
    return dates.to_numpy().astype("M8[M]").astype(np.int64)


def _spacing(dates: pd.Index) -> tuple[str, int]:
    if not isinstance(dates, pd.DatetimeIndex):
        return "count", 1
    if len(dates) < 2 or (dates != dates.normalize()).any():
        return "position", 1
    days, months = np.diff(dates.to_numpy()) // np.timedelta64(1, "D"), np.diff(_months(dates))
    if (months > 0).all():
        return "month", int(np.gcd.reduce(months))
    if (days % 7 == 0).all():
        return "day", int(np.gcd.reduce(days))
    return ("day", 1) if dates.day_of_week.nunique() == 7 else ("position", 1)
