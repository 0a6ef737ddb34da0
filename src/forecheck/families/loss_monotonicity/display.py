"""Which older forecasts beat newer ones."""

import pandas as pd

from forecheck.core.presentation import Plot
from forecheck.core.result import Result
from forecheck.families.display import Display, cell_map, null_plot


def _plots(result: Result) -> list[Plot]:
    return [*_heat_maps(result.cells, True), *null_plot(result)]


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    if not leads:
        return []
    worst = cells.sort_values("t_ratio")  # the map takes the first of a horizon's pairs
    title = "Gain over the best older forecast (−: it loses)"
    return [cell_map(worst, worst["t_ratio"], title, "t ratio", (0.5, 1, 2, 3))]


DISPLAY = Display(_plots, _heat_maps)
