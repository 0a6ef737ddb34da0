"""Table 2 and Figures 3 to 6."""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr, ndtri

from forecheck.numerics.streams import stream
from forecheck.presentation import Figure, Guide, Line, Mark, Plot, Points, Presentation, Table
from forecheck.studies.directive.density import density_band
from forecheck.studies.directive.simulation import (
    CURVE_DATES,
    NOMINAL,
    SHAPES,
    TABLE_DATES,
    TESTS,
    TRUE_THETA,
    WITH_FORECAST,
    draw_path,
    limit_covariance,
    true_index,
)
from forecheck.studies.scorecard import score

_PUBLISHED_RUNS = 2000
_MOST_POINTS = 2000
_CELL = ["T", "true_model", "design", "instruments", "hypothesized_model"]
_DESIGNS = {
    "published": "With the forecast: published design",
    "clean": "With the forecast: clean design",
    "both": "Without the forecast",
}
_CURVES = {
    "one_step_size": "Size, one step",
    "two_step_size": "Size, two steps",
    "two_step_power": "Power, two steps",
}


def present(seed: int, models: pd.DataFrame, curves: pd.DataFrame) -> Presentation:
    cells = models.groupby(_CELL, sort=False).sum().reset_index()
    cells["runs"] -= cells["failures"]
    cells["ours"] = cells["rejections"] / cells["runs"]
    rates = _rates(curves)
    published = cells[cells["design"] != "clean"]
    return Presentation(
        findings=_findings(cells, rates),
        exhibits=[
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
            _rates_table(rates),
            _levels_figure(seed),
            _models_table(cells),
        ],
        notes=_notes(cells, rates),
        scores=[
            score("skg", "table2", published, data="simulated", published_runs=_PUBLISHED_RUNS)
        ],
        details={"model_rates": cells, "curve_rates": rates},
    )


def _rates(curves: pd.DataFrame) -> pd.DataFrame:
    """Beside the rates of the authors' stored runs, in which a failed fit is a rejection too."""
    failed = curves["pvalue"].isna()
    rows = curves.assign(failed=failed, rejected=failed | (curves["pvalue"] < NOMINAL))
    rates = rows.groupby(["curve", "test", "T"], observed=True).agg(
        runs=("failed", "size"),
        ours=("rejected", "mean"),
        failures=("failed", "sum"),
        stopped=("stopped", "sum"),
    )
    with (files("forecheck.studies.directive") / "authors_curves.csv").open() as file:
        stored = pd.read_csv(file)
    stored["curve"] = stored["figure"].map({4: "one_step_", 5: "two_step_"}) + stored["curve"]
    stored = stored.rename(columns={"value": "authors", "n": "authors_runs"})
    rates = rates.reset_index().astype({"curve": "str", "test": "str", "stopped": int})
    return rates.merge(stored[["curve", "test", "T", "authors", "authors_runs"]])


def _findings(cells: pd.DataFrame, rates: pd.DataFrame) -> list[str]:
    rate = rates.set_index(["curve", "test", "T"])["ours"]
    size, power = rate["one_step_size"], rate["two_step_power"]
    table = cells[cells["instruments"] == WITH_FORECAST]
    linear = table[(table["true_model"] == "linear") & (table["T"] == 100)]
    design = linear.set_index(["design", "hypothesized_model"])["ours"]
    wrong = cells[(cells["true_model"] != cells["hypothesized_model"]) & (cells["T"] == 1000)]
    detected = wrong.groupby("design")["ours"].mean()
    return [
        f"At a nominal 10% and 1,000 dates, the quantile and expectile tests reject "
        f"{size['quantile', 1000]:.0%} and {size['expectile', 1000]:.0%} of optimal forecasts, and "
        f"the spline test {size['spline', 1000]:.0%}. With 100 dates and seven instruments the "
        f"quantile test rejects {size['quantile', 100]:.0%}.",
        f"With 1,000 dates, forecasts that ignore the latest outcome are rejected in "
        f"{power['quantile', 1000]:.0%} of runs by the quantile test and "
        f"{power['spline', 1000]:.0%} by the spline test.",
        f"The forecast matters as an instrument: with 1,000 dates a wrong model of the level is "
        f"rejected in {detected['clean']:.0%} of runs with it and {detected['both']:.0%} without.",
        f"Two forecasts left at zero shape the published Table 2. With 100 dates and a linear "
        f"truth, the true model is rejected in {design['published', 'linear']:.0%} of runs with "
        f"them and {design['clean', 'linear']:.0%} without, and the break model in "
        f"{design['published', 'break']:.0%} and {design['clean', 'break']:.0%}.",
    ]


