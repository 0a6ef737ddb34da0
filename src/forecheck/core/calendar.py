"""Counting in periods of the data: from a target date back to its origin."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError

FREQUENCIES = {  # the unit and the step of each
    "hour": ("position", 1),
    "trading_day": ("position", 1),
    "day": ("day", 1),
    "week": ("day", 7),
    "month": ("month", 1),
    "quarter": ("month", 3),
    "year": ("month", 12),
}
DAY = pd.Timedelta(days=1).as_unit("us")
HOUR = DAY / 24
Date = str | int | date | pd.Period | np.datetime64


def show_date(day: object) -> str:
    if isinstance(day, pd.Timestamp) and day == day.normalize():
        return day.strftime("%Y-%m-%d")
    return str(day)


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
    """Numbers the periods that a set of dates follows, or those of a stated `frequency`.

    Months, quarters, years, weeks and days count by the calendar, so a gap stays a gap. Any
    other dates, such as trading days, count by their position in `dates`.
    """

    def __init__(self, dates: pd.Index, frequency: str | None = None) -> None:
        self.dates = dates.unique().sort_values()
        self.stated = frequency if isinstance(self.dates, pd.DatetimeIndex) else None
        self.unit, self.step = FREQUENCIES[self.stated] if self.stated else _spacing(self.dates)
        if self.stated and self.unit == "position":
            hourly = self.stated == "hour"
            self.dates = every_step(self.dates, HOUR if hourly else DAY, breaks=not hourly)

    @classmethod
    def restored(cls, dates: pd.Index, saved: str) -> "Calendar | None":
        """The calendar that `saved` describes, unless these dates no longer fit it."""
        unit, step, stated = saved.split(":")
        calendar = cls(dates, stated or None)
        if (unit == "count") != (calendar.unit == "count"):
            return None
        calendar.unit, calendar.step = unit, int(step)
        return None if len(calendar.crowded()) else calendar

    def saved(self) -> str:
        return f"{self.unit}:{self.step}:{self.stated or ''}"

    @property
    def frequency(self) -> str | None:
        if self.stated or self.unit != "position":
            named = (name for name, kind in FREQUENCIES.items() if kind == (self.unit, self.step))
            return self.stated or next(named, None)
        gaps = np.diff(self.dates.to_numpy()) / np.timedelta64(1, "h")
        return {1: "hour", 24: "trading_day"}.get(np.median(gaps)) if len(gaps) else None

    def crowded(self) -> pd.Index:
        """The dates that share their period with an earlier one."""
        return self.dates[1:][np.diff(self.number(self.dates)) == 0]

    def joined(self, others: Sequence["Calendar"]) -> "Calendar":
        if all(other is self for other in others):
            return self
        dates = self.dates.append([other.dates for other in others])
        agree = all(other.saved() == self.saved() for other in others)
        return (agree and Calendar.restored(dates, self.saved())) or Calendar(dates)

    def extended(self, earlier: pd.Index) -> "Calendar":
        """A calendar of positions takes up those of `earlier` that come before its own dates."""
        if self.unit != "position":
            return self
        before = pd.DatetimeIndex(earlier[earlier < self.dates[0]])
        if max(usual_weekdays(pd.DatetimeIndex(self.dates))) < 5:
            before = before[before.day_of_week < 5]
        return self.by_position(self.dates.union(before.unique()))

    def by_position(self, dates: pd.Index) -> "Calendar":
        """With a period for each of these sorted dates, and for no others."""
        calendar = copy(self)
        calendar.dates, calendar.unit, calendar.step = dates, "position", 1
        return calendar

    def last_ended(self, origins: pd.Index, targets: pd.Index) -> np.ndarray:
        """For each origin, the last period that was over.

        An origin that names a month or quarter, by its first day, its last days or the day that
        its target uses, stands for the end of it. On any other day that period is still going on.
        """
        if self.unit == "position":
            return np.asarray(self.dates.searchsorted(origins, "right")) - 1.0
        period = self.number(origins)
        if self.unit == "count":
            return period
        if self.unit == "day":
            return np.floor((origins - self.dates[0]) / DAY / self.step).to_numpy()
        named = origins == self.shift(targets, (period - self.number(targets)).astype(np.int64))
        inside = (self.number(origins - DAY) == period) & (self.number(origins + 4 * DAY) == period)
        return period - (inside & ~named)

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
        return np.ceil(((stamps - self.dates[0]) / DAY).to_numpy() / self.step)

    def shift(self, dates: pd.Index, periods: int | np.ndarray) -> pd.Index:
        """The dates `periods` later; missing where a calendar of positions runs out."""
        periods = np.broadcast_to(periods, len(dates))
        if self.unit == "count":
            return dates + periods
        stamps = pd.DatetimeIndex(dates)
        if self.unit == "day":
            return stamps + (periods * self.step).astype("m8[D]")
        if self.unit == "month":
            months = _months(stamps) + periods * self.step
            first, following = (pd.DatetimeIndex((months + k).astype("M8[M]")) for k in (0, 1))
            length = (following - first).days.to_numpy()
            at_end = pd.DatetimeIndex(self.dates).is_month_end.all()
            day = length if at_end else np.minimum(stamps.day.to_numpy(), length)
            return (first + (day - 1).astype("m8[D]")).as_unit("us")
        positions = self.number(dates) + periods
        inside = (positions >= 0) & (positions < len(self.dates))
        return self.dates[np.where(inside, positions, 0).astype(int)].where(inside)


def usual_weekdays(dates: pd.DatetimeIndex) -> list[int]:
    """The days of the week that dates fall on, from Monday as 0, but for a few odd ones."""
    counts = np.bincount(dates.normalize().unique().day_of_week, minlength=7)
    return np.flatnonzero(counts > counts.max() / 3).tolist()


def every_step(
    dates: pd.Index, step: pd.Timedelta, margin: pd.Timedelta = 0 * DAY, *, breaks: bool = True
) -> pd.DatetimeIndex:
    """Sorted dates with the steps between them, and those up to `margin` before and after.

    With `breaks`, weekends and the times of day that never occur have no steps. If nearly all
    other steps are among the dates, the rest are holidays.
    """
    dates = pd.DatetimeIndex(dates)
    grid = pd.date_range(dates[0] - margin, dates[-1] + margin, freq=step, unit="us")
    if breaks:
        grid = grid[grid.day_of_week.isin(_working_week(dates))]
        if step == DAY:
            grid = grid[~grid.normalize().isin(dates.normalize())].union(dates)
        elif dates[-1] - dates[0] > 2 * DAY:
            grid = grid[(grid - grid.normalize()).isin(dates - dates.normalize())]
        if len(dates) > 1 and np.mean(np.diff(grid.searchsorted(dates)) <= 1) >= 0.9:
            grid = grid[(grid < dates[0]) | (grid > dates[-1])]
    return pd.DatetimeIndex(dates.union(grid))


def _working_week(dates: pd.DatetimeIndex) -> Sequence[int]:
    """Monday to Friday, unless daily dates show another week, such as Sunday to Thursday."""
    usual, gaps = usual_weekdays(dates), np.diff(dates.normalize().unique().to_numpy())
    if max(usual) < 5 or (len(gaps) and np.median(gaps) >= 5 * DAY):
        return range(5)
    return usual if len(usual) >= 5 else range(7)


def _months(dates: pd.DatetimeIndex) -> np.ndarray:
    codes, distinct = pd.factorize(dates.to_numpy(), use_na_sentinel=False)  # the cast is slow
    return np.asarray(distinct.astype("M8[M]").astype(np.int64)[codes])


def _spacing(dates: pd.Index) -> tuple[str, int]:
    if not isinstance(dates, pd.DatetimeIndex):
        return "count", 1
    if len(dates) < 2 or (dates != dates.normalize()).any():
        return "position", 1
    days, months = np.diff(dates.to_numpy()) // np.timedelta64(1, "D"), np.diff(_months(dates))
    if (months > 0).all() and days.sum() >= 20:  # not two days around a month's end
        return "month", int(np.gcd.reduce(months))
    if (days % 7 == 0).all():
        return "day", int(np.gcd.reduce(days))
    weekdays = len(usual_weekdays(dates)) if np.median(days) == 1 else 7
    odd_days_only = weekdays <= 5 and len(dates) >= 15
    return ("day", 1) if dates.day_of_week.nunique() == 7 and not odd_days_only else ("position", 1)
