"""The shortfall's statistics by cell."""

import pandas as pd

from forecheck.core.presentation import Plot, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import Display, Formats, cell_map, formatted, pvalue_map

_FORMATS: Formats = {
    "exceptions": ("Exceptions", "{:,.0f}".format),
    "excess_ratio": ("Excess", "{:.2f}".format),
    "level_pvalue": ("ES level", show_pvalue),
    "depth_pvalue": ("ES depth", show_pvalue),
    "slope_pvalue": ("ES slope", show_pvalue),
    "z2": ("Z2", "{:.2f}".format),
}


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    excess = 100 * (cells["excess_ratio"] - 1)
    return [
        pvalue_map(cells, "Shortfall"),
        cell_map(
            cells, excess, "Losses beyond VaR (+: risk understated)", "Per cent", (10, 25, 50, 100)
        ),
    ]


def _plots(result: Result) -> list[Plot]:
    return _heat_maps(result.cells, leads=True)


def _columns(cells: pd.DataFrame) -> Table:
    note = (
        "Excess is the losses beyond VaR over what the shortfall implies. The shortfall's p-values "
        "are each cell's own. A negative Z2 means that risk is understated."
    )
    return Table("shortfall", "The shortfall of each cell", formatted(cells, _FORMATS), note)


DISPLAY = Display(_plots, _heat_maps, _columns)
