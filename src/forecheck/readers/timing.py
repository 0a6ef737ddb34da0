"""Origin, target date and horizon, from any two of them."""

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.periods import Calendar, show_date
from forecheck.readers.dates import years_as_dates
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
_DAY = pd.Timedelta(days=1)


def calendar_of(dates: pd.Index | pd.Series, frequency: str | None = None) -> Calendar:
    calendar = Calendar(pd.Index(dates.unique()))
    if frequency and calendar.unit != "count":
        calendar.unit, calendar.step = _SPACING[frequency]
    return calendar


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


def whole_days(dates: pd.Index) -> pd.Index:
    """Without the time of day, unless some day has several."""
    if isinstance(dates, pd.DatetimeIndex) and dates.normalize().nunique() == dates.nunique():
        return dates.normalize()
    return dates


def complete(
    rows: pd.DataFrame, table: Table, outcome_dates: pd.Index | None, frequency: str | None
) -> Calendar:
    """Add `date` or `horizon` to `rows`, whichever is absent, and return their calendar."""
    given = [name for name in ("date", "origin") if name in rows]
    if len({rows[name].dtype.kind for name in given}) > 1:
        for name in given:
            rows[name] = years_as_dates(pd.Index(rows[name]), f"the {name}s in {table.name}")
    first = pd.Index(rows[given[0]])
    if isinstance(first, pd.DatetimeIndex) and frequency != "hour":
        _drop_times(rows, given, bool(frequency), table.notes)
    dates = rows["origin"] if "origin" in rows and rows[given[0]].nunique() < 2 else rows[given[0]]
    calendar = calendar_of(dates, frequency)

    if "date" in rows and "horizon" in rows:
        return calendar
    if "origin" not in rows:
        rows["horizon"] = 1
        table.notes.append(f"No horizon is given, so it is 1; to change it, set {hint('horizon')}.")
        return calendar
    if calendar.unit == "position":
        calendar = _every_step(rows, given, calendar, table, outcome_dates, frequency)
    origins = pd.Index(rows["origin"])
    if "date" not in rows:
        rows["date"] = calendar.shift(origins, rows["horizon"].to_numpy())
        derived = "Target dates are the origins plus the horizons"
        _compare_outcomes(rows, table.notes)
    else:
        rows["horizon"] = _periods_between(calendar, origins, pd.Index(rows["date"]))
        derived = "Horizons are the time from origin to target date"
        if rows["horizon"].max() <= 0 > rows["horizon"].min():
            table.notes.append(
                "Warning: no target date is after its origin. If the two are swapped, name them "
                f"with {hint('columns', 'date=NAME')}."
            )
    change = (
        ""
        if frequency or calendar.unit == "count"
        else f"; if not, set {hint('frequency', 'NAME')}"
    )
    table.notes.append(f"{derived}, in {period_name(calendar)}{change}.")
    return calendar


def _drop_times(rows: pd.DataFrame, given: list[str], always: bool, notes: list[str]) -> None:
    first = pd.DatetimeIndex(rows[given[0]])
    if always or first.normalize().nunique() == first.nunique():
        for name in given:
            if not rows[name].equals(days := rows[name].dt.normalize()):
                notes.append("Times of day were dropped, since a period is a day or longer.")
                rows[name] = days


def _periods_between(calendar: Calendar, origins: pd.Index, dates: pd.Index) -> np.ndarray:
    if calendar.unit == "day":  # From Monday, the week that ends on Saturday is one ahead.
        return np.ceil((dates - origins) / _DAY / calendar.step).astype(np.int64)
    return (calendar.number(dates) - calendar.number(origins)).astype(np.int64)


