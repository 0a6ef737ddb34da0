"""forecheck's own test of optimality, which each application reports beside its paper's."""

from functools import partial

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.phrases import listed
from forecheck.core.result import show_pvalue
from forecheck.families.optimality.function import optimality
from forecheck.studies.tables import attempted_rows

HEADLINE = "optimality"


def with_headline(
    results: dict[str, pd.DataFrame], forecasts: Forecasts, study: str, delay: int | None = None
) -> dict[str, pd.DataFrame]:
    """Add the test of each series' point forecasts or medians, as the variant `main`."""
    has_medians = Kind.MEAN not in forecasts.kinds and 0.5 in forecasts.levels
    points = forecasts.select(level=0.5) if has_medians else forecasts
    rows = [results["tests"]]
    for name in points.series:
        test = partial(optimality, points.select(series=name), delay=delay)
        rows.append(attempted_rows(test, study, "main")[1])
    return results | {"tests": pd.concat(rows, ignore_index=True)}


def _headline_rows(tests: pd.DataFrame) -> pd.DataFrame:
    rows = tests[(tests["test"] == HEADLINE) & (tests["variant"] == "main")]
    return rows[rows["series"] != "joint"]


def headline_brief(tests: pd.DataFrame) -> str:
    """To end an application's brief with, as the papers' tests can reject too often."""
    pvalues = _headline_rows(tests)["pvalue"].dropna()
    rejected = int((pvalues <= 0.05).sum())
    if len(pvalues) == 1:
        return f" Our own test {'rejects' if rejected else 'does not reject'}."
    return f" Our own test rejects {rejected or 'none'} of {len(pvalues)}." * bool(len(pvalues))


def headline_sentence(tests: pd.DataFrame) -> str:
    """To end an application's first finding with."""
    rows = _headline_rows(tests)
    if rows["pvalue"].isna().all():
        return f" forecheck's own test of optimality gives no answer. {rows['notes'].iloc[0]}"
    named = rows["series"] + " (p-value " + rows["pvalue"].map(show_pvalue) + ")"
    groups = {
        "rejects": named[rows["pvalue"] <= 0.05],
        "does not reject": named[rows["pvalue"] > 0.05],
    }
    clauses = (f"{verb} for {listed(names)}" for verb, names in groups.items() if len(names))
    return f" At 5%, forecheck's own test of optimality {', and '.join(clauses)}."
