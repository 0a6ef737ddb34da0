"""Origin, target date and horizon, from any two of them."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.readers.calendars import (
    DAY,
    calendar_of,
    every_step,
    one_date_a_period,
    period_name,
    whole_days,
)
from forecheck.readers.dates import years_as_dates
from forecheck.readers.options import hint
from forecheck.readers.tables import Table

_MOVED = (
    "The outcome of the period in which a forecast was made is taken as not yet known: "
    "origins are set to the period before, and horizon {} is the first unknown one."
)


def complete(
    rows: pd.DataFrame, table: Table, outcome_dates: pd.Index | None, frequency: str | None
) -> Calendar:
    """Add `date` or `horizon` to `rows`, whichever is absent, and return their calendar."""
    given = [name for name in ("date", "origin") if name in rows]
    if len({rows[name].dtype.kind for name in given}) > 1:
        for name in given:
            rows[name] = years_as_dates(pd.Index(rows[name]), f"the {name}s in {table.name}")
    if (
        frequency != "hour"
        and rows[given[0]].dtype.kind == "M"
        and (frequency or _one_a_day(rows, given[0]))
    ):
        for name in given:
            rows[name] = whole_days(pd.Index(rows[name]), table.notes)
    dates = rows["origin"] if "origin" in rows and rows[given[0]].nunique() < 2 else rows[given[0]]
    calendar = calendar_of(dates, frequency)

    if "date" in rows and not (named := one_date_a_period(pd.Index(rows["date"]), calendar)).equals(
        pd.Index(rows["date"])
    ):
        rows["date"] = named
        table.notes.append(f"Dates within the same {period_name(calendar)} were read as one.")
    if "date" in rows and "horizon" in rows:
        return calendar
    if "origin" not in rows:
        rows["horizon"] = 1
        table.notes.append(f"No horizon is given, so it is 1; to change it, set {hint('horizon')}.")
        return calendar
    if calendar.unit == "position":
        calendar = every_step(rows, given, calendar, table, outcome_dates, frequency)
    elif calendar.unit == "month" and not frequency:
        _require_one_frequency(rows, given[0], calendar, table)
    origins = pd.Index(rows["origin"])
    if "date" not in rows:
        rows["date"] = one_date_a_period(
            calendar.shift(origins, rows["horizon"].to_numpy()), calendar
        )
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


def _one_a_day(rows: pd.DataFrame, column: str) -> bool:
    """Markets close, and models run, each at their own time of day."""
    if pd.DatetimeIndex(rows[column]).is_normalized:
        return True
    stamps = rows[["model", "series", column]].drop_duplicates()
    return not stamps.assign(**{column: stamps[column].dt.normalize()}).duplicated().any()


def _require_one_frequency(
    rows: pd.DataFrame, column: str, calendar: Calendar, table: Table
) -> None:
    dates = rows[["series", column]].drop_duplicates().sort_values(column)
    periods = pd.Series(calendar.number(pd.Index(dates[column])), index=dates["series"])
    steps = periods.groupby("series").diff().groupby("series").agg(["min", "count"])
    if ((steps["min"] > 1) & (steps["count"] >= 4)).any():
        raise ForecheckError(
            f"{table.name}: some series come in {period_name(calendar)} and others in longer "
            f"periods. Read one kind at a time with {hint('where')}, or say what all horizons "
            f"count with {hint('frequency', 'NAME')}."
        )


def outcomes_from_origins(rows: pd.DataFrame, values: pd.Series, calendar: Calendar) -> np.ndarray:
    """Where a row holds a whole path, its one outcome is that of its own date, the origin."""
    known = rows[["series"]].assign(period=calendar.number(pd.Index(rows["origin"])), value=values)
    known = known.dropna().drop_duplicates(["series", "period"])
    wanted = rows[["series"]].assign(period=calendar.number(pd.Index(rows["date"])))
    return wanted.merge(known, how="left")["value"].to_numpy()


def _periods_between(calendar: Calendar, origins: pd.Index, dates: pd.Index) -> np.ndarray:
    if calendar.unit == "day":  # From Monday, the week that ends on Saturday is one ahead.
        return np.ceil((dates - origins) / DAY / calendar.step).astype(np.int64)
    return (calendar.number(dates) - calendar.number(origins)).astype(np.int64)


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
        np.sign((dates - origins) / DAY)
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
        early = np.asarray(lead) <= 0
        if (early & (horizons > 0)).any():  # made on the morning of the day: the horizon rules
            del rows["origin"]
        elif (early & (horizons == 0)).any():
            rows["origin"] = _step_before(origins, dates)
            table.notes.append(_MOVED.format(0))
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
        table.notes.append(_MOVED.format(first))


def _step_before(origins: pd.Index, dates: pd.Index) -> pd.Index:
    """The trading day, or the time of day, before each origin."""
    steps = pd.DatetimeIndex(origins.append(dates).unique()).sort_values()
    if steps.is_normalized or len(steps) < 2:
        usual = steps - pd.offsets.BDay()
    else:
        usual = steps - (steps[1:] - steps[:-1]).min()
    previous = steps[:-1].insert(0, usual[0])
    return previous.where(steps - previous < 5 * DAY, usual)[steps.get_indexer(origins)]


def _inside_period(calendar: Calendar, origins: pd.Index, dates: pd.Index) -> np.ndarray | bool:
    """Whether an origin is a day within a month or quarter, and not the name or end of one."""
    if calendar.unit != "month":
        return False
    period = calendar.number(origins)
    same_day = origins == calendar.shift(dates, (period - calendar.number(dates)).astype(np.int64))
    before, after = calendar.number(origins - DAY), calendar.number(origins + 4 * DAY)
    return ~same_day & (before == period) & (after == period)
