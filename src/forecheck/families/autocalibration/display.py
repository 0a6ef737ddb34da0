"""As the paper's test, with each cell's bias in place of its intercept, which depends on units."""

from dataclasses import replace

from forecheck.core.presentation import Plot
from forecheck.core.result import Result
from forecheck.families.display import cell_map
from forecheck.families.quantile_mz.display import DISPLAY as PAPER


def _plots(result: Result) -> list[Plot]:
    pvalues, null, _, slopes = PAPER.plots(result)
    bias = cell_map(result.cells, result.cells["bias"], "Bias (+: too high)", "Outcome's units")
    return [pvalues, null, bias, slopes]


DISPLAY = replace(PAPER, plots=_plots)
