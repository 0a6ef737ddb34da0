"""The moments that the bounds are about, and the bounds that fail."""

import pandas as pd

from forecheck.core.presentation import HeatMap, Line, Plot
from forecheck.families.display import Display
from forecheck.families.horizon_bounds.function import HorizonBounds

_MOMENTS = {
    "mean_squared_error": "Mean squared error (should rise)",
    "mean_squared_revision": "Mean squared revision (should rise)",
    "forecast_variance": "Variance of forecasts (should fall)",
}


def _plots(result: HorizonBounds) -> list[Plot]:
    members = result.cells[result.cells["in_headline"]]
    worst = members.loc[members["pvalue"].idxmin(), "series"]
    rows = result.moments[result.moments["series"] == worst]
    lines = [
        Line(rows["horizon"], rows[column], label, markers=True)
        for column, label in _MOMENTS.items()
        if rows[column].notna().any()
    ]
    title = "Moments" + f" of {worst}" * (members["series"].nunique() > 1)
    return [Plot(lines, title, "Horizon"), *_heat_maps(result.cells, True)]


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    # The other bounds and regressions repeat these, or over-reject.
    cells = cells[cells["in_headline"].astype(bool)]
    grid = cells.pivot_table("pvalue", "subtest", "series", "min", sort=False)
    grid = grid.set_axis([""], axis=1) if grid.shape[1] == 1 else grid
    return [Plot([HeatMap(grid, "", pvalues=True)], "Bounds: each one's p-value")]


DISPLAY = Display(_plots, _heat_maps)
