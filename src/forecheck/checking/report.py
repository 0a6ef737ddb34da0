"""A check as presentations: for the terminal, a folder, a page and a study of the pipeline."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from forecheck.checking.charts import CaseRows, fan_charts, heat_map, line_charts
from forecheck.checking.comparing import curve_figures, leaderboards
from forecheck.checking.multiplicity import verdicts
from forecheck.checking.record import CASE, Record
from forecheck.checking.skips import place
from forecheck.checking.tables import (
    case_pvalues,
    cells_table,
    loss_table,
    own_tables,
    tests_table,
    title,
    verdict_table,
)
from forecheck.checking.verdict import case_sentences, note_sentences, verdict_sentences
from forecheck.core.forecasts import Forecasts, timed_table
from forecheck.core.presentation import Figure, HeatMap, Plot, Presentation, Table
from forecheck.core.timeline import Case

_MOST_PRINTED = 50  # rows in the terminal or in a heat map
_MOST_PRINTED_CELLS = 6
_MOST_BELOW_POOLED = 5
_MOST_SECTIONS = 60
_MOST_RANKED = 12


def summary(record: Record) -> Presentation:
    """The verdict, a table or two, and the notes."""
    if len(record.pooled):
        tables = [tests_table(record.pooled, "pooled")]
        tables += [verdict_table(record, "verdicts", _MOST_BELOW_POOLED)] * bool(_keys(record))
    elif len(_keys(record)) > 1:
        tables = [verdict_table(record, "verdicts", _MOST_PRINTED)]
    else:
        tables = [tests_table(record.tests, "tests")]
        if (cells := cells_table(record.cells, "cells")) and len(cells.body) <= _MOST_PRINTED_CELLS:
            tables.append(cells)
    preface = record.notes_of("preface")
    return Presentation(
        verdict_sentences(record),
        tables,
        note_sentences(record),
        preface=preface,
        lead=leaderboards(record, _MOST_RANKED),
    )


def all_tables(record: Record) -> Presentation:
    tables = [
        *leaderboards(record),
        verdict_table(record, "verdicts"),
        tests_table(record.tests, "tests"),
        cells_table(record.cells, "cells"),
        loss_table(record, "losses"),
    ]
    details = {**record.frames(), "verdicts": verdicts(record.case_tests, CASE)}
    return replace(summary(record), exhibits=[table for table in tables if table], details=details)


def worst_case_figures(record: Record, forecasts: Forecasts, prefix: str) -> list[Figure]:
    """The heat map, fans and lines of the model and series with most evidence against them."""
    return _figures(_worst_case(record, forecasts), prefix)


def opening_figure(record: Record, forecasts: Forecasts) -> Figure:
    if len(record.pooled):
        return _pooled_map(record)
    if len(_keys(record)) > 1:
        return _overview(record)
    return heat_map(_worst_case(record, forecasts), "heat_map")


def front_page(record: Record, forecasts: Forecasts) -> Presentation:
    worst = _worst_case(record, forecasts)
    figures = _figures(worst, "worst")
    if len(_keys(record)) > 1:
        overview = _overview(record)
        caption = f"{overview.caption} The figures after this one show the first row."
        # With one cell, the overview is the heat map.
        figures = [replace(overview, caption=caption), *figures[_has_one_cell(worst) :]]
    if len(record.pooled) and _keys(record):
        figures.insert(0, _pooled_map(record))
    if _keys(record):
        figures += curve_figures(record, _rows(record.case_tests, _keys(record)[0]), "worst")
    compared = curve_figures(record, record.comparisons, "all")
    figures = [*compared, *figures] if len(forecasts.models) > 1 else [*figures, *compared]
    notes = note_sentences(record)
    if len(_keys(record)) > _MOST_SECTIONS:
        notes.insert(0, f"Only the {_MOST_SECTIONS} worst models and series have a section below.")
    return Presentation(
        verdict_sentences(record),
        figures,
        notes,
        preface=record.notes_of("preface"),
        lead=leaderboards(record),
    )


def sections(record: Record, forecasts: Forecasts) -> Iterator[tuple[str, Presentation]]:
    """The details. With several models or series, each has a section, the worst first."""
    keys, table = _keys(record), timed_table(forecasts)
    if len(keys) <= 1:
        yield "The tests in detail", _details(record, "all")
        return
    yield "All verdicts", Presentation([], [verdict_table(record, "verdicts")])
    for name, heading, tests in (
        ("pooled", "All series pooled", record.pooled),
        ("compared", "The models compared", record.comparisons),
    ):
        if len(tests):
            own = replace(record.only(tests), losses=None, recalibration=None)
            yield heading, replace(_details(own, name), findings=[*filter(None, tests["finding"])])
    for number, key in enumerate(keys[:_MOST_SECTIONS]):
        case = _case(record, table, key)
        losses, mended = (
            None if frame is None else _rows(frame, key)
            for frame in (record.losses, record.recalibration)
        )
        own = record.only(_rows(record.case_tests, key))
        own = replace(own, losses=losses, recalibration=mended)
        figures = _figures(replace(case, label=""), f"case{number}")[_has_one_cell(case) :]
        figures += curve_figures(record, own.tests, f"case{number}")
        details, findings = _details(own, f"case{number}"), case_sentences(own)
        shown = replace(details, findings=findings, exhibits=[*figures, *details.exhibits])
        yield f"{case.label}: {findings[0][0].lower()}{findings[0][1:-1]}", shown


def _keys(record: Record) -> list[Case]:
    """The models and series that were tested, worst first."""
    found = verdicts(record.case_tests, CASE)
    return list(zip(found["model"], found["series"], strict=True))


def _rows(frame: pd.DataFrame, key: Case) -> pd.DataFrame:
    return frame[(frame["model"] == key[0]) & (frame["series"] == key[1])]


def _case(record: Record, table: pd.DataFrame, key: Case) -> CaseRows:
    cells = record.only(_rows(record.case_tests, key)).cells
    if cells.empty:  # too short for any test of its own
        cells = record.only(record.pooled[record.pooled["model"] == key[0]]).cells
    label = place(pd.Series(key, CASE)) or key[0] * (len(_keys(record)) > 1)
    return CaseRows(label, _rows(table, key), cells)


def _worst_case(record: Record, forecasts: Forecasts) -> CaseRows:
    table = timed_table(forecasts)
    return _case(record, table, (_keys(record) or [tuple(table[CASE].iloc[0])])[0])


def _has_one_cell(case: CaseRows) -> bool:
    return len(case.shown[["horizon", "level"]].drop_duplicates()) == 1


def _figures(case: CaseRows, prefix: str) -> list[Figure]:
    return [
        heat_map(case, f"{prefix}_heat_map"),
        fan_charts(case, f"{prefix}_fans"),
        line_charts(case, f"{prefix}_lines"),
    ]


def _details(record: Record, prefix: str) -> Presentation:
    tests = record.tests
    tables: list[Table | None] = [
        tests_table(tests, f"{prefix}_tests"),
        cells_table(record.cells, f"{prefix}_cells"),
        *own_tables(record.cells, prefix),
        loss_table(record, f"{prefix}_losses"),
    ]
    noted = tests[tests["notes"] != ""]
    notes = [
        f"{place(row[['part']], title(row['test']))}: {row['notes']}" for _, row in noted.iterrows()
    ]
    return Presentation([], [table for table in tables if table], notes)


def _pooled_map(record: Record) -> Figure:
    cells = record.only(record.pooled).cells
    figure = heat_map(CaseRows("", cells[:0], cells), "pooled")
    return replace(figure, caption="P-values of the tests that pool each model's series.")


def _overview(record: Record) -> Figure:
    pvalues = case_pvalues(record)
    shown = pvalues.head(_MOST_PRINTED)
    varying = [level for level in CASE if len(pvalues.index.unique(level)) > 1]
    shown = shown.droplevel([level for level in CASE if level not in varying])
    which = "each" if len(shown) == len(pvalues) else f"the {len(shown)} worst of {len(pvalues):,}"
    caption = (
        f"P-values for {which} {' and '.join(varying)}, worst first. All allows for the tests that "
        "count in its row."
    )
    return Figure("overview", caption, [Plot([HeatMap(shown, "", pvalues=True)])], 1, 1.2)
