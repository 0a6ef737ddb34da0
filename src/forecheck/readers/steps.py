"""The steps from cells to forecasts."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.readers import selection
from forecheck.readers.conflicts import locate_fault
from forecheck.readers.description import describe_reading
from forecheck.readers.doubts.columns import doubt_columns
from forecheck.readers.doubts.dates import doubt_dates
from forecheck.readers.doubts.levels import doubt_levels
from forecheck.readers.doubts.tails import doubt_tails
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.files.loading import Source, load
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.layouts.registry import SUBFOLDERS, accompanying_outcomes, recognise
from forecheck.readers.layouts.roles import assign_roles, compare_with_outcomes
from forecheck.readers.long_form import lengthen, with_forecasts
from forecheck.readers.messages import Answer, Notes, Question
from forecheck.readers.options import Options, checked, merged
from forecheck.readers.outcomes.joining import with_outcomes
from forecheck.readers.outcomes.releases import release_number
from forecheck.readers.outcomes.series_table import SeriesTable
from forecheck.readers.parsing.zones import back_on_clock, warn_of_mixed_clocks
from forecheck.readers.questions import with_further_questions
from forecheck.readers.time.timing import place_in_time
from forecheck.readers.value_at_risk import in_lower_tail, with_shortfall_beyond


class Reading(NamedTuple):
    forecasts: Forecasts
    table: CellTable
    layout: Layout
    rows: pd.DataFrame  # the forecasts, each with its `row` of the table


def read(source: Source, observed: Source | None, options: Options) -> Reading:
    if options["transform"] and options["outcome_transform"]:
        raise ForecheckError(
            "Set transform or outcome_transform, not both.", option="outcome_transform"
        )
    observed = accompanying_outcomes(source) if observed is None else observed
    if observed is None:
        _require_no_second_file(options)
    notes = Notes()
    table, second = load(source, options, notes, "forecasts", observed, SUBFOLDERS), None
    if observed is not None:
        second = load(observed, options | {"sheet": options["sheet"][::-1]}, notes, "outcomes")
        second = replace(second, naming="outcome_columns")

    def attempt(more: Answer) -> Reading:
        own, told = checked(**merged(options, more)), Notes()
        told.extend(notes)
        tables = table.afresh(own, told), second and second.afresh(own, told)
        try:
            return _interpret(*tables, early=False)
        except ForecheckError:
            if not own["where"]:
                raise
        told[:] = notes  # The fault may lie in rows that the user has left out.
        told.answers.clear()
        return _interpret(table.afresh(own, told), second and second.afresh(own, told), early=True)

    try:
        return attempt({})
    except Question as question:
        raise with_further_questions(question, lambda more: attempt(more).table.notes) from None


def _require_no_second_file(options: Options) -> None:
    given = {"release": release_number(options["release"]), "aggregate": options["aggregate"]}
    for name, value in (given | {"outcome_columns": options["outcome_columns"]}).items():
        if value:
            raise ForecheckError(f"{name} is for a second file, with the outcomes.", option=name)


def _interpret(table: CellTable, second: CellTable | None, *, early: bool) -> Reading:
    table, conditions = selection.select_rows(table, table.options["where"])
    data = None
    if second:
        second, conditions = selection.select_rows(second, conditions)
        data = SeriesTable(second)
    selection.require_known(conditions, table)

    layout = recognise(table)
    table = assign_roles(table, layout, outcomes_apart=data is not None)
    table, conditions = selection.select_early(table, layout, conditions, always=early)
    if data:
        compare_with_outcomes(layout, data.values)
    table = with_forecasts(table, layout)
    rows, series = lengthen(table, layout)
    if table.options["value_at_risk"]:
        rows = in_lower_tail(rows, table)
    if "shortfall" in rows and not table.saved_timeline:
        rows = with_shortfall_beyond(rows, table)
    warn_of_mixed_clocks(table, *([data.table] if data else []))
    rows, timing = place_in_time(rows, table, layout, data)
    rows = with_outcomes(rows, series, table, layout, timing, data)
    back_on_clock(rows, table)
    doubt_levels(rows, table, layout)
    doubt_columns(rows, table, layout)
    rows = selection.select_forecasts(rows, conditions, table)

    if "model" in layout.roles and rows["model"].nunique() > 1:
        # So that the order of the rows does not matter.
        rows = rows.sort_values("model", kind="stable")
    rows.attrs["timeline"] = timing.saved
    try:
        forecasts = Forecasts(rows, frequency=timing.frequency)
    except ForecheckError as error:
        raise locate_fault(rows, table, layout) or error from None
    if not timing.saved:  # A table that we wrote says what it is.
        doubt_tails(rows, table, layout)
        doubt_dates(forecasts, table, layout)
    if "origin" not in rows:  # Then only the timeline can say what was known.
        table.notes.extend(forecasts.timeline.notes)
    forecasts.notes = describe_reading(forecasts, table, layout, timing.calendar)
    return Reading(forecasts, table, layout, rows)
