"""A regressor in the periods of the forecasts, with nothing from after each."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, Calendar, every_step, show_date
from forecheck.core.phrases import counted
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.outcomes.transforms import Transform, aggregated
from forecheck.readers.parsing.dates import years_as_dates
from forecheck.readers.time.periods import calendar_of, days_in_period, period_name

_MOST_DAYS_LATE = 60


def period_dates(table: pd.DataFrame, calendar: Calendar, theirs: pd.Index) -> pd.Index:
    """A date for each period from the first origin to the last target."""
    dates, back = calendar.dates, max(int(table["horizon"].max()), 0) + 1
    origins = pd.Index(table["origin"].unique()) if "origin" in table else dates
    if calendar.unit != "position":
        first, last = calendar.number(dates[[0, -1]])
        start = min(first - back, calendar.number(origins).min())
        steps = np.arange(start - first, last - first + 1).astype(np.int64)
        return calendar.shift(dates[:1].repeat(len(steps)), steps)
    if days_in_period(calendar) == 1 != days_in_period(calendar_of(theirs)):
        theirs = every_step(dates, DAY, 7 * back * DAY)
    earlier = calendar.extended(theirs).dates[: -len(dates)]
    return dates.union(origins).union(earlier[-back:])


def on_periods(
    rows: pd.DataFrame,
    calendar: Calendar,
    grid: pd.Index,
    transform: Transform | None,
    data: SeriesTable,
) -> np.ndarray:
    notes, own = data.table.notes, calendar_of(rows["date"])
    mine, theirs = days_in_period(own), days_in_period(calendar)
    carried = calendar.unit == "position" or theirs == 1 or mine > 1.4 * theirs
    used = own if carried else calendar
    if not carried and mine < 0.7 * theirs:
        rows = aggregated(rows, own, calendar, "mean")
        text = f"in {period_name(own)} were averaged over complete {period_name(calendar)}."
        notes.add(f"Regressors {text}", "regressors_averaged")
    else:
        rows = rows.assign(period=used.number(pd.Index(rows["date"]))).sort_values("date")
        keys = [name for name in ("vintage", "period") if name in rows]
        if (twice := rows.duplicated(keys, keep="last")).any():
            rows = rows[~twice]
            notes.add(
                "Where a regressor has several values in a period, the last was taken.",
                "last_value_taken",
            )
    rows = transform.of(rows, used) if transform else rows
    if "vintage" in rows and rows["vintage"].nunique() > 1:
        return _as_published(rows, used, _ends(calendar, grid), data)
    rows = rows.drop(columns="vintage", errors="ignore")
    if not carried:
        return rows.set_index("period")["value"].reindex(calendar.number(grid)).to_numpy()

    # The last value that was complete by the end of each period, unless it has gone stale.
    known, ends = _ends(own, pd.Index(rows["date"])), _ends(calendar, grid)
    if theirs < 1 <= mine:
        known = known + DAY
    elif mine < 1 <= theirs:
        ends = ends + DAY - np.timedelta64(1, "us")
    fresh = pd.Timedelta(days=1.05 * mine if mine > 1 else 5)
    values = pd.Series(rows["value"].to_numpy(), index=known).sort_index()
    filled = values.reindex(ends, method="ffill", tolerance=fresh)
    if stale := int((filled.notna() & ~ends.isin(known)).sum()):
        notes.add(
            f"A regressor in {period_name(own)} was carried forward from its last complete "
            f"period on {counted(stale, 'date')}.",
            "regressors_carried",
        )
    return filled.to_numpy()


def _as_published(
    rows: pd.DataFrame, calendar: Calendar, ends: pd.Index, data: SeriesTable
) -> np.ndarray:
    """At the end of each period, the newest value in the vintage that was then current."""
    days = pd.DatetimeIndex(rows["vintage"].unique()).sort_values()
    ends, notes = years_as_dates(ends, "the forecasts"), data.table.notes
    current = days.searchsorted(ends, "right") - 1
    if early := int((current < 0).sum()):
        notes.warn(
            f"the regressors' first vintage is of {show_date(days[0])}. The "
            f"{counted(early, 'period')} before it got its values, which no forecaster had.",
            "regressors_revised",
        )
    notes.add("Each origin gets the newest regressors of the vintage current then.", "as_published")
    last = (
        calendar.dates.searchsorted(ends, "right") - 1.0
        if calendar.unit == "position"
        else calendar.number(ends + DAY) - 1
    )
    wanted = pd.DataFrame({"vintage": days[np.maximum(current, 0)], "period": last})
    known = rows[["vintage", "period", "value"]].sort_values("period")
    fresh = max(3.0, _MOST_DAYS_LATE / days_in_period(calendar))
    return pd.merge_asof(wanted, known, on="period", by="vintage", tolerance=fresh)[
        "value"
    ].to_numpy()


def _ends(calendar: Calendar, dates: pd.Index) -> pd.Index:
    """The last day of each date's period."""
    if calendar.unit != "month":
        return dates
    following = ((calendar.number(dates) + 1) * calendar.step).astype(np.int64).astype("M8[M]")
    return pd.DatetimeIndex(following).as_unit("us") - DAY
