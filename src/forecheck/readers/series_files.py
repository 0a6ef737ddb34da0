"""Series by date, from the files that FRED, ALFRED, Yahoo and central banks hand out."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.core.phrases import counted
from forecheck.readers.calendars import DAY, calendar_of, days_in_period, period_name
from forecheck.readers.dates import years_as_dates
from forecheck.readers.observations import SeriesTable
from forecheck.readers.options import FILE_OPTIONS, checked, hint
from forecheck.readers.tables import load
from forecheck.readers.transforms import MEANING, aggregated, released, transformed
from forecheck.readers.words import in_sentences, listing, quote


def read_series(
    source: Any,
    *,
    columns: str | Sequence[str] | None = None,
    transform: str | None = None,
    release: str | int | None = None,
    **file_options: Any,
) -> pd.DataFrame:
    """One column for each series, indexed by date, with NaN where a value is missing.

    `attrs["notes"]` says how the file was read. `file_options` are those of `read_forecasts`:
    `date_order`, `decimal`, `encoding` and `sheet`.
    """
    options = checked(transform=transform, release=release, regressor_columns=columns)
    data = _open(source, "series", file_options)
    series = {}
    for name, rows in _each_series(data, options["regressor_columns"] or list(data.values)):
        own = calendar_of(rows["date"])
        rows = rows.assign(period=own.number(pd.Index(rows["date"])))
        rows = transformed(rows, transform, own) if transform else rows
        rows = released(rows, options["release"], data.table.name, data.table.notes)
        series[name] = rows.set_index("date")["value"]
    frame = pd.DataFrame(series, index=data.dates.unique().sort_values().rename("date"))
    frame.attrs["notes"] = in_sentences(data.table.notes)
    return frame


def read_regressors(
    source: Any,
    forecasts: Forecasts,
    *,
    regressor_columns: str | Sequence[str] | None = None,
    regressor_transform: str | None = None,
    **file_options: Any,
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Regressors with one row for each period of the forecasts, and notes on how they were made.

    A row holds nothing from after its period: finer data is averaged over the period, and
    coarser data gives its last complete period.
    """
    options = checked(regressor_columns=regressor_columns, regressor_transform=regressor_transform)
    data = _open(source, "regressors", file_options)
    table, notes = forecasts.to_frame(), data.table.notes
    counts = table["date"].dtype.kind != "M"
    if counts and isinstance(data.dates, pd.DatetimeIndex):
        years = [name for name in ("date", "origin") if name in table]
        table = table.assign(
            **{n: years_as_dates(pd.Index(table[n]), "the forecasts") for n in years}
        )
    elif not counts:
        data.dates = years_as_dates(data.dates, data.table.name)
    calendar = calendar_of(table["date"])
    grid = _periods(table, calendar, data.dates)

    names = options["regressor_columns"] or data.closing_prices() or list(data.values)
    frame = pd.DataFrame(
        {
            name: _on_grid(rows, calendar, grid, regressor_transform, data)
            for name, rows in _each_series(data, names)
        },
        index=grid.rename("date"),
    )
    if empty := [name for name in frame if frame[name].isna().all()]:
        raise ForecheckError(
            f"{data.table.name} has no value of {quote(empty[0])} for the forecasts from "
            f"{show_date(calendar.dates[0])} to {show_date(calendar.dates[-1])}. Pick other "
            f"columns with {hint('regressor_columns')}."
        )
    if counts and isinstance(grid, pd.DatetimeIndex):
        frame.index = pd.Index(grid.year, dtype="int64", name="date")
    taken = f", as {MEANING[regressor_transform]}" if regressor_transform else ""
    notes.insert(0, f"The regressors are {listing(frame)} of {data.table.name}{taken}.")
    return frame, in_sentences(notes)


def _open(source: Any, what: str, file_options: dict[str, Any]) -> SeriesTable:
    defaults = dict.fromkeys(option.name for option in FILE_OPTIONS)
    if unknown := file_options.keys() - defaults.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    options = checked(**(defaults | file_options))
    options["sheet"] = options["sheet"][::-1]
    return SeriesTable(load(source, options, [], what))


