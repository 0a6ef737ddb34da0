"""Tables 4 and 5, and the five models' conditional coverage."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.studies.coverage.curves import CAPTION, coverage_plot
from forecheck.studies.coverage.labels import REPAIRED, REPAIRED_NOTE
from forecheck.studies.quantile_exhibits import rows_where, says_p
from forecheck.studies.scorecard import as_printed, score

_SOURCE_SAMPLE = {"start": "1971-01-01", "end": "2019-12-31", "levels": [0.1, 0.2, 0.3]}
_BLOCK_LENGTHS = {"main": 1, "block_2": 2, "block_5": 5}
_MODES = {name: f"published, l = {length}" for name, length in _BLOCK_LENGTHS.items()}
_TARGETS = {"gdp": ("GDP", "quarter"), "ip": ("IP", "month")}
_CAUSE = "The source does not name its series or their transformations, so ours are stand-ins."
_MODE_NOTE = (
    "The published mode has blocks of l. The repaired mode is forecheck's, not the authors', and "
    "has its default blocks."
)


def present(*, sample: Mapping[str, Any], results: Mapping[str, pd.DataFrame]) -> Presentation:
    cells = results["cells"]
    pairwise = rows_where(cells, rival="SV").rename(columns={"upper": "tau"})
    parts = results["tests"]["series"].str.split("_")
    joint = results["tests"].assign(series=parts.str[0], horizon=parts.str[1].astype(int))
    is_scored = sample == _SOURCE_SAMPLE
    table4 = Table(
        "cfg_table4",
        "Growth-at-risk: NFCI against stock volatility (Corradi, Fosten and Gutknecht, Table 4)",
        _body(pairwise, ["Mode", "τ"]),
        f"Two-sided tests. A positive statistic favours stock volatility. {_MODE_NOTE}",
        _body(pairwise, ["Mode", "τ"], "table4") if is_scored else None,
    )
    table5 = Table(
        "cfg_table5",
        "Growth-at-risk: NFCI against all four rivals at all levels (Corradi, Fosten and "
        "Gutknecht, Table 5)",
        _body(joint, ["Mode"]),
        f"The null is that no rival covers better than NFCI at any level. {_MODE_NOTE}",
        _body(joint, ["Mode"], "table5") if is_scored else None,
    )
    scores = [_scores("table4", pairwise), _scores("table5", joint)]
    return Presentation(
        [_finding(joint, "main"), _finding(joint, "repaired")],
        [table4, table5, _figure(results["curves"])],
        [
            "Each model is a quantile regression of growth on its own last value and one "
            "predictor, fitted on the first half of the sample. The source does not name its "
            "series. Our stand-ins: GDP is GDPC1 and IP is INDPRO; NFCI is the period's mean; SV "
            "is the log of the S&P 500's realised volatility; GF is IGREA; TS is GS10 less GS1; HP "
            "is the growth of USSTHPI in the last finished quarter.",
            "House prices start in 1975, so their comparisons are estimated on fewer dates.",
            REPAIRED_NOTE,
        ],
        scores if is_scored else [],
        {"cells": cells, "curves": results["curves"]},
        brief=_brief(joint),
    )


def _brief(joint: pd.DataFrame) -> str:
    paper, ours = (joint["pvalue"][joint["variant"] == name] for name in ("main", "repaired"))
    found, repaired = ((pvalues <= 0.1).sum() or "none" for pvalues in (paper, ours))
    return (
        f"At 10%, its test finds a better predictor in {found} of {len(paper)} cases, and our "
        f"repair of it in {repaired}."
    )


def _target(series: str, horizon: int) -> str:
    name, period = _TARGETS[series]
    return f"{name}, {horizon} {period}{'s' * (horizon > 1)}"


def _targets(rows: pd.DataFrame) -> list[str]:
    return [_target(*pair) for pair in zip(rows["series"], rows["horizon"], strict=True)]


def _body(rows: pd.DataFrame, index: list[str], printed: str = "") -> pd.DataFrame:
    """Of our numbers, or of those in the source's table `printed`."""
    text = rows.rename(columns={"tau": "τ"}).assign(
        Mode=rows["variant"].map(_MODES).fillna(REPAIRED),
        target=_targets(rows),
        Statistic=rows["statistic"].map("{:.4f}".format).str.replace("-", "−"),
        **{"p-value": rows["pvalue"].map(show_pvalue)},
    )
    if printed:
        keys = rows.assign(l=rows["variant"].map(_BLOCK_LENGTHS))
        for column, quantity in (("Statistic", "stat"), ("p-value", "p_value")):
            text[column] = as_printed("cfg", printed, keys.assign(quantity=quantity))
    by_target = {
        target: panel.set_index(index)[["Statistic", "p-value"]]
        for target, panel in text.groupby("target", sort=False)
    }
    return pd.concat(by_target, axis=1)


def _scores(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    published = rows[rows["variant"].isin(_BLOCK_LENGTHS)]
    cells = published.assign(l=published["variant"].map(_BLOCK_LENGTHS), cause=_CAUSE)
    ours = [
        cells.assign(quantity="stat", ours=cells["statistic"], is_pvalue=False),
        cells.assign(quantity="p_value", ours=cells["pvalue"], is_pvalue=True),
    ]
    return score("cfg", table, pd.concat(ours), data="stand-in")


def _finding(joint: pd.DataFrame, variant: str) -> str:
    rows = joint[joint["variant"] == variant]
    test = "The published test" if variant == "main" else "Our repaired test"
    beaten = rows[rows["pvalue"] <= 0.1]
    if beaten.empty:
        return (
            f"{test} finds no predictor that covers growth-at-risk better than NFCI, at 10% "
            f"(smallest {says_p(rows['pvalue'].min())})."
        )
    where = [
        f"{target} ahead ({says_p(pvalue)})"
        for target, pvalue in zip(_targets(beaten), beaten["pvalue"], strict=True)
    ]
    return f"{test} finds that some predictor covers better than NFCI for {'; '.join(where)}."


def _figure(curves: pd.DataFrame) -> Figure:
    """Against NFCI, on which every comparison conditions."""
    level = curves["upper"].min()
    shown = curves[(curves["variable"] == "NFCI") & (curves["upper"] == level)]
    plots = [
        coverage_plot(rows, _targets(rows.head(1))[0], "NFCI at the origin")
        for _, rows in shown.groupby(["series", "horizon"])
    ]
    caption = f"Conditional coverage of the five growth-at-risk models at level {level:g}."
    return Figure("cfg_curves", f"{caption} {CAPTION}", plots, columns=min(2, len(plots)))
