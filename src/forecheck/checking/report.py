"""A check as presentations: for the terminal, a folder and a study, and the parts of its page."""

from dataclasses import replace

import pandas as pd

from forecheck.checking.charts import CaseRows, fan_charts, heat_map, line_charts
from forecheck.checking.comparing import leaderboards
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
from forecheck.checking.verdict import note_sentences, verdict_sentences
from forecheck.core.forecasts import Forecasts, timed_table
from forecheck.core.presentation import Figure, HeatMap, Plot, Presentation, Table
from forecheck.core.timeline import Case

_MOST_PRINTED = 50  # rows in the terminal or in a heat map
_MOST_PRINTED_CELLS = 6
_WORST_OF_MANY = 5
_MOST_RANKED = 12


def summary(record: Record) -> Presentation:
    """The verdict, a table or two, and the notes."""
    cases = _count(record)
    if len(record.pooled):
        tables = [tests_table(record.pooled, "pooled")]
        tables += [verdict_table(record, "verdicts", _WORST_OF_MANY)] * bool(cases)
    elif cases > 1:
        most = _MOST_PRINTED if cases <= _MOST_PRINTED else _WORST_OF_MANY
        tables = [verdict_table(record, "verdicts", most)]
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
    return case_figures(_worst_case(record, forecasts), prefix)


def opening_figure(record: Record, forecasts: Forecasts) -> Figure:
    if len(record.pooled):
        return pooled_map(record)
    if _count(record) > 1:
        return _overview(record)
    return heat_map(_worst_case(record, forecasts), "heat_map")


def _count(record: Record) -> int:
    """Of the models and series that have a test that counts."""
    tests = record.case_tests
    return len(tests.loc[tests["weight"] > 0, CASE].drop_duplicates())


def rows_of(frame: pd.DataFrame, case: Case) -> pd.DataFrame:
    return frame[(frame["model"] == case[0]) & (frame["series"] == case[1])]


def _worst_case(record: Record, forecasts: Forecasts) -> CaseRows:
    table, tested = timed_table(forecasts), verdicts(record.case_tests, CASE)
    model, series = (tested if len(tested) else table.dropna(subset="forecast"))[CASE].iloc[0]
    cells = record.only(rows_of(record.case_tests, (model, series))).cells
    if cells.empty:  # too short for any test of its own
        cells = record.only(record.pooled[record.pooled["model"] == model]).cells
    label = place(pd.Series([model, series], CASE)) or model * (len(tested) > 1)
    return CaseRows(label, rows_of(table, (model, series)), cells)


def case_figures(case: CaseRows, prefix: str) -> list[Figure]:
    return [
        heat_map(case, f"{prefix}_heat_map"),
        fan_charts(case, f"{prefix}_fans"),
        line_charts(case, f"{prefix}_lines"),
    ]


def details(record: Record, prefix: str) -> Presentation:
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


def pooled_map(record: Record) -> Figure:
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
