"""The periods that a user's dates follow, where the dates are few, ragged or mixed."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.errors import ForecheckError
from forecheck.readers.options import hint
from forecheck.readers.tables import Table

_SPACING = {
    "hour": ("position", 1),
    "trading_day": ("position", 1),
    "day": ("day", 1),
    "week": ("day", 7),
    "month": ("month", 1),
    "quarter": ("month", 3),
    "year": ("month", 12),
}
DAY = pd.Timedelta(days=1)


def calendar_of(dates: pd.Index | pd.Series, frequency: str | None = None) -> Calendar:
    calendar = Calendar(pd.Index(dates.unique()))
    if frequency and calendar.unit != "count":
        calendar.unit, calendar.step = _SPACING[frequency]
    elif isinstance(days := calendar.dates, pd.DatetimeIndex) and len(days) > 1:
        span = (days[-1] - days[0]).days
        if calendar.unit == "month" and span < 20:  # two days or weeks around a month's end
            calendar.unit, calendar.step = ("day", 7) if span == 7 else ("position", 1)
        elif span > 40 and 0 < days.is_month_end.mean() < 1 and _start_or_end(days, "month"):
            longest = next(n for n in ("year", "quarter", "month") if _start_or_end(days, n))
            calendar.unit, calendar.step = _SPACING[longest]
    return calendar


def _start_or_end(days: pd.DatetimeIndex, period: str) -> bool:
    edges = getattr(days, f"is_{period}_start") | getattr(days, f"is_{period}_end")
    return days.is_normalized and bool(edges.all())


def days_in_period(calendar: Calendar) -> float:
    """Roughly; NaN where the dates do not tell."""
    if calendar.unit in ("month", "day"):
        return calendar.step * (30.4 if calendar.unit == "month" else 1)
    if calendar.unit == "count" or len(calendar.dates) < 2:
        return np.nan
    days = float(np.median(np.diff(calendar.dates.to_numpy()) / np.timedelta64(1, "D")))
    return 1 if 1 <= days < 5 else days


def period_name(calendar: Calendar) -> str:
    """In the plural."""
    if calendar.unit == "position":
        days = days_in_period(calendar)
        return "trading days" if days == 1 else "hours" if days == 1 / 24 else "steps of the dates"
    if calendar.unit == "count":
        return "periods"
    spacing = (calendar.unit, calendar.step)
    known = [f"{name}s" for name in _SPACING if _SPACING[name] == spacing]
    return known[0] if known else f"periods of {calendar.step} {calendar.unit}s"


def whole_days(dates: pd.Index, notes: list[str]) -> pd.Index:
    if not isinstance(dates, pd.DatetimeIndex) or dates.is_normalized:
        return dates
    notes.append("Times of day were dropped, since a period is a day or longer.")
    if (dates.hour >= 22).all():
        notes.append(
            "Warning: all times are late in the evening. If they are local midnights written in "
            "UTC, each date is a day early; write them in local time."
        )
    return dates.normalize()


def one_date_a_period(dates: pd.Index, calendar: Calendar) -> pd.Index:
    """Name a period by its first day, or its last, where several days stand for it."""
    periods = calendar.number(dates)
    if calendar.unit not in ("day", "month") or len(np.unique(periods)) == dates.nunique():
        return dates
    if calendar.unit == "day":
        return calendar.dates[0] + pd.to_timedelta(periods * calendar.step, unit="D")
    at_end = int((calendar.number(dates + 7 * DAY) > periods).all())
    months = ((periods + at_end) * calendar.step).astype(np.int64).astype("M8[M]")
    return pd.DatetimeIndex(months).as_unit("us") - at_end * DAY


def every_step(
    rows: pd.DataFrame,
    given: list[str],
    calendar: Calendar,
    table: Table,
    outcome_dates: pd.Index | None,
    frequency: str | None,
) -> Calendar:
    """A calendar of trading days or hours that has every step from origins to targets."""
    dates = pd.DatetimeIndex(pd.concat([rows[name] for name in given]).unique()).sort_values()
    if isinstance(outcome_dates, pd.DatetimeIndex):
        theirs = calendar_of(outcome_dates)
        if len(dates) < 2 and not frequency:
            calendar = theirs
            if theirs.unit != "position":
                return theirs
        daily = frequency == "trading_day" or days_in_period(calendar) == 1
        if theirs.unit == "position" and (days_in_period(theirs) == 1) == daily:
            dates = dates.union(theirs.dates)
    calendar.dates = dates
    days = {"hour": 1 / 24, "trading_day": 1}.get(frequency or "", days_in_period(calendar))
    if not days <= 1:
        raise ForecheckError(
            f"{table.name}: the dates do not show which period a horizon counts. "
            f"Set {hint('frequency')}."
        )
    step = pd.Timedelta(days=days).round("ms")
    reach = int(abs(rows["horizon"]).max()) + 1 if "date" not in rows else 0
    margin = (reach * (step if frequency == "hour" else DAY if days == 1 else 6 * step)) * 7
    if (dates[-1] - dates[0] + 2 * margin) / step > 5e6:
        raise ForecheckError(f"{table.name}: the times are too irregular to count horizons in.")
    grid = pd.date_range(dates[0] - margin, dates[-1] + margin + 3 * DAY, freq=step, unit="us")
    if frequency != "hour":
        weekdays = dates.day_of_week.unique()
        if weekdays.max() < 5:
            grid = grid[grid.day_of_week < 5]
        elif len(weekdays) >= 5:  # such as Sunday to Thursday
            grid = grid[grid.day_of_week.isin(weekdays)]
        elif days == 1:
            return calendar_of(dates, "day")
        if dates[-1] - dates[0] > 2 * DAY:
            grid = grid[(grid - grid.normalize()).isin(dates - dates.normalize())]
    # Where nearly every step is there, the others are holidays.
    gaps = np.diff(grid.searchsorted(dates))
    if frequency != "hour" and len(gaps) and np.mean(gaps <= 1) >= 0.9:
        grid = grid[(grid < dates[0]) | (grid > dates[-1])]
    elif days == 1:
        table.notes.append("The dates do not show the holidays, so every weekday counts.")
    calendar.dates = dates.union(grid)
    return calendar
