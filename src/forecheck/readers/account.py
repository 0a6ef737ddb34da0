"""Telling the user how a file was read, or where its rows contradict each other."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL, Forecasts, describe
from forecheck.core.phrases import counted
from forecheck.readers.calendars import period_name
from forecheck.readers.layouts import PLAIN, SURVEY, Layout
from forecheck.readers.options import hint
from forecheck.readers.tables import UNNAMED, Table
from forecheck.readers.words import in_sentences, key, listing, quote

_TITLES = {"date": "target date", "observed": "outcome"}


def describe_reading(
    forecasts: Forecasts, table: Table, layout: Layout, calendar: Calendar
) -> tuple[str, ...]:
    """What was found, which columns it came from, then the notes made on the way."""
    rows = forecasts.to_frame()

    files = f" ({len(table.files)} files)" if len(table.files) > 1 else ""
    horizons, levels = forecasts.horizons, forecasts.levels
    kinds = [_span("level", levels)] if levels else []
    kinds += ["point forecasts"] if not levels or rows["level"].hasnans else []
    first, last = (show_date(date) for date in (rows["date"].min(), rows["date"].max()))
    notes = [
        f"Read {table.name}{files} as {layout.kind}: "
        f"{counted(rows['forecast'].count(), 'forecast')}, "
        f"{counted(len(forecasts.models), 'model')}, {counted(len(forecasts.series), 'series')}, "
        f"{_span('horizon', horizons)} in {period_name(calendar)}, {' and '.join(kinds)}, "
        f"{counted(rows['date'].nunique(), 'target date')} from {first} to {last}.",
        _columns(layout),
    ]
    unused = [c for c in layout.unused(table) if c != UNNAMED and key(c) != "output_type"]
    if unused:
        notes.append(f"Columns not used: {listing(unused)}.")
    return in_sentences([*notes, *table.notes, *_gaps(rows, calendar)])


def _span(noun: str, values: tuple[float, ...]) -> str:
    if len(values) > 6:
        return f"{len(values)} {noun}s from {values[0]:g} to {values[-1]:g}"
    return f"{noun}{'s' * (len(values) > 1)} " + ", ".join(f"{value:g}" for value in values)


def _columns(layout: Layout) -> str:
    parts = [f"{_TITLES.get(role, role)} {quote(name)}" for role, name in layout.roles.items()]
    if layout.split_date:
        role = "origin" if layout.kind == SURVEY else "target date"
        parts.insert(0, f"{role} {listing(layout.split_date)}")
    if layout.series:
        parts.append(f"series {listing(layout.series)}")
    wide = [
        role
        for role in ("model", "series", "horizon", "level")
        if len({getattr(value, role) for value in layout.values}) > 1
    ]
    by = f" (by {' and '.join(wide)})" if wide else ""
    parts.append(f"forecasts {listing((value.name for value in layout.values), 6)}{by}")
    return f"Columns: {'; '.join(parts)}."


def _gaps(rows: pd.DataFrame, calendar: Calendar) -> list[str]:
    notes = []
    unobserved = rows["observed"].isna()
    if unobserved.all():
        notes.append("There are no outcomes; give them in a column `observed` or a second file.")
    elif unobserved.any():
        last = rows["date"].where(~unobserved, rows["date"].min()).groupby(rows["series"])
        never = unobserved.groupby(rows["series"]).transform("all")
        later = unobserved & ~never & (rows["date"] > last.transform("max"))
        reasons = {
            "for dates after the last outcome": later,
            f"for {listing(rows['series'][never].unique(), 4)}, which have none": never,
            "in holes or before the first outcome": unobserved & ~later & ~never,
        }
        told = "; ".join(f"{mask.sum():,} {why}" for why, mask in reasons.items() if mask.any())
        notes.append(f"No outcome for {counted(unobserved.sum(), 'forecast')}: {told}.")
    if calendar.unit != "position":
        steps = np.diff(np.unique(calendar.number(pd.Index(rows["date"].unique()))))
        if 0 < (gaps := steps[steps > 1]).size < steps.size / 2:
            notes.append(
                f"The target dates have {counted(gaps.size, 'gap')}, of "
                f"{gaps.sum() - gaps.size:.0f} {period_name(calendar)} in all."
            )
    counts = rows.groupby("model")["date"].nunique()
    if counts.nunique() > 1:
        notes.append(f"The models have from {counts.min():,} to {counts.max():,} target dates.")
    return notes


def locate_fault(rows: pd.DataFrame, table: Table, layout: Layout) -> ForecheckError | None:
    """Say in terms of the file what the forecast table refused in terms of its own rows."""
    rows = rows.sort_values("row", kind="stable")
    keys = ["model", *CELL, "date"]
    if (repeated := rows.duplicated(keys)).any():
        group = rows.groupby(keys, dropna=False).ngroup()
        pair = rows[group == group[repeated].iloc[0]].iloc[:2]
        fault = f"a duplicate forecast for {describe(pair.iloc[0][keys])}"
        column = None
    else:
        keys = ["series", "date", "horizon"]
        known = rows.dropna(subset="observed")
        groups = known.groupby(keys)
        differs = ~np.isclose(known["observed"], groups["observed"].transform("first"), 1e-6, 0)
        if not differs.any():
            return None
        group = groups.ngroup()
        pair = pd.concat([known[group == group[differs].iloc[0]][:1], known[differs][:1]])
        values = " and ".join(f"{value:.8g}" for value in pair["observed"])
        fault = f"two outcomes, {values}, for {describe(pair.iloc[0][keys])}"
        column = layout.roles.get("observed")
    first, second = pair["row"]
    if first == second:
        return ForecheckError(
            f"{table.place(first)}: {fault}, in two columns. Keep one, or name the columns to "
            f"use with {hint('columns', 'forecast=A,B')}."
        )
    other = f"row {table.row_in_file[first]}"
    if table.file_of_row[first] != table.file_of_row[second]:
        other = table.place(first)
    advice = _advice(table, layout, table.cells.loc[[first, second]])
    return ForecheckError(f"{table.place(second, column)}: {fault}; see also {other}.{advice}")


def _advice(table: Table, layout: Layout, pair: pd.DataFrame) -> str:
    differ = [column for column in pair if pair[column].nunique() > 1 and column != UNNAMED]
    if dates := [
        layout.roles[role] for role in ("origin", "date") if layout.roles.get(role) in differ
    ]:
        return (
            f" They differ in {quote(dates[0])} within one period. Keep one for each period, or "
            f"set {hint('frequency', 'NAME')}."
        )
    spare = [column for column in differ if column in layout.unused(table)]
    if spare or (differ and layout.kind == PLAIN):
        return (
            f" They differ in {listing(spare or differ, 3)}. If a column tells series, models, "
            f"horizons or levels apart, name it with {hint('columns', 'series=NAME')}."
        )
    return ""
