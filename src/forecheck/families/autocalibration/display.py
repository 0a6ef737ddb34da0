"""As the paper's test, with each cell's bias in place of its intercept, which depends on units."""

from dataclasses import replace

import pandas as pd

from forecheck.core.presentation import Plot
from forecheck.core.result import Result
from forecheck.families.display import cell_map, pvalue_map
from forecheck.families.quantile_mz.display import DISPLAY as PAPER


def _plots(result: Result) -> list[Plot]:
    pvalues, null, _, slopes = PAPER.plots(result)
    bias = cell_map(result.cells, result.cells["bias"], "Bias (+: too high)", "Outcome's units")
    return [pvalues, null, bias, slopes]


def _heat_maps(cells: pd.DataFrame, leads: bool) -> list[Plot]:
    return [pvalue_map(cells, "Autocalibration")]


DISPLAY = replace(PAPER, plots=_plots, heat_maps=_heat_maps)
