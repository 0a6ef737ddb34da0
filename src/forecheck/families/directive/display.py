"""The level that the forecasts report, by horizon or against the state."""

from forecheck.core.presentation import Band, Guide, Line, Mark, Plot
from forecheck.families.directive.result import DirectiveResult
from forecheck.families.display import Display, estimates_plot, usual_plots

_MIDDLE = Guide(y=0.5, label="Level 0.5")


def _plots(result: DirectiveResult) -> list[Plot]:
    title = f"Level of the {result.settings['functional']}"
    if result.settings["level_model"] == "constant":
        level = estimates_plot(result.cells, "theta0", "se_theta0", title, _MIDDLE)
    elif "state" in (curve := result.level_curve()):
        marks: list[Mark] = [
            Band(curve["state"], curve["low"], curve["high"], "90% band", 0),
            Line(curve["state"], curve["level"], "Estimate", 0),
        ]
        title += ", in the worst cell" * (len(result.cells) > 1)
        level = Plot([*marks, _MIDDLE], title, "State", ylim=(0, 1))
    else:  # several states have no one curve
        level = estimates_plot(result.cells, "mean_level", "", f"{title}, on average", _MIDDLE)
    return [level, usual_plots(result)[0]]


DISPLAY = Display(_plots)
