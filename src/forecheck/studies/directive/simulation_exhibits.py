"""The section on the simulations: Table 2, the rates behind the figures, and the findings."""

import numpy as np
import pandas as pd

from forecheck.bundled import bundled
from forecheck.core.presentation import Presentation, Table
from forecheck.studies.directive.simulation import (
    BANDWIDTHS,
    NOMINAL,
    SHAPES,
    TABLE_DATES,
    TESTS,
    WITH_FORECAST,
)
from forecheck.studies.directive.simulation_figures import CURVE_TITLES, figures
from forecheck.studies.scorecard import as_printed, score

_PUBLISHED_RUNS = 2000
_CELL = ["T", "true_model", "design", "instruments", "hypothesized_model", "bandwidth"]
_DESIGNS = {
    "published": "With the forecast: published design",
    "clean": "With the forecast: clean design",
    "both": "Without the forecast",
}


def present(seed: int, models: pd.DataFrame, curves: pd.DataFrame) -> Presentation:
    cells = models.groupby(_CELL, sort=False).sum().reset_index()
    cells["runs"] -= cells["failures"]
    cells["ours"] = cells["rejections"] / cells["runs"]
    rates = _rates(curves)
    fixed, automatic = (cells[cells["bandwidth"] == name] for name in BANDWIDTHS)
    scores = _score(fixed)
    return Presentation(
        findings=_findings(fixed, rates),
        exhibits=[
            *figures(curves, rates, seed),
            _rates_table(rates),
            _models_table(fixed, "skg_table2", "T^(1/5)"),
            _models_table(automatic, "skg_table2_automatic", "automatic"),
        ],
        notes=[_bandwidth_note(scores, _score(automatic)), *_notes(cells, rates)],
        scores=[scores],
        brief=_brief(rates),
        details={"model_rates": cells, "curve_rates": rates},
    )


def _score(cells: pd.DataFrame) -> pd.DataFrame:
    published = cells[cells["design"] != "clean"]
    return score("skg", "table2", published, data="simulated", published_runs=_PUBLISHED_RUNS)


def _bandwidth_note(fixed: pd.DataFrame, automatic: pd.DataFrame) -> str:
    counts = [(scores["verdict"] == "match").sum() for scores in (fixed, automatic)]
    return (
        "Table 2 and Figures 3 and 4 use the bandwidth T^(1/5) that the authors' code asks for, "
        "and Figure 5 the automatic one behind their applications. We chose between them by their "
        f"fit to the published rates: {counts[0]} of Table 2's {len(fixed)} cells match within "
        f"simulation noise with T^(1/5), and {counts[1]} with the automatic bandwidth."
    )


def _rates(curves: pd.DataFrame) -> pd.DataFrame:
    """All our rates, beside any of the authors' stored runs. In both, a failed fit rejects."""
    failed = curves["pvalue"].isna()
    rows = curves.assign(failed=failed, rejected=failed | (curves["pvalue"] < NOMINAL))
    rates = rows.groupby(["curve", "test", "T"], observed=True).agg(
        runs=("failed", "size"),
        ours=("rejected", "mean"),
        failures=("failed", "sum"),
        stopped=("stopped", "sum"),
    )
    stored = pd.read_csv(bundled("data/published/authors_curves.csv"))
    stored["curve"] = stored["figure"].map({4: "one_step_", 5: "two_step_"}) + stored["curve"]
    stored = stored.rename(columns={"value": "authors", "n": "authors_runs"})
    rates = rates.reset_index().astype({"curve": "str", "test": "str", "stopped": int})
    return rates.merge(stored[["curve", "test", "T", "authors", "authors_runs"]], "left")


def _brief(rates: pd.DataFrame) -> str:
    size = rates.set_index(["curve", "test", "T"])["ours"]["one_step_size", "quantile", 1000]
    return f"At 10% and 1,000 dates, its quantile test rejects {size:.0%} of optimal forecasts."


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
    compared = rates["authors"].count()
    fits = (cells["runs"] + cells["failures"]).sum()
    places = "; ".join(
        f"{CURVE_TITLES[curve].lower()}, {test}, T = {', '.join(map(str, dates))}"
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
        f"{compared - len(apart)} of the {compared} points of Figures 4 and 5 are within three "
        "standard errors of the authors' stored runs."
        + (f" For the others the cause is unknown: {places}." if places else ""),
    ]


def _models_grid(cells: pd.DataFrame, texts: pd.Series) -> pd.DataFrame:
    shown = cells.assign(text=texts, design=cells["design"].map(_DESIGNS))
    body = shown.pivot(
        index=["T", "true_model"], columns=["design", "hypothesized_model"], values="text"
    )
    body = body.reindex(
        pd.MultiIndex.from_product([TABLE_DATES, SHAPES], names=["T", "Truth"]),
        columns=pd.MultiIndex.from_product([list(_DESIGNS.values()), SHAPES]),
    )
    return body.rename(index=str)


def _models_table(cells: pd.DataFrame, name: str, bandwidth: str) -> Table:
    true = cells["true_model"] == cells["hypothesized_model"]
    text = cells["ours"].map("{:.2f}".format)
    printed = as_printed("skg", "table2", cells).where(cells["design"] != "clean")
    return Table(
        name,
        "Rejection rates of optimality tests, by the true and the hypothesised model of the level "
        f"({bandwidth} bandwidth).",
        _models_grid(cells, text.mask(true, "[" + text + "]")),
        f"Nominal level 0.10, {(cells['runs'] + cells['failures']).max():,} runs; the null is true "
        "in the cells in brackets. The state is the last outcome. The instruments are a constant, "
        "the last outcome, and either the forecast or the outcome before the last. The published "
        "design follows the authors' code, which leaves the first two forecasts at zero and tests "
        "the second. Without the forecast as an instrument the two designs are the same.",
        _models_grid(cells, printed),
    )


def _rates_table(rates: pd.DataFrame) -> Table:
    rows = {}
    for curve, title in CURVE_TITLES.items():
        for test in TESTS:
            own = rates[(rates["curve"] == curve) & (rates["test"] == test)].set_index("T")
            rows[title, test, "ours"] = own["ours"]
            rows[title, test, "authors'"] = own["authors"]
            if own["failures"].any():
                rows[title, test, "ours failed"] = own["failures"] / own["runs"]
    body = pd.DataFrame(rows).T.map("{:.3f}".format, na_action="ignore").fillna("–")
    body = body.rename(columns="T = {}".format)
    return Table(
        "skg_rejections",
        "The rejection rates behind Figures 4 and 5, and the share of fits that failed.",
        body.rename_axis(index=["Curve", "Test", "Runs"], columns=None),
        f"Nominal level 0.10, {rates['runs'].max():,} runs. A failed fit counts as a rejection. "
        "The authors' rates are from the runs stored in their repository Schmidtpk/pf.",
    )
