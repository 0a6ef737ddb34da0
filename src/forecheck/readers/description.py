"""Telling the user how a file was read."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar, show_date
from forecheck.core.contents import Sources, what_is_tested
from forecheck.core.forecasts import Forecasts, Kind, shared_table
from forecheck.core.notes import TESTED, Note
from forecheck.core.phrases import counted
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.time.periods import period_name

_TITLES = {"date": "target date", "observed": "outcome"}


def describe_reading(
    forecasts: Forecasts, table: CellTable, layout: Layout, calendar: Calendar
) -> tuple[Note, ...]:
    """What was found, which columns it came from, then the notes made on the way."""
    rows = shared_table(forecasts)
    files = f" ({len(table.files)} files)" if len(table.files) > 1 else ""
    horizons, levels = forecasts.horizons, forecasts.levels
    kinds = [_span("level", levels)] if Kind.QUANTILE in forecasts.kinds else []
    kinds += ["point forecasts"] if Kind.MEAN in forecasts.kinds else []
    kinds += ["samples"] * (Kind.SAMPLE in forecasts.kinds)
    first, last = (show_date(date) for date in (rows["date"].min(), rows["date"].max()))
    notes = Notes()
    notes.add(
        f"Read {table.mention}{files} as {layout.title}: "
        f"{counted(rows['forecast'].count(), 'forecast')}, "
        f"{counted(len(forecasts.models), 'model')}, {counted(len(forecasts.series), 'series')}, "
        f"{_span('horizon', horizons)} in {period_name(calendar)}, {' and '.join(kinds)}, "
        f"{counted(rows['date'].nunique(), 'target date')} from {first} to {last}.",
        "summary",
    )
    notes.add(_columns(layout), "columns")
    unused = [c for c in layout.unused(table) if c != UNNAMED]
    if unused:
        notes.add(f"Columns not used: {listing(unused)}.", "unused_columns")
    outcome = layout.roles.get("observed") or layout.values[0].observed
    names = list(dict.fromkeys(value.name for value in layout.values))
    in_columns = len({value.model for value in layout.values}) > 1
    sources = Sources(
        "" if in_columns or layout.fixed_columns else listing(names, 4),
        layout.outcomes or (quote(outcome) if outcome else ""),
        "the columns" if in_columns else "",
        table.notes.has("horizons_in_order"),
    )
    tested = Note(what_is_tested(forecasts, period_name(calendar), sources), TESTED)
    return (*notes, *table.notes, *_gaps(rows, calendar), tested)


def _span(noun: str, values: tuple[float, ...]) -> str:
    if len(values) > 6:
        return f"{len(values)} {noun}s from {values[0]:g} to {values[-1]:g}"
    return f"{noun}{'s' * (len(values) > 1)} " + ", ".join(f"{value:g}" for value in values)


def _columns(layout: Layout) -> str:
    parts = [f"{_TITLES.get(role, role)} {quote(name)}" for role, name in layout.roles.items()]
    if layout.split_date:
        role = _TITLES.get(layout.split_role, layout.split_role)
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
    if tails := [value.shortfall for value in layout.values if value.shortfall]:
        parts.append(f"shortfall {listing(tails, 6)}")
    return f"Columns: {'; '.join(parts)}."


def _gaps(rows: pd.DataFrame, calendar: Calendar) -> Notes:
    notes = Notes()
    unobserved = rows["observed"].isna()
    if unobserved.all():
        notes.add(
            "There are no outcomes; give them in a column `observed` or a second file.",
            "no_outcomes",
        )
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
        notes.add(
            f"No outcome for {counted(unobserved.sum(), 'forecast')}: {told}.", "missing_outcomes"
        )
    if calendar.unit != "position":
        steps = np.diff(np.unique(calendar.number(pd.Index(rows["date"].unique()))))
        if 0 < (gaps := steps[steps > 1]).size < steps.size / 2:
            notes.add(
                f"The target dates have {counted(gaps.size, 'gap')}, of "
                f"{gaps.sum() - gaps.size:.0f} {period_name(calendar)} in all.",
                "gaps",
            )
    one_model = rows["model"].iloc[0] == rows["model"].iloc[-1]
    if not one_model and (counts := rows.groupby("model")["date"].nunique()).nunique() > 1:
        notes.add(
            f"The models have from {counts.min():,} to {counts.max():,} target dates.",
            "uneven_models",
        )
    return notes
