"""The Mincer-Zarnowitz lines of each horizon and level."""

import pandas as pd

from forecheck.core.presentation import Plot, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import Display, Formats, cell_map, formatted, null_plot, pvalue_map
from forecheck.families.registry import family_named
from forecheck.families.wording import number

_SLOPE_STEPS = (0.1, 0.25, 0.5, 1.0)
_FORMATS: Formats = {
    "intercept": ("Intercept", number),
    "slope": ("Slope", "{:.2f}".format),
    "adjusted_pvalue": ("Step-down p", show_pvalue),
}


def _plots(result: Result) -> list[Plot]:
    cells = result.cells
    return [
        pvalue_map(cells),
        *null_plot(result),
        cell_map(cells, cells["intercept"], "Intercept (0 if calibrated)"),
        cell_map(cells, cells["slope"] - 1, "Slope less 1 (−: moves too much)", "", _SLOPE_STEPS),
    ]


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    return [pvalue_map(cells, family_named(cells["test"].iloc[0]).title)] if leads else []


def _columns(cells: pd.DataFrame) -> Table:
    note = (
        "The step-down p-values control the family-wise error over the cells of one test: one "
        "model, series and group of horizons."
    )
    return Table("lines", "The line of each cell", formatted(cells, _FORMATS), note)


DISPLAY = Display(_plots, _heat_maps, _columns)