def _each_series(data: SeriesTable, names: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """A wide table has a series in each column, a long one under each label."""
    table = data.table
    labels = pd.DataFrame(
        {c: table.labels(c) for c in data.labels if table.labels(c).nunique() > 1}
    )
    if labels.empty or not data.dates.has_duplicates:
        for name in data.named(names):
            yield name, data.long(name, 0)
        return
    codes, titles = pd.factorize(labels.astype("str").apply(" / ".join, axis=1))
    wanted = [part for name in names for part in name.split(",") if part in titles]
    measured = list(data.values) if wanted else data.named(names)
    for name in measured:
        for code, rows in data.long(name, codes).groupby("series"):
            if not wanted or titles[code] in wanted:
                yield titles[code] + (f" / {name}" if len(measured) > 1 else ""), rows


def _periods(table: pd.DataFrame, calendar: Calendar, theirs: pd.Index) -> pd.Index:
    """A date for each period from the first origin to the last target."""
    dates, back = calendar.dates, max(int(table["horizon"].max()), 0) + 1
    origins = pd.Index(table["origin"].unique()) if "origin" in table else dates
    if calendar.unit != "position":
        first, last = calendar.number(dates[[0, -1]])
        start = min(first - back, calendar.number(origins).min())
        steps = np.arange(start - first, last - first + 1).astype(np.int64)
        return calendar.shift(dates[:1].repeat(len(steps)), steps)
    earlier = theirs[theirs < dates[0]].unique().sort_values()
    if days_in_period(calendar) == 1:
        if days_in_period(calendar_of(theirs)) != 1:
            earlier = pd.bdate_range(end=dates[0] - DAY, periods=back, unit="us")
        if (dates.day_of_week < 5).all():
            earlier = earlier[earlier.day_of_week < 5]
    return dates.union(origins).union(earlier[-back:])


def _on_grid(
    rows: pd.DataFrame, calendar: Calendar, grid: pd.Index, transform: str | None, data: SeriesTable
) -> np.ndarray:
    notes, own = data.table.notes, calendar_of(rows["date"])
    mine, theirs = days_in_period(own), days_in_period(calendar)
    carried = calendar.unit == "position" or theirs == 1 or mine > 1.4 * theirs
    used = own if carried else calendar
    if not carried and mine < 0.7 * theirs:
        rows = aggregated(rows, own, calendar, "mean")
        notes.append(
            f"Regressors in {period_name(own)} were averaged over complete {period_name(calendar)}."
        )
    else:
        rows = rows.assign(period=used.number(pd.Index(rows["date"]))).sort_values("date")
        keys = [name for name in ("vintage", "period") if name in rows]
        if (twice := rows.duplicated(keys, keep="last")).any():
            rows = rows[~twice]
            notes.append("Where a regressor has several values in a period, the last was taken.")
    rows = transformed(rows, transform, used) if transform else rows
    rows = released(rows, None if "vintage" not in rows else "latest", data.table.name, notes)
    if not carried:
        return rows.set_index("period")["value"].reindex(calendar.number(grid)).to_numpy()

    # The last value that was complete by the end of each period, unless it has gone stale.
    known, ends = _ends(own, pd.Index(rows["date"])), _ends(calendar, grid)
    if theirs < 1 <= mine:
        known = known + DAY
    elif mine < 1 <= theirs:
        ends = ends + DAY - pd.Timedelta(microseconds=1)
    fresh = pd.Timedelta(days=1.05 * mine if mine > 1 else 5)
    values = pd.Series(rows["value"].to_numpy(), index=known).sort_index()
    filled = values.reindex(ends, method="ffill", tolerance=fresh)
    if stale := int((filled.notna() & ~ends.isin(known)).sum()):
        notes.append(
            f"A regressor in {period_name(own)} was carried forward from its last complete "
            f"period on {counted(stale, 'date')}."
        )
    return filled.to_numpy()


def _ends(calendar: Calendar, dates: pd.Index) -> pd.Index:
    """The last day of each date's period."""
    if calendar.unit != "month":
        return dates
    following = ((calendar.number(dates) + 1) * calendar.step).astype(np.int64).astype("M8[M]")
    return pd.DatetimeIndex(following).as_unit("us") - DAY
