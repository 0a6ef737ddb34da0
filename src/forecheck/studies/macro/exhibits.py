"""Tables 7, 8 and 12, and the figures of Appendix E."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecheck.core.phrases import listed, some
from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.core.result import CONFIDENCES, verdict
from forecheck.studies.headline import headline_brief, headline_sentence
from forecheck.studies.quantile_exhibits import (
    PUBLISHED_DRAWS,
    by_horizon_and_level,
    cell_map,
    families_table,
    level_label,
    path_plot,
    printed_cells,
    printed_statistics,
    regression_plot,
    rows_where,
    says_p,
    statistics_body,
)
from forecheck.studies.scorecard import not_scored, score

_OTHER_VINTAGE = "FRED's data is of another vintage than the paper's, 2022-03-08."
_WORDS = {"CPIAUCSL": "CPI", "INDPRO": "output", "PAYEMS": "jobs", "PCEPILFE": "core PCE"}
_NEARLY = 0.15  # below this, a p-value that does not reject is worth quoting


def present(
    results: dict[str, pd.DataFrame],
    forecasts: pd.DataFrame,
    *,
    series: list[str],
    draws: int,
    scored_as: str | None,
    departures: list[str],
) -> Presentation:
    """`scored_as` is the scorecard's word for the data, or None to leave the numbers unscored."""
    tests = results["tests"]
    plain = rows_where(tests, variant="main", test="quantile_mz")
    cells = rows_where(results["cells"], variant="main", test="quantile_mz")
    cells_of = {name: rows_where(cells, series=name) for name in series}
    forecasts_of = {name: rows_where(forecasts, series=name) for name in series}
    first, columns = cells.iloc[0], min(len(series), 2)
    contributions = {name: by_horizon_and_level(cells_of[name], "contribution") for name in series}
    printed = {name: printed_cells("table12", cells_of[name]) for name in series}
    maps = [cell_map(cells_of[name], "pvalue", "", name) for name in series]
    labels = plain["series"].replace("joint", "Joint").to_list()
    exhibits: list[Table | Figure] = [
        Table(
            "fgp_table7",
            "Mincer-Zarnowitz tests, macro application (Table 7 of the paper)",
            statistics_body(plain, labels),
            f"{plain['nobs'].iloc[0]} dates, with critical values from {draws} draws.",
            printed_statistics("table7", plain, labels) if scored_as else None,
        ),
        _augmented_table(tests, is_scored=bool(scored_as)),
        families_table("macro_tests", tests),
        Figure(
            "macro_cells",
            "Where the forecasts fail: the p-value of each cell alone",
            maps,
            columns=min(len(series), 4 if cells["level"].nunique() <= 3 else 2),
        ),
        Figure(
            "fgp_figure_e1",
            f"Quantile forecasts and outcomes, h = {first['horizon']} (Appendix E.1)",
            [path_plot(forecasts_of[name], name, "Outcome", width=0.8) for name in series],
            columns,
        ),
        Figure(
            "fgp_figure_e2",
            f"Forecasts, outcomes and their regression lines at h = {first['horizon']} and "
            f"{level_label(first['level'])} (Appendix E.2)",
            [regression_plot(forecasts_of[name], cells_of[name].iloc[0], name) for name in series],
            columns,
        ),
        Table(
            "fgp_table12",
            "Contributions to the statistic, macro application (Table 12)",
            pd.concat(contributions, axis=1).map("{:.3f}".format),
            published=pd.concat(printed, axis=1) if scored_as else None,
        ),
    ]
    scores = []
    if scored_as:
        first_only = rows_where(tests, variant="first_regressor")
        ours = {
            "table7": _statistic_scores(plain, results["draws"]),
            "table8": _statistic_scores(first_only, results["draws"]),
            "table12": cells.assign(ours=cells["contribution"]),
        }
        cause = "" if scored_as == "paper" else _OTHER_VINTAGE
        scores = [
            score(
                "fgp",
                name,
                rows.assign(cause=cause),
                data=scored_as,
                published_runs=PUBLISHED_DRAWS,
            )
            for name, rows in ours.items()
        ]
    lead, *findings = _findings(tests)
    return Presentation(
        [lead + headline_sentence(tests) + not_scored(departures), *findings],
        exhibits,
        notes=_notes(tests, results["holes"]),
        scores=scores,
        details={name: table for name, table in results.items() if name != "tests"},
        brief=_brief(plain) + headline_brief(tests) + not_scored(departures),
        failings=[replace(plot, title=_titled(plot.title)) for plot in maps],
    )


