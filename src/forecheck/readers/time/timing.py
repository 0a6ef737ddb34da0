"""Origin, target date and horizon, from any two of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, HOUR, Calendar, every_step, usual_weekdays
from forecheck.core.errors import ForecheckError
from forecheck.core.timeline import saved_calendar
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Notes
from forecheck.readers.options import advice, hint
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.parsing.dates import years_as_dates
from forecheck.readers.time.adjustments import in_order, in_periods, later, shifted
from forecheck.readers.time.blocks import horizons_in_blocks
from forecheck.readers.time.fixed_events import number_in_order, several_a_period
from forecheck.readers.time.origins import settle_origins
from forecheck.readers.time.periods import (
    calendar_of,
    days_in_period,
    one_date_a_period,
    period_name,
    whole_days,
)


class Timing(NamedTuple):
    calendar: Calendar  # of all series together
    frequency: str | None  # what the horizons are known to count
    saved: str | None  # the timeline that came with the table


def place_in_time(
    rows: pd.DataFrame, table: CellTable, layout: Layout, data: SeriesTable | None
) -> tuple[pd.DataFrame, Timing]:
    """The rows with their target dates, horizons and origins. `data` holds the outcomes."""
    if layout.horizon_unit in ("minute", "hour") and "date" not in rows:
        rows["date"] = later(rows["origin"], rows.pop("horizon"), layout.horizon_unit)
    given = [name for name in ("date", "origin") if name in rows]
    if data and isinstance(data.dates, pd.DatetimeIndex):
        for name in given:
            rows[name] = years_as_dates(pd.Index(rows[name]), table.name)
    elif data and any(rows[name].dtype.kind == "M" for name in given):
        data.dates = years_as_dates(data.dates, data.table.name)
    frequency = layout.frequency or table.options["frequency"]
    if "date" not in rows and layout.horizon_unit != "day":  # Days may be trading days.
        frequency = frequency or layout.horizon_unit
    if "horizon" in rows and not layout.horizon_unit and (rows["horizon"] % 1 == 0).all():
        rows["horizon"] = rows["horizon"].astype(np.int64)
    if (
        "date" in rows
        and "horizon" in rows
        and (saved := saved_calendar(table.saved_timeline, rows))
    ):
        # Its origins are settled. To move them again would count its delay twice.
        calendar = calendar_of(rows["date"], frequency) if frequency else saved
        return shifted(rows, table, calendar), Timing(calendar, frequency, table.saved_timeline)

    paths = len({value.horizon for value in layout.values}) > 1
    if paths and "date" in rows and "date" not in table.options["columns"]:
        answer = {"columns": {"origin": layout.roles.get("date", "NAME")}}
        table.notes.assume(
            "The date of a row is the target of all its forecasts; if they were made on that "
            f"date, set {advice(answer)}.",
            "row_date_is_target",
        )
    at_origin = (paths or layout.outcome_of_origin) and "date" not in rows
    at_origin &= "observed" in layout.roles
    in_years = "date" in rows and rows["date"].dtype.kind == "i"
    within = in_years and "origin" in rows and rows["origin"].dtype.kind == "M"
    calendar = _calendar(rows, given, table, frequency)
    if layout.horizon_unit and "horizon" in rows:
        in_periods(rows, layout, calendar)
    if in_order(rows, table, layout, calendar):
        rows = number_in_order(
            rows, table, calendar, within=within or (layout.fixed_events and not in_years)
        )
        if within:
            rows["date"] = rows["date"].dt.year.astype(np.int64)
            calendar = calendar_of(rows["date"])
        return shifted(rows, table, calendar), Timing(calendar, frequency, None)
    counts = "date" not in rows or ("horizon" not in rows and "origin" in rows)
    coarser = {} if frequency else _coarser_series(rows, given, calendar)
    if counts and coarser:
        raise ForecheckError(
            f"{table.name}: some series come in {period_name(calendar)} and others in longer "
            f"periods. Read one kind at a time with {hint('where')}, or say what all horizons "
            f"count with {hint('frequency', 'NAME')}.",
            option="frequency",
        )
    if counts:
        if calendar.unit == "position":
            calendar = _with_every_step(rows, given, calendar, table, data.dates if data else None)
        _count_horizons(rows, table, calendar, bool(frequency), at_origin)
        if "date" in given and several_a_period(rows):
            rows = number_in_order(rows.drop(columns="horizon"), table, calendar, within=within)
    if table.options["issued_every"]:
        if counts or "origin" in rows or "horizon" in layout.roles or paths:
            message = (
                f"{table.name} says when its forecasts were made, so issued_every is of no use."
            )
            raise ForecheckError(message, option="issued_every")
        rows["horizon"] = horizons_in_blocks(rows, table, calendar)
    elif "horizon" not in rows:
        rows["horizon"] = 1
        text = f"No horizon is given, so it is 1; to change it, set {hint('horizon')}."
        table.notes.assume(text, "horizon_assumed")
    if at_origin:
        rows["observed"] = _outcomes_from_origins(rows, calendar)
        text = "The outcome in a row is that of its origin's period."
        table.notes.assume(text, "outcome_of_origin")
    if "origin" in rows:
        deadline = layout.days_to_deadline
        rows["made"] = rows["origin"] + deadline * DAY if deadline else rows["origin"]
        settle_origins(rows, table, calendar, coarser, layout)
    # Hours with breaks, such as office hours, are not what a stated `hour` counts.
    breaks = calendar.frequency == "hour" and (np.diff(calendar.dates) > HOUR).any()
    if not frequency and not coarser and not breaks and (counts or calendar.stated):
        frequency = calendar.frequency
    return shifted(rows, table, calendar), Timing(calendar, frequency, None)


def _calendar(
    rows: pd.DataFrame, given: list[str], table: CellTable, frequency: str | None
) -> Calendar:
    """That of the `given` columns, which are tidied so that one date names each period."""
    if len({rows[name].dtype.kind for name in given}) > 1:
        for name in given:
            rows[name] = years_as_dates(pd.Index(rows[name]), f"the {name}s in {table.name}")
    dated = rows[given[0]].dtype.kind == "M"
    if dated and frequency != "hour" and (frequency or _one_a_day(rows, given[0])):
        for name in given:
            rows[name] = whole_days(pd.Index(rows[name]), table.notes)
    dates = rows["origin"] if "origin" in rows and rows[given[0]].nunique() < 2 else rows[given[0]]
    calendar = calendar_of(dates, frequency)
    if "date" in rows:
        named = one_date_a_period(pd.Index(rows["date"]), calendar)
        if not named.equals(pd.Index(rows["date"])):
            rows["date"] = named
            text = f"Dates within the same {period_name(calendar)} were read as one."
            table.notes.add(text, "dates_merged")
    return calendar


def _coarser_series(
    rows: pd.DataFrame, given: list[str], calendar: Calendar
) -> dict[int, Calendar]:
    """The series that come in longer periods than others do, with their own calendars."""
    if calendar.unit == "count" or rows["series"].nunique() < 2:
        return {}
    monthly = calendar.unit == "month"
    # Only origins show that a forecast which is made once a week is for one day.
    dates = rows.melt("series", given[:1] if monthly else given).drop_duplicates(
        ["series", "value"]
    )
    gaps = (dates.sort_values("value").groupby("series")["value"].diff() / DAY).groupby(
        dates["series"]
    )
    least = 1.5 * days_in_period(calendar) if monthly else 4 * gaps.min().min()
    longer = rows[rows["series"].map((gaps.min() >= least) & (gaps.count() >= 4))]
    own = {series: calendar_of(days) for series, days in longer.groupby("series")[given[0]]}
    return {s: own[s] for s in own if days_in_period(own[s]) > 1.4 * days_in_period(calendar)}


def _with_every_step(
    rows: pd.DataFrame,
    given: list[str],
    calendar: Calendar,
    table: CellTable,
    outcome_dates: pd.Index | None,
) -> Calendar:
    """A calendar of trading days or hours that has every step from origins to targets."""
    dates = pd.DatetimeIndex(pd.concat([rows[name] for name in given]).unique()).sort_values()
    if isinstance(outcome_dates, pd.DatetimeIndex):
        theirs = calendar_of(outcome_dates)
        if len(dates) < 2 and not calendar.stated:
            calendar = theirs
            if theirs.unit != "position":
                return theirs
        daily = days_in_period(calendar) == 1
        if theirs.unit == "position" and (days_in_period(theirs) == 1) == daily:
            dates = dates.union(theirs.dates)
    days, weekdays = days_in_period(calendar.by_position(dates)), usual_weekdays(dates)
    if not days <= 1:
        message = f"the dates do not show which period a horizon counts. Set {hint('frequency')}."
        raise ForecheckError(f"{table.name}: {message}", option="frequency")
    if days == 1 and not calendar.stated and max(weekdays) >= 5 and len(weekdays) not in (5, 6):
        return Calendar(dates, "day")
    step, hourly = (days * DAY).round("ms"), calendar.stated == "hour"
    reach = int(abs(rows["horizon"]).max()) + 1 if "date" not in rows else 0
    margin = 7 * reach * (step if hourly or days == 1 else 6 * step)
    margin += (3 * DAY // step) * step if reach else 0 * DAY  # a weekend
    if (dates[-1] - dates[0] + 2 * margin) / step > 5e6:
        raise ForecheckError(f"{table.name}: the times are too irregular to count horizons in.")
    steps = every_step(dates, step, margin, breaks=not hourly)
    between = steps[(steps >= dates[0]) & (steps <= dates[-1])]
    if days == 1 and not 1 < len(dates) == len(between):
        text = "The dates do not show the holidays, so every weekday counts."
        table.notes.add(text, "holidays_unknown")
    return calendar.by_position(steps)


def _count_horizons(
    rows: pd.DataFrame, table: CellTable, calendar: Calendar, stated: bool, at_origin: bool
) -> None:
    """Add `date` or `horizon`, whichever is absent."""
    origins = pd.Index(rows["origin"])
    if "date" not in rows:
        targets = calendar.shift(origins, rows["horizon"].to_numpy())
        rows["date"] = one_date_a_period(targets, calendar)
        derived = "Target dates are the origins plus the horizons"
        if not at_origin:
            _compare_outcomes(rows, table.notes)
    else:
        rows["horizon"] = _periods_between(calendar, origins, pd.Index(rows["date"]))
        derived = "Horizons are the time from origin to target date"
        if rows["horizon"].max() <= 0 > rows["horizon"].min():
            table.notes.warn(
                "no target date is after its origin. If the two are swapped, name them "
                f"with {hint('columns', 'date=NAME')}.",
                "swapped_dates",
            )
    change = (
        "" if stated or calendar.unit == "count" else f"; if not, set {hint('frequency', 'NAME')}"
    )
    table.notes.add(f"{derived}, in {period_name(calendar)}{change}.", "horizons_counted")


def _outcomes_from_origins(rows: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """Where a row holds a whole path, its one outcome is that of its own date, the origin."""
    known = rows[["series", "observed"]].assign(period=calendar.number(pd.Index(rows["origin"])))
    known = known.dropna().drop_duplicates(["series", "period"])
    wanted = rows[["series"]].assign(period=calendar.number(pd.Index(rows["date"])))
    return wanted.merge(known, how="left")["observed"].to_numpy()


def _one_a_day(rows: pd.DataFrame, column: str) -> bool:
    """Markets close, and models run, each at their own time of day."""
    if pd.DatetimeIndex(rows[column]).is_normalized:
        return True
    stamps = rows[["model", "series", column]].drop_duplicates()
    return not stamps.assign(**{column: stamps[column].dt.normalize()}).duplicated().any()


def _periods_between(calendar: Calendar, origins: pd.Index, dates: pd.Index) -> np.ndarray:
    if calendar.unit == "day":  # From Monday, the week that ends on Saturday is one ahead.
        return np.ceil((dates - origins) / DAY / calendar.step).astype(np.int64)
    return (calendar.number(dates) - calendar.number(origins)).astype(np.int64)


def _compare_outcomes(rows: pd.DataFrame, notes: Notes) -> None:
    outcomes = rows.groupby(["series", "date"])["observed"]
    if not np.allclose(outcomes.min(), outcomes.max(), equal_nan=True):
        notes.warn(
            "the outcome of a target date differs between horizons. That is right for "
            "cumulative targets; otherwise horizons count another period: "
            f"set {hint('frequency', 'NAME')}.",
            "outcomes_differ",
        )
