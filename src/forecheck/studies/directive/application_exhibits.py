"""Figures 1, 2, 7 and 8, and the numbers of section 5."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from forecheck.core.phrases import listed
from forecheck.core.presentation import (
    Band,
    Figure,
    Guide,
    Line,
    Plot,
    Points,
    Presentation,
    Table,
)
from forecheck.core.result import show_pvalue, verdict
from forecheck.studies.directive.density import density_band
from forecheck.studies.headline import headline_brief, headline_sentence
from forecheck.studies.quantile_exhibits import says_p
from forecheck.studies.scorecard import as_printed, score

Frames = Mapping[str, pd.DataFrame]
_QUANTITIES = ["theta0", "theta1", "se_theta0", "J_pvalue", "cov00", "cov01", "cov10", "cov11"]
_NUMBERS = [*_QUANTITIES, "se_theta1", "slope_pvalue", "J", "nobs"]
_BANDS = "with pointwise 60% and 90% confidence bands, and the density of the forecasts"
_SUBJECTS = {"gdp": "GDP", "precipitation": "rain"}
_NAMES = {"gdp": "GDP", "precipitation": "Rain", "linear_positive": "linear if x > 0"}


def present(packaged: bool, results: Frames) -> Presentation:
    estimates = results["estimates"]
    estimates = estimates.reindex(columns=estimates.columns.union(_NUMBERS, sort=False))
    failures = [
        f"Not computed for {row.series} ({row.variant}): {row.failure}"
        for row in estimates.itertuples()
        if row.failure
    ]
    figures = _median_figures(results) if packaged else _paper_figures(results)
    lead, *findings = _median_findings(estimates) if packaged else _paper_findings(estimates)
    return Presentation(
        findings=[lead + headline_sentence(results["tests"]), *findings],
        exhibits=[*figures[:2], _table(estimates, packaged), *figures[2:]],
        notes=failures,
        scores=[] if packaged else [_scores(estimates)],
        details={"estimates": estimates, "cells": results["cells"]},
        brief=_brief(estimates, packaged) + headline_brief(results["tests"]),
    )


def _brief(estimates: pd.DataFrame, packaged: bool) -> str:
    fixed, moving = (
        estimates[estimates["variant"] == variant].dropna(subset="J_pvalue")
        for variant in ("constant", "main")
    )
    if packaged:
        return (
            f"QADL medians: a fixed level is rejected for {(fixed['J_pvalue'] <= 0.05).sum()} of "
            f"{len(fixed)} series, a moving one for {(moving['J_pvalue'] <= 0.05).sum()}."
        )

    def rejected(rows: pd.DataFrame) -> str:
        return listed(rows["series"][rows["J_pvalue"] <= 0.05].map(_SUBJECTS)) or "neither"

    rising = listed(moving["series"][moving["theta1"] > 0].map(_SUBJECTS)) or "neither"
    return (
        f"A fixed level is rejected for {rejected(fixed)}, a moving one for "
        f"{rejected(moving)}. It rises for {rising}."
    )


def _paper_findings(estimates: pd.DataFrame) -> list[str]:
    rows = estimates.set_index(["series", "variant"])

    def outcome(series: str, variant: str) -> str:
        pvalue = rows.loc[(series, variant), "J_pvalue"]
        return f"{verdict(pvalue)} ({says_p(pvalue)})"

    def slope(series: str) -> str:
        row = rows.loc[(series, "main")]
        return f"slope {row['theta1']:.2f}, standard error {row['se_theta1']:.2f}"

    return [
        "That the Greenbook's mid-quarter GDP forecasts are optimal quantiles of one level is "
        f"{outcome('gdp', 'constant')}. With a level that moves with the forecast "
        f"({slope('gdp')}), optimality is {outcome('gdp', 'main')}.",
        "That the ECMWF's rain forecasts are optimal expectiles of one level is "
        f"{outcome('precipitation', 'constant')}. With a level that moves with the forecast "
        f"({slope('precipitation')}), optimality is {outcome('precipitation', 'main')}.",
        "For the late GDP forecasts a constant level, estimated at "
        f"{rows.loc[('gdp', 'late'), 'theta0']:.2f}, is {outcome('gdp', 'late')}.",
        "With our default estimator, which holds its size better in small samples, a constant "
        f"level is {outcome('gdp', 'robust_constant')} for GDP and "
        f"{outcome('precipitation', 'robust_constant')} for rain.",
    ]


def _median_findings(estimates: pd.DataFrame) -> list[str]:
    def rejected(variant: str, column: str = "J_pvalue") -> str:
        rows = estimates[estimates["variant"] == variant].dropna(subset=column)
        names = rows.loc[rows[column] <= 0.05, "series"].tolist()
        return f"{len(names)} of {len(rows)} series" + (f" ({listed(names)})" if names else "")

    return [
        "Over all horizons, that the QADL medians are optimal quantiles of one level is rejected "
        f"at the 5% level for {rejected('all_horizons')}.",
        f"At the nearest horizon the paper's estimator rejects it for {rejected('constant')}, and "
        f"for {rejected('main')} once the level may move with the forecast.",
        "At the 5% level, a Wald test finds the level to depend on the forecast for "
        f"{rejected('main', 'slope_pvalue')}.",
    ]


def _table(estimates: pd.DataFrame, packaged: bool) -> Table:
    def estimate(row: Any, j: int) -> str:
        value, error = row[f"theta{j}"], row[f"se_theta{j}"]
        return "" if pd.isna(value) else f"{value:.2f} ({error:.2f})".replace("-", "−")

    def printed(quantity: str) -> pd.Series:
        own = _with_keys(estimates).assign(quantity=quantity)
        return as_printed("skg", "section5", own).reindex(estimates.index, fill_value="")

    errors = printed("se_theta0")
    theirs = {
        "θ0": printed("theta0") + (" (" + errors + ")").where(errors != "", ""),
        "θ1": printed("theta1"),
        "p-value": printed("J_pvalue"),
    }
    rows, published = {}, {}
    for at, row in estimates.iterrows():
        series = _NAMES.get(row["series"], row["series"])
        series += f", {row['model']}" if row["series"] == "gdp" else ""
        shape = _NAMES.get(row["level_model"], row["level_model"])
        model = "spline loss" if row["functional"] == "spline" else f"{row['functional']}, {shape}"
        model += ", all horizons" if row["variant"] == "all_horizons" else ""
        published[series, row["estimator"], model] = {name: theirs[name][at] for name in theirs}
        rows[series, row["estimator"], model] = {
            "θ0": estimate(row, 0),
            "θ1": estimate(row, 1),
            "J": "n/a" if row["failure"] else f"{row['J']:.2f}",
            "p-value": show_pvalue(row["J_pvalue"]),
            "Dates": "" if row["failure"] else f"{row['nobs']:.0f}",
        }
    body = pd.DataFrame.from_dict(rows, orient="index").rename_axis(
        ["Forecast", "Estimator", "Level"]
    )
    note = (
        "Standard errors in brackets. A constant level is θ0, and a linear one Φ(θ0 + θ1 x) for "
        "the forecast x. The instruments are a constant, x and the last known outcome. The "
        "default estimator is that of fc.directive. "
    )
    note += (
        "Over all horizons, J is that of the smallest p-value, which is adjusted for their number."
        if packaged
        else "The spline test has the seven instruments of the paper's equation 6."
    )
    beside = None if packaged else pd.DataFrame.from_dict(published, orient="index")
    return Table(
        "skg_section5", "Estimated directives and tests of optimality.", body, note, beside
    )


def _paper_figures(results: Frames) -> list[Figure]:
    rows = results["observations"]
    gdp, rain = (rows[rows["series"] == name] for name in ("gdp", "precipitation"))
    return [
        Figure(
            "skg_figure1",
            "Greenbook forecasts of US real GDP growth one quarter ahead, and its first release.",
            [_history(gdp, ylabel="Annualised growth, %")],
        ),
        Figure(
            "skg_figure2",
            "ECMWF forecasts of daily rain in London 24 hours ahead, and the outcomes, in 2013.",
            [_history(rain[rain["date"].dt.year == 2013], ylabel="Rain, mm")],
        ),
        Figure(
            "skg_figure7",
            f"The quantile level of the Greenbook's GDP forecasts, {_BANDS}.",
            [_level(results, "gdp", "quantile", xlabel="Forecast of growth, %")],
            height=3,
        ),
        Figure(
            "skg_figure8",
            f"The expectile level of the ECMWF's forecasts of some rain, {_BANDS}.",
            [_level(results, "precipitation", "expectile", xlabel="Forecast of rain, mm")],
            height=3,
        ),
    ]


def _median_figures(results: Frames) -> list[Figure]:
    groups = dict(list(results["observations"].groupby("series", sort=False)))
    against = [
        Plot(
            [Guide(), Points(rows["forecast"], rows["observed"], colour=0)],
            name,
            "Forecast",
            "Outcome",
        )
        for name, rows in groups.items()
    ]
    histories = [_history(rows, title=name) for name, rows in groups.items()]
    what = "the QADL medians at the nearest horizon"
    return [
        Figure("skg_figure1", f"The outcomes and {what}.", histories, 2, 1.9),
        Figure("skg_figure2", f"The outcomes against {what}.", against, 2, 1.9),
        *(
            Figure(
                f"skg_figure{number}",
                f"The {functional} level of {what}, {_BANDS}.",
                [
                    _level(results, name, functional, title=name, xlabel="Forecast")
                    for name in groups
                ],
                2,
                1.9,
            )
            for number, functional in ((7, "quantile"), (8, "expectile"))
        ),
    ]


def _history(rows: pd.DataFrame, **labels: Any) -> Plot:
    outcomes = Line(rows["date"], rows["observed"], "Outcome", "black", width=0.7)
    return Plot([outcomes, Points(rows["date"], rows["forecast"], "Forecast", 1, "x", 9)], **labels)


def _level(results: Frames, series: str, functional: str, **labels: Any) -> Plot:
    curve, seen = results["curves"], results["observations"]
    curve = curve[(curve["series"] == series) & (curve["functional"] == functional)]
    if curve.empty:
        return Plot([Guide(y=0.5)], f"{series}: not computed", ylim=(0, 1))
    forecasts = seen.loc[seen["series"] == series, "forecast"].to_numpy()
    if curve["level_model"].iloc[0] == "linear_positive":
        curve, forecasts = curve[curve["state"] > 0], forecasts[forecasts > 0]
    state = curve["state"].to_numpy()
    marks = (
        density_band(forecasts, state, "Density of the forecasts (rescaled)"),
        Band(state, curve["low"], curve["high"], "90% band", 0, 0.18),
        Band(state, curve["low60"], curve["high60"], "60% band", 0, 0.35),
        Guide(y=0.5),
        Line(state, curve["level"], "Estimate", 0),
    )
    return Plot(marks, ylabel=f"{functional.capitalize()} level", ylim=(0, 1), **labels)


def _with_keys(estimates: pd.DataFrame) -> pd.DataFrame:
    """The rows of the paper's estimator, with the keys of its published numbers."""
    rows = estimates[estimates["estimator"] == "paper"].rename(
        columns={"series": "data", "model": "forecast"}
    )
    return rows.assign(model=rows["level_model"].str.replace("linear", "probit_linear"))


def _scores(estimates: pd.DataFrame) -> pd.DataFrame:
    rows = _with_keys(estimates)
    keys = ["data", "forecast", "functional", "model"]
    numbers = rows.melt(keys, _QUANTITIES, "quantity", "ours")
    counts = rows.drop_duplicates("data").melt("data", "T", "quantity", "ours")
    ours = pd.concat([numbers, counts]).fillna(dict.fromkeys(keys, ""))
    ours["is_pvalue"] = ours["quantity"] == "J_pvalue"
    return score("skg", "section5", ours, data="paper")
