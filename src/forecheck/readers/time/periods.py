"""The length and name of a calendar's periods, and the dates by which people name them."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, Calendar
from forecheck.readers.messages import Notes
from forecheck.readers.options import hint


def calendar_of(dates: pd.Index | pd.Series, frequency: str | None = None) -> Calendar:
    """A file may name some periods by their first day and others by their last."""
    days = pd.Index(dates.unique())
    if not frequency and isinstance(days, pd.DatetimeIndex) and days.is_normalized:
        mixed = days.max() - days.min() > 40 * DAY and 0 < days.is_month_end.mean() < 1
        for name in ("month", "quarter", "year") if mixed else ():
            if (getattr(days, f"is_{name}_start") | getattr(days, f"is_{name}_end")).all():
                frequency = name
    return Calendar(days, frequency)


def days_in_period(calendar: Calendar) -> float:
    """Roughly; NaN where the dates do not tell."""
    if calendar.unit in ("month", "day"):
        return calendar.step * (30.4 if calendar.unit == "month" else 1)
    if calendar.stated:
        return 1 / 24 if calendar.stated == "hour" else 1
    if calendar.unit == "count" or len(calendar.dates) < 2:
        return np.nan
    days = float(np.median(np.diff(calendar.dates.to_numpy()) / np.timedelta64(1, "D")))
    return 1 if 1 <= days < 5 else days


def in_years(calendar: Calendar) -> bool:
    return calendar.unit == "count" and 1800 <= calendar.dates[0] <= calendar.dates[-1] <= 2200


def period_name(calendar: Calendar) -> str:
    """In the plural."""
    if calendar.unit == "position":
        days = days_in_period(calendar)
        steps = f"steps of {1440 * days:.4g} minutes" if days < 1 else "steps of the dates"
        return "trading days" if days == 1 else "hours" if days == 1 / 24 else steps
    if calendar.unit == "count":
        return "years" if in_years(calendar) else "periods"
    return f"{calendar.frequency or f'periods of {calendar.step} {calendar.unit}'}s"


def whole_days(dates: pd.Index, notes: Notes) -> pd.Index:
    if not isinstance(dates, pd.DatetimeIndex) or dates.is_normalized:
        return dates
    notes.add("Times of day were dropped, since a period is a day or longer.", "times_dropped")
    if (dates.hour >= 22).all():
        notes.warn(
            "all times are late in the evening. If they are local midnights written in "
            f"UTC, each date is a day early; name the place with {hint('timezone')}.",
            "late_evening",
        )
    return dates.normalize()


def one_date_a_period(dates: pd.Index, calendar: Calendar) -> pd.Index:
    """Name a period by its first day, or its last, where several days stand for it."""
    periods = calendar.number(dates)
    if calendar.unit not in ("day", "month") or len(np.unique(periods)) == dates.nunique():
        return dates
    if calendar.unit == "day":
        return calendar.shift(calendar.dates[:1].repeat(len(dates)), periods.astype(np.int64))
    at_end = int((calendar.number(dates + 7 * DAY) > periods).all())
    months = ((periods + at_end) * calendar.step).astype(np.int64).astype("M8[M]")
    return pd.DatetimeIndex(months).as_unit("us") - at_end * DAY
