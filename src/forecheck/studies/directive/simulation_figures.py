"""Figures 3 to 6."""

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr, ndtri

from forecheck.core.presentation import Figure, Guide, Line, Mark, Plot, Points
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.directive.density import density_band
from forecheck.studies.directive.simulation import (
    CURVE_DATES,
    NOMINAL,
    SHAPES,
    TABLE_DATES,
    TESTS,
    TRUE_THETA,
    draw_path,
    limit_covariance,
    true_index,
)

CURVE_TITLES = {
    "one_step_size": "Size, one step",
    "two_step_size": "Size, two steps",
    "two_step_power": "Power, two steps",
}
_MOST_POINTS = 2000


def figures(curves: pd.DataFrame, rates: pd.DataFrame, seed: int) -> list[Figure]:
    return [
        _estimates_figure(curves, seed),
        Figure(
            "skg_figure4",
            "Size of the optimality tests for the one-step forecast, at a nominal 10%.",
            [_rates_plot(rates, "one_step_size")],
        ),
        Figure(
            "skg_figure5",
            "Size (instruments lagged to the origin) and power (instruments from a period "
            "later) of the optimality tests for the two-step forecast, at a nominal 10%.",
            [_rates_plot(rates, "two_step_size"), _rates_plot(rates, "two_step_power")],
            columns=2,
        ),
        _levels_figure(seed),
    ]


def _rates_plot(rates: pd.DataFrame, curve: str) -> Plot:
    marks: list[Mark] = [Guide(y=NOMINAL)]
    for colour, test in enumerate(TESTS):
        own = rates[(rates["curve"] == curve) & (rates["test"] == test)]
        marks.append(Line(own["T"], own["ours"], test.capitalize(), colour, markers=True))
        marks.append(
            Points(own["T"], own["authors"], f"{test.capitalize()}, authors'", colour, "x", 18)
        )
    return Plot(
        marks,
        CURVE_TITLES[curve],
        "Dates, T",
        "Rejection rate",
        ylim=(0, 0.8 if curve == "one_step_size" else 1.03),
        xticks=CURVE_DATES,
        log_x=True,
    )


def _estimates_figure(curves: pd.DataFrame, seed: int) -> Figure:
    limit, truth = limit_covariance(seed), np.array(TRUE_THETA)
    angles = np.linspace(0, 2 * np.pi, 100)
    circle = np.sqrt(chdtri(2, 0.1)) * np.array([np.cos(angles), np.sin(angles)])
    reach = 4.5 * np.sqrt(np.diag(limit) / TABLE_DATES[0])
    low, high = truth - reach, truth + reach
    fits = curves[(curves["curve"] == "one_step_size") & (curves["test"] == "quantile")]
    plots = []
    for dates in TABLE_DATES:
        theta = fits.loc[fits["T"] == dates, ["theta0", "theta1"]].dropna().to_numpy(float)
        ellipse = truth[:, None] + np.linalg.cholesky(limit / dates) @ circle
        marks: list[Mark] = [
            Points(theta[:_MOST_POINTS, 0], theta[:_MOST_POINTS, 1], "Estimates", "grey", size=1.5),
            Guide(x=truth[0]),
            Guide(y=truth[1]),
            Line(ellipse[0], ellipse[1], "90% in large samples", 1),
        ]
        found = np.quantile(theta, [0.05, 0.95], axis=0)
        expected = truth + ndtri([[0.05], [0.95]]) * np.sqrt(np.diag(limit) / dates)
        for ends, inset, label, colour in (
            (found, 0.05, "90% of estimates", 0),
            (expected, 0.13, "", 1),
        ):
            edge = high - inset * reach
            marks.append(Line(ends[:, 0], [edge[1]] * 2, label, colour, width=2.5))
            marks.append(Line([edge[0]] * 2, ends[:, 1], "", colour, width=2.5))
        plots.append(Plot(marks, f"T = {dates}", "θ0", "θ1", (low[0], high[0]), (low[1], high[1])))
    return Figure(
        "skg_figure3",
        "GMM estimates of the linear quantile model, with the 90% ellipse of the large-sample "
        "approximation around the truth. The bars run from the 5th to the 95th percentile.",
        plots,
        columns=3,
        height=2.3,
    )


def _levels_figure(seed: int) -> Figure:
    grid = np.linspace(-4, 4, 401)
    outcomes, _ = draw_path(stream(seed, "skg6"), 20_000)
    lines = [Line(grid, ndtr(true_index(shape, grid)), shape.capitalize()) for shape in SHAPES]
    marks: list[Mark] = [density_band(outcomes, grid, "Density of the state (rescaled)"), *lines]
    return Figure(
        "skg_figure6",
        "The quantile level against the state, under the three true models of Table 2.",
        [Plot(marks, xlabel="The last outcome", ylabel="Quantile level", ylim=(0, 1))],
    )
