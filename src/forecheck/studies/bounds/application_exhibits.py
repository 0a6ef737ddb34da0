"""Table 3 and Figures 1-3."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from forecheck.core.phrases import listed
from forecheck.core.presentation import Bars, Figure, Guide, Line, Plot, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.studies.bounds.layout import GLOSSARY
from forecheck.studies.config import departures
from forecheck.studies.headline import HEADLINE, headline_brief, headline_sentence
from forecheck.studies.scorecard import as_printed, not_scored, score

_PAPER_SHEETS = {"growth": "gRGDP", "deflator": "gPGDP", "inflation": "gPCPI"}
_PAPER_SAMPLE = {"first_target": "1982Q1", "last_target": "2000Q4", "horizons": [0, 1, 2, 3, 4, 5]}
_STAND_IN = (
    "The paper used Faust and Wright's extract of the Greenbooks, which is not public. Ours is the "
    "Philadelphia Fed's file, with our own choice of each quarter's Greenbook and of the outcome."
)
_TITLES = {"growth": "GDP growth", "deflator": "GDP deflator", "inflation": "CPI inflation"}


def present(
    results: Mapping[str, pd.DataFrame], greenbook: Mapping[str, Any] | None
) -> Presentation:
    """`greenbook` holds the sheets and the sample, or is None for the QADL medians."""
    tests, cells = results["tests"], results["cells"]
    ours, tests = headline_sentence(tests), tests[tests["test"] != HEADLINE]
    # Table 3 leaves out the regressions that reject too often.
    shown = ~cells["subtest"].str.startswith(("Univar MZ", "Vector MZ"))
    main = cells[shown & (cells["variant"] == "main")]
    whose = "Greenbook forecasts" if greenbook else "QADL median forecasts"
    changed = departures("bounds", greenbook, _PAPER_SAMPLE) if greenbook else []
    scores = _scores(main, greenbook["sheets"]) if greenbook and not changed else []
    lead, *findings = _findings(tests, main, whose)
    headlines = tests[tests["variant"] == "main"]
    notes = [_STAND_IN] if greenbook else []
    for note, names in headlines.groupby("notes", sort=False)["series"]:
        if note:
            notes.append(f"{_list(names)}: {note}")
    return Presentation(
        findings=[lead + ours + not_scored(changed), *findings, *map(_agreement, scores)],
        exhibits=[
            Table(
                "pt_table3",
                f"Tests of the optimality of {whose} across horizons",
                _table3(main, headlines),
                f"P-values by the paper's method; * marks those of at most 0.10. {GLOSSARY}",
                _printed(main, greenbook["sheets"]) if greenbook and scores else None,
            ),
            _robustness(tests, whose),
            *_figures(results["moments"], whose, same_units=bool(greenbook)),
        ],
        notes=notes,
        scores=scores,
        brief=_brief(tests, whose) + headline_brief(results["tests"]) + not_scored(changed),
        details={"cells": cells, "moments": results["moments"]},
    )


def _brief(tests: pd.DataFrame, whose: str) -> str:
    paper, robust = (tests["pvalue"][tests["variant"] == name] for name in ("main", "robust"))
    return (
        f"{whose}: optimality is rejected for {(paper <= 0.05).sum()} of {len(paper)} series, and "
        f"for {(robust <= 0.05).sum() or 'none'} with robust covariances."
    )


def _findings(tests: pd.DataFrame, cells: pd.DataFrame, whose: str) -> list[str]:
    def rejected(variant: str) -> str:
        rows = tests[tests["variant"] == variant]
        names = rows["series"][rows["pvalue"] <= 0.05]
        return f"{len(names)} of {len(rows)} series" + (f" ({_list(names)})" if len(names) else "")

    findings = [
        f"At the 5% level, the paper's Bonferroni test rejects the optimality of the {whose} for "
        f"{rejected('main')}. With covariances that allow for changing variances and a short "
        f"sample, it does for {rejected('robust')}."
    ]
    members = cells[cells["in_headline"]]
    for series, rows in members.groupby("series", sort=False):
        worst = rows.loc[rows["pvalue"].idxmin()]
        if worst["pvalue"] * len(rows) <= 0.05:
            findings.append(
                f"For {_title(series)}, the evidence is strongest against the null that "
                f"{worst['null']} ({worst['subtest']}, p-value {show_pvalue(worst['pvalue'])})."
            )
    return findings


def _of_the_paper(cells: pd.DataFrame, sheets: Mapping[str, str]) -> pd.DataFrame:
    names = [name for name, sheet in sheets.items() if _PAPER_SHEETS.get(name) == sheet]
    return cells[cells["series"].isin(names)]


def _printed(cells: pd.DataFrame, sheets: Mapping[str, str]) -> pd.DataFrame:
    rows = _of_the_paper(cells, sheets)
    rows = rows.assign(text=as_printed("pt", "table3", rows.assign(test=rows["subtest"])))
    return rows.pivot(index="subtest", columns="series", values="text").rename(columns=_title)


def _scores(cells: pd.DataFrame, sheets: Mapping[str, str]) -> list[pd.DataFrame]:
    """Only the paper's own series are scored."""
    if (rows := _of_the_paper(cells, sheets)).empty:
        return []
    ours = rows[["series"]].assign(
        test=rows["subtest"], ours=rows["pvalue"], is_pvalue=True, cause=_STAND_IN
    )
    return [score("pt", "table3", ours, data="stand-in")]


