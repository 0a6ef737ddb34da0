"""The evidence over time, and the cells that have most."""

import numpy as np
import pandas as pd

from forecheck.core.presentation import Guide, Line, Mark, Plot, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import Display, level_label
from forecheck.families.wording import percent

_MOST_DRAWN, _MOST_LISTED = 4, 20


def evidence_plots(cells: pd.DataFrame, curves: pd.DataFrame) -> list[Plot]:
    """Of the cells that have come nearest to an alarm; of each, its best subsample."""
    cells, marks = cells.reset_index(drop=True), list[Mark]()
    for number, cell in _worst(cells).head(_MOST_DRAWN).iterrows():
        own = curves[curves["cell"] == number]
        evidence = own["evidence"].rolling(int(cell["subsamples"]), 1).max()
        marks.append(Line(own["date"], np.minimum(evidence, 1e12), _name(cell, cells), width=0.9))
    marks += [Guide(y=threshold, label="Alarm") for threshold in curves["threshold"][:1]]
    title = f"The {len(marks) - 1} of {len(cells):,} cells with most evidence" * (
        len(cells) > _MOST_DRAWN
    )
    return [Plot(marks, title, ylabel="Evidence", log_y=True)]


def cells_table(cells: pd.DataFrame) -> Table:
    shown = _worst(cells).head(_MOST_LISTED)
    body = pd.DataFrame(
        {
            "Outcomes": shown["nobs"].map("{:,.0f}".format),
            "Recently below": shown["recent_hit_rate"].map(percent, "ignore").fillna("n/a"),
            "p-value": shown["adjusted_pvalue"].map(show_pvalue),
            "The forecasts": shown["finding"].where(shown["adjusted_pvalue"] < 0.2, ""),
        }
    ).set_axis(pd.Index([_name(cell, cells) for _, cell in shown.iterrows()], name="Cell"))
    note = "The p-values allow for all cells, and for being read at every date."
    return Table("monitor", "The cells with most evidence", body, note)


def _worst(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.loc[
        (cells["wealth"] / cells["subsamples"]).sort_values(ascending=False, kind="stable").index
    ]


def _name(cell: pd.Series, cells: pd.DataFrame) -> str:
    names = [cell[key] for key in ("model", "series") if cells[key].nunique() > 1]
    level = level_label(cell["level"]) + " shortfall" * (cell["measure"] == "shortfall")
    return ", ".join([*names, f"horizon {cell['horizon']:g}", level])


def _plots(result: Result) -> list[Plot]:
    return evidence_plots(result.cells, result.curves)


DISPLAY = Display(_plots, table=cells_table, curves=evidence_plots)