def _notes(cells: pd.DataFrame, rates: pd.DataFrame) -> list[str]:
    spline, level = rates[rates["test"] == "spline"], rates[rates["test"] != "spline"]
    noise = rates["ours"] * (1 - rates["ours"]) / rates["runs"]
    noise += rates["authors"] * (1 - rates["authors"]) / rates["authors_runs"]
    apart = rates[(rates["ours"] - rates["authors"]).abs() > 3 * np.sqrt(noise) + 0.005]
    fits = (cells["runs"] + cells["failures"]).sum()
    places = "; ".join(
        f"{_CURVES[curve].lower()}, {test}, T = {', '.join(map(str, dates))}"
        for (curve, test), dates in apart.groupby(["curve", "test"])["T"]
    )
    return [
        f"Failed fits: {cells['failures'].sum():,} of {fits:,} "
        f"in Table 2, which leaves them out. In Figures 4 and 5, {level['failures'].sum():,} of "
        f"{level['runs'].sum():,} quantile and expectile fits and {spline['failures'].sum():,} of "
        f"{spline['runs'].sum():,} spline fits, which count as rejections as in the authors' code.",
        "The spline's objective seldom has a minimum at finite parameters. As in the authors' "
        "code, each of its searches is a simplex of at most 500 evaluations, which stopped "
        f"before converging in {spline['stopped'].sum() / spline['runs'].sum():.0%} of runs.",
        f"{len(rates) - len(apart)} of the {len(rates)} points of Figures 4 and 5 are within three "
        "standard errors of the authors' stored runs."
        + (f" For the others the cause is unknown: {places}." if places else ""),
    ]


def _models_table(cells: pd.DataFrame) -> Table:
    true = cells["true_model"] == cells["hypothesized_model"]
    text = cells["ours"].map("{:.2f}".format)
    shown = cells.assign(
        text=text.mask(true, "[" + text + "]"), design=cells["design"].map(_DESIGNS)
    )
    body = shown.pivot(
        index=["T", "true_model"], columns=["design", "hypothesized_model"], values="text"
    )
    body = body.reindex(
        pd.MultiIndex.from_product([TABLE_DATES, SHAPES], names=["T", "Truth"]),
        columns=pd.MultiIndex.from_product([list(_DESIGNS.values()), SHAPES]),
    )
    return Table(
        "skg_table2",
        "Rejection rates of optimality tests, by the true and the hypothesised model of the level.",
        body.rename(index=str),
        f"Nominal level 0.10, {(cells['runs'] + cells['failures']).max():,} runs; the null is true "
        "in the cells in brackets. The state is the last outcome. The instruments are a constant, "
        "the last outcome, and either the forecast or the outcome before the last. The published "
        "design follows the authors' code, which leaves the first two forecasts at zero and tests "
        "the second. Without the forecast as an instrument the two designs are the same.",
    )


def _rates_table(rates: pd.DataFrame) -> Table:
    rows = {}
    for curve, title in _CURVES.items():
        for test in TESTS:
            own = rates[(rates["curve"] == curve) & (rates["test"] == test)].set_index("T")
            rows[title, test, "ours"] = own["ours"]
            rows[title, test, "authors'"] = own["authors"]
            if own["failures"].any():
                rows[title, test, "ours failed"] = own["failures"] / own["runs"]
    body = pd.DataFrame(rows).T.map("{:.3f}".format).rename(columns="T = {}".format)
    return Table(
        "skg_rejections",
        "The rejection rates behind Figures 4 and 5, and the share of fits that failed.",
        body.rename_axis(index=["Curve", "Test", "Runs"], columns=None),
        f"Nominal level 0.10, {rates['runs'].max():,} runs. A failed fit counts as a rejection. "
        "The authors' rates are from the runs stored in their repository Schmidtpk/pf.",
    )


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
        _CURVES[curve],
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
