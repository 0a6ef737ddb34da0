"""The asymmetry of the loss at each horizon."""

from forecheck.core.presentation import Guide, Plot
from forecheck.core.result import Result
from forecheck.families.display import Display, estimates_plot, usual_plots


def _plots(result: Result) -> list[Plot]:
    title, symmetric = "Asymmetry (above 0.5: too low costs more)", Guide(y=0.5, label="Symmetric")
    asymmetry = estimates_plot(result.cells, "asymmetry", "standard_error", title, symmetric)
    return [asymmetry, usual_plots(result)[0]]


DISPLAY = Display(_plots)