def _agreement(scores: pd.DataFrame) -> str:
    same = (scores["ours"] <= 0.1) == (scores["published"] <= 0.1)
    return f"{same.sum()} of the {len(same)} p-values give the paper's decision at 10%."


def _table3(cells: pd.DataFrame, headlines: pd.DataFrame) -> pd.DataFrame:
    text = cells.assign(text=cells["pvalue"].map(_starred))
    body = text.pivot_table("text", "subtest", "series", aggfunc="first", sort=False)
    body.loc["Target dates"] = headlines.set_index("series")["nobs"].astype(str)
    return body.rename(columns=_title).rename_axis(index="Test", columns=None)


def _robustness(tests: pd.DataFrame, whose: str) -> Table:
    robust = tests["variant"].str.fullmatch("(.*_)?robust")
    sample = tests["variant"].str.replace("(^|_)robust$", "", regex=True).replace("", "main")
    rows = tests.assign(
        Sample=sample.str.replace("_", " "),
        Method=robust.map({False: "paper", True: "robust"}),
        text=tests["pvalue"].map(_starred) + " (" + tests["nobs"].astype(str) + ")",
    )
    body = rows.pivot_table("text", ["Sample", "Method"], "series", aggfunc="first", sort=False)
    return Table(
        "pt_robustness",
        f"The Bonferroni test over all on the {whose}, by sample and method",
        body.rename(columns=_title).rename_axis(columns=None),
        "P-values, with the number of target dates in brackets; * marks those of at most 0.10. The "
        "robust method allows for overlapping errors, changing variances and short samples. This "
        "table is not in the paper.",
    )


def _figures(moments: pd.DataFrame, whose: str, *, same_units: bool) -> list[Figure]:
    by_series = {_title(name): rows for name, rows in moments.groupby("series", sort=False)}
    axis: dict[str, Any] = {"xlabel": "Horizon", "xticks": moments["horizon"].unique().tolist()}
    error, variance = "Mean squared error", "Variance of the forecast"
    stacked, apart = [], []
    for title, rows in by_series.items():
        horizon, errors = rows["horizon"], rows["mean_squared_error"]
        variances = rows["forecast_variance"]
        total = Guide(y=rows["outcome_variance"].iloc[0], label="Variance of the outcome")
        bars = [Bars(horizon, errors, error), Bars(horizon, variances, variance, bottom=errors)]
        stacked.append(Plot([*bars, total], title, **axis))
        lines = [
            Line(horizon, errors, error, markers=True),
            Line(horizon, variances, variance, markers=True, dashed=True),
        ]
        apart.append(Plot(lines, title, **axis))

    def all_series(column: str, title: str) -> Plot:
        lines = [
            Line(
                rows["horizon"],
                rows[column] / (1 if same_units else rows["outcome_variance"]),
                name,
                markers=True,
            )
            for name, rows in by_series.items()
        ]
        unit = "" if same_units else "Share of the outcome's variance"
        return Plot(lines, title, ylabel=unit, **axis)

    columns = len(by_series) if len(by_series) <= 3 else 2
    return [
        Figure(
            "pt_figure1",
            f"Mean squared errors and variances of the {whose}. For optimal forecasts they add up "
            "to the variance of the outcome at every horizon.",
            stacked,
            columns,
        ),
        Figure(
            "pt_figure2",
            f"Mean squared errors and variances of the {whose}. For optimal forecasts the first "
            "rise with the horizon and the second fall.",
            apart,
            columns,
        ),
        Figure(
            "pt_figure3",
            f"Mean squared errors of the {whose}, and mean squared revisions from each horizon to "
            "the shortest. For optimal forecasts both rise with the horizon.",
            [
                all_series("mean_squared_error", error),
                all_series("mean_squared_revision", "Mean squared revision"),
            ],
            2,
        ),
    ]


def _starred(pvalue: float) -> str:
    return show_pvalue(pvalue) + "*" * (pvalue <= 0.1)


def _title(series: object) -> str:
    return _TITLES.get(str(series), str(series))


def _list(series: pd.Series) -> str:
    return listed(map(_title, series))
