"""forecheck's own test of optimality, which each application reports beside its paper's."""

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.phrases import listed
from forecheck.core.result import show_pvalue
from forecheck.families.optimality.function import optimality
from forecheck.studies.tables import result_rows

HEADLINE = "optimality"


def with_headline(
    results: dict[str, pd.DataFrame], forecasts: Forecasts, study: str, delay: int | None = None
) -> dict[str, pd.DataFrame]:
    """Add the test of each series' point forecasts or medians, as the variant `main`."""
    has_medians = Kind.MEAN not in forecasts.kinds and 0.5 in forecasts.levels
    points = forecasts.select(level=0.5) if has_medians else forecasts
    rows = [results["tests"]]
    for name in points.series:
        own = points.select(series=name)
        try:
            rows.append(result_rows([optimality(own, delay=delay)], study, "main"))
        except ForecheckError as error:
            about = {"study": study, "variant": "main", "test": HEADLINE, "model": own.models[0]}
            untested = {"series": name, "nobs": 0, "dropped": 0, "notes": f"Not tested. {error}"}
            rows.append(pd.DataFrame([about | untested]))
    return results | {"tests": pd.concat(rows, ignore_index=True)}


def headline_sentence(tests: pd.DataFrame) -> str:
    """To end an application's first finding with, so that the terminal shows it."""
    rows = tests[(tests["test"] == HEADLINE) & (tests["variant"] == "main")]
    rows = rows[rows["series"] != "joint"]
    if rows["pvalue"].isna().all():
        return f" forecheck's own test of optimality gives no answer. {rows['notes'].iloc[0]}"
    named = rows["series"] + " (p-value " + rows["pvalue"].map(show_pvalue) + ")"
    groups = {
        "rejects": named[rows["pvalue"] <= 0.05],
        "does not reject": named[rows["pvalue"] > 0.05],
    }
    clauses = (f"{verb} for {listed(names)}" for verb, names in groups.items() if len(names))
    return f" At 5%, forecheck's own test of optimality {', and '.join(clauses)}."
