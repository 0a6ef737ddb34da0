"""A check as presentations: for the terminal, a folder, a page and a study of the pipeline."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from forecheck.checking.multiplicity import verdicts
from forecheck.checking.record import CASE, Record
from forecheck.checking.skips import place
from forecheck.checking.tables import (
    case_pvalues,
    cells_table,
    loss_table,
    tests_table,
    title,
    verdict_table,
)
from forecheck.checking.verdict import case_sentences, note_sentences, verdict_sentences
from forecheck.core.presentation import Figure, HeatMap, Plot, Presentation, Table

if TYPE_CHECKING:
    from forecheck.checking.charts import Case

_MOST_PRINTED = 50  # rows in the terminal or in a heat map
_MOST_PRINTED_CELLS = 6
_MOST_SECTIONS = 60


def summary(record: Record) -> Presentation:
    """The verdict, a table or two, and the notes."""
    if len(_keys(record)) > 1:
        tables = [verdict_table(record, "verdicts", _MOST_PRINTED)]
    else:
        tables = [tests_table(record.tests, "tests")]
        few = (record.cells["test"] == "backtest").sum() in range(1, _MOST_PRINTED_CELLS + 1)
        if few and (cells := cells_table(record.cells, "cells")):
            tables.append(cells)
    return Presentation(verdict_sentences(record), tables, note_sentences(record))


def all_tables(record: Record) -> Presentation:
    tables = [
        verdict_table(record, "verdicts"),
        tests_table(record.tests, "tests"),
        cells_table(record.cells, "cells"),
        loss_table(record.losses, record.recalibration, "losses"),
    ]
    details = {**record.frames(), "verdicts": verdicts(record.tests, CASE)}
    return replace(summary(record), exhibits=[table for table in tables if table], details=details)


def worst_case_figures(record: Record, table: pd.DataFrame, prefix: str) -> list[Figure]:
    """The heat map, fans and lines of the model and series with most evidence against them."""
    key = (_keys(record) or [tuple(table[CASE].iloc[0])])[0]
    return _figures(_case(record, table, key), prefix)


def front_page(record: Record, table: pd.DataFrame) -> Presentation:
    figures = worst_case_figures(record, table, "worst")
    if len(_keys(record)) > 1:
        figures.insert(0, _overview(record))
        if len(record.cells.query("test == 'backtest'")) == len(_keys(record)):
            del figures[1]  # with one cell each, the overview is the heat map
    notes = note_sentences(record)
    if len(_keys(record)) > _MOST_SECTIONS:
        notes.insert(0, f"Only the {_MOST_SECTIONS} worst models and series have a section below.")
    return Presentation(verdict_sentences(record), figures, notes)


def sections(record: Record, table: pd.DataFrame) -> Iterator[tuple[str, Presentation]]:
    """The details. With several models or series, each has a section, the worst first."""
    keys = _keys(record)
    if len(keys) <= 1:
        yield "The tests in detail", _details(record, record.tests, "all")
        return
    yield "All verdicts", Presentation([], [verdict_table(record, "verdicts")])
    for number, key in enumerate(keys[:_MOST_SECTIONS]):
        case, tests = _case(record, table, key), _rows(record.case_tests, key)
        own = replace(
            record,
            cells=case.cells,
            losses=None if record.losses is None else _rows(record.losses, key),
            recalibration=None
            if record.recalibration is None
            else _rows(record.recalibration, key),
        )
        figures = _figures(replace(case, label=""), f"case{number}")
        if len(case.shown[["horizon", "level"]].drop_duplicates()) == 1:
            del figures[0]
        details, findings = (
            _details(own, tests, f"case{number}"),
            case_sentences(tests, record.size),
        )
        shown = replace(details, findings=findings, exhibits=[*figures, *details.exhibits])
        yield f"{case.label}: {findings[0][0].lower()}{findings[0][1:-1]}", shown


def _keys(record: Record) -> list[tuple[str, str]]:
    """The models and series that were tested, worst first."""
    found = verdicts(record.tests, CASE)
    return list(zip(found["model"], found["series"], strict=True))


def _rows(frame: pd.DataFrame, key: tuple[str, ...]) -> pd.DataFrame:
    return frame[(frame["model"] == key[0]) & (frame["series"] == key[1])]


def _case(record: Record, table: pd.DataFrame, key: tuple[str, ...]) -> "Case":
    from forecheck.checking.charts import Case

    cells = _rows(record.cells, key)
    label = place(pd.Series(key, CASE)) or key[0] * (len(_keys(record)) > 1)
    return Case(label, _rows(table, key), cells[cells["test"].isin(record.case_tests["test"])])


def _figures(case: "Case", prefix: str) -> list[Figure]:
    from forecheck.checking.charts import fan_charts, heat_map, line_charts

    return [
        heat_map(case, f"{prefix}_heat_map"),
        fan_charts(case, f"{prefix}_fans"),
        line_charts(case, f"{prefix}_lines"),
    ]


def _details(record: Record, tests: pd.DataFrame, prefix: str) -> Presentation:
    tables: list[Table | None] = [
        tests_table(tests, f"{prefix}_tests"),
        cells_table(record.cells, f"{prefix}_cells"),
        loss_table(record.losses, record.recalibration, f"{prefix}_losses"),
    ]
    noted = tests[tests["notes"] != ""]
    notes = [
        f"{place(row[['part']], title(row['test']))}: {row['notes']}" for _, row in noted.iterrows()
    ]
    return Presentation([], [table for table in tables if table], notes)


def _overview(record: Record) -> Figure:
    pvalues = case_pvalues(record)
    shown = pvalues.head(_MOST_PRINTED).rename(columns=title)
    varying = [level for level in CASE if len(pvalues.index.unique(level)) > 1]
    shown = shown.droplevel([level for level in CASE if level not in varying])
    which = "each" if len(shown) == len(pvalues) else f"the {len(shown)} worst of {len(pvalues):,}"
    caption = (
        f"P-values for {which} {' and '.join(varying)}, worst first. All allows for the tests that "
        "count in its row. The figures after this one show the first row."
    )
    return Figure("overview", caption, [Plot([HeatMap(shown, "", pvalues=True)])], 1, 1.2)
