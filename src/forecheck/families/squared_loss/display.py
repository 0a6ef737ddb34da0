"""The bias at each horizon."""

from forecheck.core.presentation import Guide, Plot
from forecheck.core.result import Result
from forecheck.families.display import Display, estimates_plot, usual_plots


def _plots(result: Result) -> list[Plot]:
    title, unbiased = "Bias (+: too high)", Guide(y=0, label="Unbiased")
    return [estimates_plot(result.cells, "bias", "", title, unbiased), usual_plots(result)[0]]


DISPLAY = Display(_plots)
