"""The path over time, with its band."""

import pandas as pd

from forecheck.core.presentation import Band, Guide, Line, Mark, Plot
from forecheck.core.result import Result
from forecheck.families.display import Display
from forecheck.families.stability.signals import MEANINGS


def path_plots(cells: pd.DataFrame, curves: pd.DataFrame) -> list[Plot]:
    """Of the cell that stands out most."""
    cell = cells.sort_values(["pvalue", "statistic"], ascending=[True, False]).iloc[0]
    own = curves[curves["part"] == cell["part"]]
    if pd.isna(cell["horizon"]):
        title = f"The lead over time: {cell['part']} (below 0, the first leads)"
    else:
        own = own[own["horizon"] == cell["horizon"]]
        title = f"Over time, at horizon {cell['horizon']:g} (above 0, {MEANINGS[cell['part']][1]})"
    marks: list[Mark] = [
        Band(own["date"], -own["band"], own["band"], "95% band", "grey"),
        Line(own["date"], own["value"], "Sum over 30% of the dates", "black"),
    ]
    return [Plot([*marks, Guide(y=0)], title, "Middle of the window", "Standard errors")]


def _plots(result: Result) -> list[Plot]:
    return path_plots(result.cells, result.curves)


DISPLAY = Display(_plots, curves=path_plots)
