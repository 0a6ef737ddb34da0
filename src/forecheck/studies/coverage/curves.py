"""The plot of each model's conditional coverage against a conditioning variable."""

import pandas as pd

from forecheck.core.presentation import Guide, Line, Plot

CAPTION = (
    "Each line is the share of outcomes at or below a model's quantile, among the dates on which "
    "the variable had a similar rank at the origin (a kernel mean, from its 5th to its 95th "
    "percentile). A model that covers correctly follows the nominal level."
)


def coverage_plot(curves: pd.DataFrame, title: str, xlabel: str) -> Plot:
    """`curves` are a result's, for one series, horizon, level and variable."""
    # The first line is wider, so that it still shows where a rival has the same hits.
    lines = [
        Line(rows["value"], rows["coverage"], str(model), place, width=1.1 if place else 2.4)
        for place, (model, rows) in enumerate(curves.groupby("model", sort=False))
    ]
    level = float(curves["upper"].iloc[0])
    return Plot(
        [*lines, Guide(y=level, label="nominal level")],
        title,
        xlabel,
        "coverage",
        ylim=(0, 1.15 * max(level, curves["coverage"].max())),
    )