def _every_step(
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
    margin = (reach * (step if frequency == "hour" else _DAY if days == 1 else 6 * step)) * 7
    if (dates[-1] - dates[0] + 2 * margin) / step > 5e6:
        raise ForecheckError(f"{table.name}: the times are too irregular to count horizons in.")
    grid = pd.date_range(dates[0] - margin, dates[-1] + margin + 3 * _DAY, freq=step, unit="us")
    if frequency != "hour":
        weekdays = dates.day_of_week.unique()
        if weekdays.max() < 5:
            grid = grid[grid.day_of_week < 5]
        elif len(weekdays) >= 5:  # such as Sunday to Thursday
            grid = grid[grid.day_of_week.isin(weekdays)]
        elif days == 1:
            return calendar_of(dates, "day")
        if dates[-1] - dates[0] > 2 * _DAY:
            grid = grid[(grid - grid.normalize()).isin(dates - dates.normalize())]
    # Where nearly every step is there, the others are holidays.
    if (
        frequency != "hour"
        and np.mean(np.diff(grid.searchsorted(dates), prepend=0)[1:] <= 1) >= 0.9
    ):
        grid = grid[(grid < dates[0]) | (grid > dates[-1])]
    elif days == 1:
        table.notes.append("The dates do not show the holidays, so every weekday counts.")
    calendar.dates = dates.union(grid)
    return calendar


def _compare_outcomes(rows: pd.DataFrame, notes: list[str]) -> None:
    outcomes = rows.groupby(["series", "date"])["observed"]
    if not np.allclose(outcomes.min(), outcomes.max(), equal_nan=True):
        notes.append(
            "Warning: the outcome of a target date differs between horizons. That is right for "
            "cumulative targets; otherwise horizons count another period: "
            f"set {hint('frequency', 'NAME')}."
        )


def settle_origins(rows: pd.DataFrame, table: Table, calendar: Calendar, nowcasts: bool) -> None:
    """Move each origin into the last period whose outcome was known.

    Whoever forecasts horizon 0, or writes in the middle of a period, does not yet know that
    period's outcome. A test that took it for known would look ahead.
    """
    horizons = rows["horizon"].to_numpy()
    nowcasts = nowcasts or bool((horizons <= 0).any())
    if "origin" not in rows:
        if nowcasts:
            table.notes.append(
                "There are horizons below 1 and no origins, so tests take the period `horizon` "
                "before the target date as known."
            )
        return
    dates, origins = pd.Index(rows["date"]), pd.Index(rows["origin"])
    by_position = calendar.unit == "position"
    lead = (
        np.sign((dates - origins) / _DAY)
        if by_position
        else calendar.number(dates) - calendar.number(origins)
    )
    if (bad := (np.asarray(lead) < 0) & (horizons > 0)).any():
        row = rows.iloc[int(bad.argmax())]
        raise ForecheckError(
            f"{table.place(row['row'])}: the target date {show_date(row['date'])} is before the "
            f"origin {show_date(row['origin'])}, at horizon {row['horizon']}. If they are "
            f"swapped, name them with {hint('columns', 'date=NAME')}."
        )
    if by_position:
        if (np.asarray(lead) <= 0).any():  # made on the morning of the day: the horizon rules
            del rows["origin"]
        return
    if (lead < horizons - 1).any():
        table.notes.append(
            f"Warning: the horizons do not count {period_name(calendar)}, as the dates do, so "
            "tests allow for more overlap than there is. To count them from the origins, "
            f"set {hint('columns', 'horizon=')}."
        )
        return
    needed = np.maximum(horizons + nowcasts, lead + _inside_period(calendar, origins, dates))
    if (late := lead < needed).any():
        rows["origin"] = origins.where(~late, calendar.shift(dates, -needed.astype(np.int64)))
        first = int((horizons - needed + 1)[late].min())
        table.notes.append(
            "The outcome of the period in which a forecast was made is taken as not yet known: "
            f"origins are set to the period before, and horizon {first} is the first unknown one."
        )


def _inside_period(calendar: Calendar, origins: pd.Index, dates: pd.Index) -> np.ndarray | bool:
    """Whether an origin is a day within a month or quarter, and not the name or end of one."""
    if calendar.unit != "month":
        return False
    period = calendar.number(origins)
    same_day = origins == calendar.shift(dates, (period - calendar.number(dates)).astype(np.int64))
    before, after = calendar.number(origins - _DAY), calendar.number(origins + 4 * _DAY)
    return ~same_day & (before == period) & (after == period)