def _titled(name: str) -> str:
    return _WORDS[name][0].upper() + _WORDS[name][1:] if name in _WORDS else name


def _brief(plain: pd.DataFrame) -> str:
    pvalues = plain.set_index("series")["pvalue"].drop("joint", errors="ignore")
    names = pd.Series(
        _WORDS.get(str(name), str(name)) + f" ({says_p(pvalue)})" * (0.05 < pvalue < _NEARLY)
        for name, pvalue in pvalues.items()
    )
    rejected = pvalues.to_numpy() <= 0.05
    groups = {"miscalibrated for": names[rejected], "not rejected for": names[~rejected]}
    clauses = (f"{words} {some(own)}" for words, own in groups.items() if len(own))
    return f"QADL quantiles: {'; '.join(clauses)}."


def _statistic_scores(tests: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    """Rows for `score`, in the layout of Tables 7 and 8."""
    rows = []
    for test in tests.to_dict("records"):
        drawn = rows_where(draws, **{key: test[key] for key in ("variant", "test", "series")})
        found = [
            {"quantity": "statistic", "ours": test["statistic"]},
            {"quantity": "pvalue", "ours": test["pvalue"], "runs": len(drawn), "is_pvalue": True},
        ]
        for confidence in CONFIDENCES:
            # A sample quantile's standard error, from the quantiles one binomial error either side.
            reach = np.sqrt(confidence * (1 - confidence) / len(drawn))
            low, high = drawn["statistic"].quantile(
                [confidence - reach, min(confidence + reach, 1)]
            )
            name = f"critical_{confidence * 100:.0f}"
            found.append({"quantity": name, "ours": test[name], "noise": (high - low) / 2})
        rows += [{"series": test["series"], **row} for row in found]
    return pd.DataFrame(rows)


def _augmented_table(tests: pd.DataFrame, *, is_scored: bool) -> Table:
    labels = {"main": "All other series", "first_regressor": "The first only"}
    rows = rows_where(tests, test="augmented_mz").query("variant in @labels")
    first = (rows["variant"] == "first_regressor").to_numpy()
    index = pd.MultiIndex.from_arrays(
        [rows["variant"].map(labels), rows["series"]], names=["Regressors", "Series"]
    )
    return Table(
        "fgp_table8",
        "Augmented Mincer-Zarnowitz tests (Table 8)",
        statistics_body(rows, index),
        "The paper describes the test with all other series as regressors. Its published numbers "
        "fit the test with only the first of them, so the scorecard compares that panel."
        if len(rows)
        else "With one series there are no others to serve as regressors.",
        printed_statistics("table8", rows[first], index[first]) if is_scored else None,
    )


def _findings(tests: pd.DataFrame) -> list[str]:
    claims = {
        ("main", "quantile_mz"): "Calibration of the QADL forecasts",
        ("main", "autocalibration"): "By the unit-free test, calibration",
        ("main", "augmented_mz"): "Optimality given the other series",
        ("main", "loss_monotonicity"): "Monotonicity of loss in the horizon",
        ("extended", "quantile_mz"): "On the sample extended to the vintage's end, calibration",
    }
    findings = []
    for (variant, test), claim in claims.items():
        pvalues = rows_where(tests, variant=variant, test=test).set_index("series")["pvalue"]
        if pvalues.empty:
            continue
        alone = pvalues.drop("joint", errors="ignore")
        named = [f"{name} ({says_p(p)})" for name, p in alone[alone <= 0.1].items()]
        singly = f"is rejected at the 10% level for {listed(named) if named else 'no series'}"
        if "joint" in pvalues:
            joint = pvalues["joint"]
            singly = (
                f"is {verdict(joint)} for all series jointly ({says_p(joint)}). Singly, it {singly}"
            )
        findings.append(f"{claim} {singly}.")
    return findings


def _notes(tests: pd.DataFrame, holes: pd.DataFrame) -> list[str]:
    notes = []
    for (name, incomplete), rows in holes.groupby(["series", "incomplete"]):
        periods = rows["date"].drop_duplicates().dt.strftime("%Y-%m").to_list()
        shown = (
            listed(periods) if len(periods) <= 6 else f"{len(periods)} periods from {periods[0]}"
        )
        notes.append(
            f"{name} covers only part of {shown}, which was left out."
            if incomplete
            else f"{name} has no value for {shown}. Lags follow the calendar, so the outcomes and "
            "forecasts that need it were left out."
        )
    thinned = rows_where(tests, test="quantile_mz").query("dropped > 0")
    return notes + [f"{row.series}, {row.variant}: {row.notes}" for row in thinned.itertuples()]
