"""The p-value of each horizon and part."""

import numpy as np
import pandas as pd

from forecheck.core.presentation import HeatMap, Plot, Table
from forecheck.core.result import Result, show_pvalue
from forecheck.families.display import Display

_MOST_ROWS = 24
_ORDER = ["bias", "spread", "level", "change", "revision", "last"]
_PARTS = (
    "Bias: too high or too low. Spread: too narrow or too wide. Level, change, revision and last: "
    "errors that move with the forecast, its distance from the last outcome, its revision, or the "
    "last error."
)


def _grid(cells: pd.DataFrame) -> pd.DataFrame:
    """Of many rows, those with the smallest p-values."""
    labels = [cells[name] for name in ("model", "series", "kind") if name in cells]
    horizon = cells["horizon"].astype(float).fillna(np.inf)  # all horizons together come last
    rows = [*(label for label in labels if label.nunique() > 1), horizon]
    grid = cells["pvalue"].groupby([*rows, cells["part"]]).min().unstack()
    parts = [*(part for part in _ORDER if part in grid), *grid.columns.difference(_ORDER)]
    grid = grid[parts].rename(lambda h: f"{h:.0f}" if h < np.inf else "all", level="horizon")
    worst = grid.min(axis=1).rank(method="first") <= _MOST_ROWS
    return grid[worst].rename_axis(index=[str(row.name).capitalize() for row in rows], columns=None)


def _heat_maps(cells: pd.DataFrame, leads: bool = True) -> list[Plot]:
    grid = _grid(cells)
    ylabel = ", ".join(map(str, grid.index.names)).capitalize()
    return [Plot([HeatMap(grid, "", pvalues=True)], "Optimality: each part's p-value", "", ylabel)]


def _plots(result: Result) -> list[Plot]:
    return _heat_maps(result.cells)


def _table(cells: pd.DataFrame) -> Table:
    body = _grid(cells).map(show_pvalue).rename(columns=lambda part: part[0].upper() + part[1:])
    note = f"Each p-value is its part's own, in up to {_MOST_ROWS} rows. {_PARTS}"
    return Table("parts", "The parts of forecheck's test of optimality", body, note)


DISPLAY = Display(_plots, _heat_maps, table=_table)
