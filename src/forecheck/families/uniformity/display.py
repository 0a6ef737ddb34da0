"""Histograms of the outcomes' ranks."""

import pandas as pd

from forecheck.core.presentation import Bars, Guide, Plot
from forecheck.core.result import Result
from forecheck.families.display import Display
from forecheck.families.uniformity.ranks import BINS


def histograms(cells: pd.DataFrame, curves: pd.DataFrame) -> list[Plot]:
    """At the first horizon, and at the worst or else the last."""
    first, worst = curves["horizon"].min(), cells["horizon"][cells["pvalue"].idxmin()]
    return [
        Plot(
            [Bars(own["rank"], own["share"], "Outcomes", 0), Guide(y=1 / BINS, label="Calibrated")],
            f"Ranks at horizon {horizon:g}",
            "Share of draws below the outcome",
            "Share of outcomes",
            ylim=(0, 1.1 * max(curves["share"].max(), 2 / BINS)),
        )
        for horizon in sorted({first, curves["horizon"].max() if worst == first else worst})
        for own in [curves[curves["horizon"] == horizon]]
    ]


def _plots(result: Result) -> list[Plot]:
    return histograms(result.cells, result.curves)


DISPLAY = Display(_plots, curves=histograms)
