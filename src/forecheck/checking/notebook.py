"""Results and forecasts in a notebook. `Displayed` comes here for its figure and its HTML."""

from typing import TYPE_CHECKING

import pandas as pd

from forecheck.checking.charts import CaseRows, fan_charts, grid_figure
from forecheck.checking.record import CASE
from forecheck.checking.skips import place
from forecheck.checking.tables import by_cell, labelled
from forecheck.core.calendar import show_date
from forecheck.core.forecasts import Forecasts, timed_table
from forecheck.core.phrases import counted
from forecheck.core.presentation import Presentation, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.exhibits.html import notebook_html
from forecheck.families.display import display_of, level_label
from forecheck.families.recalibration.display import change_columns, change_map
from forecheck.families.recalibration.function import Recalibration
from forecheck.families.wording import horizon_words, level_words, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 30


def plot(shown: Result | Recalibration | Forecasts) -> "Figure":
    from forecheck.exhibits.figures import notebook_figure

    if isinstance(shown, Forecasts):
        table = timed_table(shown).dropna(subset="forecast")
        _, rows = next(iter(table.groupby(CASE, sort=False)))
        figure = fan_charts(CaseRows(place(rows.iloc[0]), rows, pd.DataFrame()), "fans")
    elif isinstance(shown, Recalibration):
        figure = grid_figure("recalibration", shown.sentences()[0], [change_map(shown.cells)])
    else:
        where = place(pd.Series([shown.model, shown.series], CASE), shown.title)
        caption = f"{where}: p-value {show_pvalue(shown.pvalue)}."
        figure = grid_figure(shown.test, caption, display_of(shown.test).plots(shown), 2.1)
    return notebook_figure(figure, figure.caption)


def html(shown: Result | Recalibration | Forecasts) -> str:
    if isinstance(shown, Forecasts):
        unit = f"; a horizon counts {name}s" if (name := shown.timeline.frequency) else ""
        findings = [f"{counted(len(shown), 'forecast')}{unit.replace('_', ' ')}."]
        table = _contents(shown)
    elif isinstance(shown, Recalibration):
        findings = shown.sentences()
        table = by_cell("changes", "Each cell", [(shown.cells, change_columns(shown.cells))])
    else:
        findings, table = shown.sentences(), _cells(shown)
    if len(table.body) > _MOST_ROWS:
        note = f"{table.note} These are the first {_MOST_ROWS} of {len(table.body):,} rows."
        table = Table(table.name, table.caption, table.body.head(_MOST_ROWS), note)
    return notebook_html(Presentation(findings, [table], shown.notes))


def _cells(result: Result) -> Table:
    display, cells = display_of(result.test), result.cells
    if display.leaderboard and "in_set" in cells:
        return display.leaderboard(cells)
    if display.table:
        return display.table(cells)
    if display.columns:
        columns = display.columns(cells)
        return by_cell("cells", columns.caption, [(cells.assign(model=result.model), columns)])
    # The notes and the findings have the sentences of the cells.
    cells = cells.drop(columns=["note", "null"], errors="ignore")
    body = cells.astype(str)
    for name in cells.select_dtypes("float"):
        show = (
            show_pvalue if name.endswith("pvalue") else level_label if name == "level" else number
        )
        body[name] = cells[name].map(show, "ignore").fillna("n/a")
    if "series" in body and body["series"].nunique() == 1:
        body = body.drop(columns="series")
    return Table("cells", "The cells", body.reset_index(drop=True))


def _contents(forecasts: Forecasts) -> Table:
    groups = timed_table(forecasts).groupby([*CASE, "kind"], sort=False, observed=True)
    body = groups.agg(
        First=("date", "min"),
        Last=("date", "max"),
        Horizons=("horizon", lambda horizons: horizon_words(horizons.unique())),
        Levels=("level", lambda levels: level_words(levels.unique()) if levels.count() else ""),
        Forecasts=("forecast", "count"),
        Outcomes=("observed", "count"),
    )
    body[["First", "Last"]] = body[["First", "Last"]].map(show_date)
    return Table("contents", "", labelled(body.reset_index(), [], *CASE, "kind"))
