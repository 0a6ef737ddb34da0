"""The table, figure and findings for a comparison of the pipeline's own models."""

from collections.abc import Mapping

import pandas as pd

from forecheck.core.phrases import listed
from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.studies.coverage.curves import CAPTION, coverage_plot
from forecheck.studies.coverage.labels import REPAIRED_NOTE
from forecheck.studies.quantile_exhibits import rows_where, says_p

_MOST_PLOTS = 12


def present(*, name: str, results: Mapping[str, Mapping[str, pd.DataFrame]]) -> Presentation:
    tests, cells, curves = (
        pd.concat([frames[kind] for frames in results.values()], ignore_index=True)
        for kind in ("tests", "cells", "curves")
    )
    curves["variable"] = curves["variable"].replace("the outcome", "the return")
    notes = [
        REPAIRED_NOTE,
        "The forecasts are taken as given: the test does not allow for the error in their "
        "estimated parameters, and its size under recursive estimation has not been simulated.",
    ]
    if cells["horizon"].max() > 1:
        notes.append(
            "With overlapping horizons the test can reject too often; our simulations of its "
            "limits say by how much."
        )
    return Presentation(
        _findings(tests),
        [_table(name, tests, cells, curves), _figure(f"{name}_curves", curves)],
        notes,
        details={"cells": cells, "curves": curves},
    )


def _findings(tests: pd.DataFrame) -> list[str]:
    findings = []
    for model, rows in tests.groupby("model", sort=False):
        rivals = " or ".join(name for name in tests["model"].unique() if name != model)
        beaten = rows[rows["pvalue"] <= 0.1]
        if beaten.empty:
            smallest = "smallest " * (len(rows) > 1)
            findings.append(
                f"Our repaired test finds no evidence at 10% that {rivals} covers better than "
                f"{model} ({smallest}{says_p(rows['pvalue'].min())})."
            )
        else:
            where = beaten["series"] + " (" + beaten["pvalue"].map(says_p) + ")"
            findings.append(
                f"By our repaired test, {rivals} covers better than {model} at some horizon or "
                f"level for {listed(where)}."
            )
    return findings


def _table(name: str, tests: pd.DataFrame, cells: pd.DataFrame, curves: pd.DataFrame) -> Table:
    rows = {}
    for test in tests.to_dict("records"):
        own = rows_where(cells, variant=test["variant"], series=test["series"])
        top = own.iloc[int(own["statistic"].argmax())]
        lead = f"{top['rival']}, h = {top['horizon']}, τ = {top['upper']:g}"
        rows[test["series"], test["model"]] = {
            "Dates": str(test["nobs"]),
            "Statistic": f"{test['statistic']:.4f}",
            "p-value": show_pvalue(test["pvalue"]),
            "Rival ahead": f"{(own['statistic'] > 0).sum()} of {len(own)}",
            "Largest lead": lead if top["statistic"] > 0 else "–",
        }
    shared = curves.groupby("variable", sort=False)["series"].nunique() == tests["series"].nunique()
    given = [*shared.index[shared], *["the series' own value"] * (not shared.all())]
    return Table(
        name,
        f"Conditional coverage of {listed(tests['model'].unique())}, by our repaired test",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Series", "Benchmark"]),
        "The null is that no rival has a smaller mean squared coverage error than the benchmark "
        f"at any horizon h or level τ, given {listed(given)} at the origin. The test is "
        "forecheck's repair, not the authors'.",
    )


def _figure(name: str, curves: pd.DataFrame) -> Figure:
    """The shortest horizon and the first variable, at as many levels as fit."""
    first = curves.groupby("series")["variable"].transform("first")
    shown = curves[(curves["horizon"] == curves["horizon"].min()) & (curves["variable"] == first)]
    series = shown["series"].unique()[:_MOST_PLOTS]
    levels = sorted(shown["upper"].unique())[: min(3, _MOST_PLOTS // len(series))]
    shown = shown[shown["series"].isin(series) & shown["upper"].isin(levels)]
    plots = [
        coverage_plot(rows, f"{label}, τ = {level:g}", f"{rows['variable'].iloc[0]} at the origin")
        for label, panel in shown.groupby("series", sort=False)
        for level, rows in panel.groupby("upper")
    ]
    return Figure(
        name,
        f"Conditional coverage at horizon {shown['horizon'].iloc[0]}. {CAPTION}",
        plots,
        columns=len(levels) if len(levels) > 1 else min(3, len(plots)),
        height=2.4 if len(plots) <= 3 else 1.8,
    )
