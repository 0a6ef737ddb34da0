"""Tables 5, 6 and 9-11, Figures 1 and 2, and the robustness of their verdict."""

from typing import Any

import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.phrases import listed
from forecheck.core.presentation import Figure, Presentation, Table
from forecheck.core.result import show_pvalue, verdict
from forecheck.studies.finance.printed import printed_numbers, scores, with_noise
from forecheck.studies.headline import headline_brief, headline_sentence
from forecheck.studies.quantile_exhibits import (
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
from forecheck.studies.scorecard import not_scored


def present(
    results: dict[str, pd.DataFrame],
    forecasts: pd.DataFrame,
    *,
    ticker: str,
    variants: dict[str, dict[str, Any]],
    draws: int,
    departures: list[str],
    reruns: pd.DataFrame | None = None,
) -> Presentation:
    """The paper's exhibits are those of `ticker`; other tickers get rows in the tables of tests.

    `reruns`, the main variant's numbers on other seeds, are given if it is to be scored.
    """
    tests = results["tests"]
    main = {
        name: rows_where(table, variant="main", series=ticker) for name, table in results.items()
    }
    headline = rows_where(main["tests"], test="quantile_mz")
    cells, subsets = rows_where(main["cells"], test="quantile_mz"), main["subsets"]
    first, is_scored = cells.iloc[0], reruns is not None
    exhibits: list[Table | Figure] = [
        Table(
            "fgp_table5",
            "Mincer-Zarnowitz test, finance application (Table 5 of the paper)",
            statistics_body(headline, [ticker]),
            f"{headline['nobs'].iloc[0]} trading days, with critical values from {draws} draws.",
            printed_statistics("table5", headline, [ticker]) if is_scored else None,
        ),
        Figure(
            "fgp_figure1",
            f"Quantile forecasts and returns of {ticker}, h = {first['horizon']} (Figure 1)",
            [path_plot(forecasts, "", "Log return", width=0.6)],
            height=3,
        ),
        Figure(
            "finance_cells",
            "Where the forecasts fail, by horizon and level",
            [
                cell_map(cells, "contribution", "Contribution", "Contribution to the statistic"),
                cell_map(cells, "pvalue", "p-value", "P-value of the cell alone"),
            ],
            columns=2,
        ),
        Figure(
            "fgp_figure2",
            f"Forecasts, returns and their regression line at h = {first['horizon']} and "
            f"{level_label(first['level'])} (Figure 2)",
            [regression_plot(forecasts, first, "")],
            height=3.4,
        ),
        _robustness(tests, results["samples"], variants),
        families_table("finance_tests", tests),
        _grid(6, "Contributions to the statistic", subsets, "contribution", is_scored),
        _grid(9, "P-values of single cells, horizons and levels", subsets, "pvalue", is_scored),
        _grid(10, "Intercepts of the Mincer-Zarnowitz regressions", cells, "intercept", is_scored),
        _grid(11, "Slopes of the Mincer-Zarnowitz regressions", cells, "slope", is_scored),
        _backtests(main["backtests"], main["loss"]),
    ]
    findings, scored = _findings(tests, cells, subsets, ticker), []
    findings[0] += headline_sentence(tests) + not_scored(departures)
    details = {name: table for name, table in results.items() if name != "tests"}
    if reruns is not None:
        numbers = with_noise(printed_numbers(headline, cells, subsets), reruns)
        scored, details["seed_noise"] = scores(numbers, draws), numbers
        findings.append(_noise_finding(numbers, pd.concat(scored)))
    followed = rows_where(tests, test="monitor", series=ticker)["notes"]
    findings += [f"The monitor, which may be read every day: {note}" for note in followed[-1:]]
    notes = [note for note in main["tests"].query("test != 'monitor'")["notes"].unique() if note]
    return Presentation(
        findings,
        exhibits,
        notes,
        scored,
        details,
        brief=_brief(tests, ticker) + not_scored(departures),
        failings=[cell_map(cells, "pvalue", "", f"{ticker} VaR")],
    )


def _brief(tests: pd.DataFrame, ticker: str) -> str:
    own = rows_where(tests, series=ticker)
    rows = rows_where(own, test="quantile_mz").set_index("variant")
    pvalue, others = rows["pvalue"]["main"], rows["pvalue"].drop("main")
    flipped = ((others <= 0.05) != (pvalue <= 0.05)).sum()
    but = f", except in {flipped} of {len(others)} variants" if flipped else ""
    word = "miscalibrated" if pvalue <= 0.05 else "not rejected"
    model = rows["model"]["main"]
    return f"{model} Value-at-Risk: {word} ({says_p(pvalue)}){but}.{headline_brief(own)}"


def _findings(
    tests: pd.DataFrame, cells: pd.DataFrame, subsets: pd.DataFrame, ticker: str
) -> list[str]:
    own = rows_where(tests, series=ticker)
    main = rows_where(own, variant="main").set_index("test")
    paper = main.loc["quantile_mz"]
    others = rows_where(own, test="quantile_mz").query("variant != 'main'")
    flipped = others[(others["pvalue"] <= 0.05) != (paper["pvalue"] <= 0.05)]
    lead = (
        f"Calibration of the {paper['model']} forecasts of {ticker} is {verdict(paper['pvalue'])} "
        f"(statistic {paper['statistic']:.0f}, {says_p(paper['pvalue'])}, {paper['nobs']} days)."
    )
    if len(flipped):
        named = (f"{row.variant} ({says_p(row.pvalue)})" for row in flipped.itertuples())
        lead += (
            f" The verdict at 5% changes in the variant{'s' * (len(flipped) > 1)} {listed(named)}."
        )
    by_level = rows_where(subsets, horizon="all").query("level != 'all'")
    worst = by_level.loc[by_level["contribution"].idxmax()]
    findings = [
        lead,
        f"Level {worst['level']} gives {worst['contribution'] / paper['statistic']:.0%} of the "
        f"statistic. {(cells['slope'] < 1).sum()} of the {len(cells)} slopes are below one. Such "
        "a slope means too little risk forecast in calm times and too much in turbulent ones.",
    ]
    claims = {
        "autocalibration": "By the unit-free test, calibration",
        "loss_monotonicity": "Monotonicity of loss in the horizon",
        "backtest": "By the backtests of hits, calibration",
    }
    findings += [
        f"{claim} is {verdict(main['pvalue'][test])} ({says_p(main['pvalue'][test])})."
        for test, claim in claims.items()
        if test in main.index
    ]
    for row in rows_where(tests, variant="main", test="quantile_mz").itertuples():
        if row.series != ticker:
            whose = "all tickers jointly" if row.series == "joint" else row.series
            findings.append(
                f"For {whose}, calibration is {verdict(row.pvalue)} ({says_p(row.pvalue)})."
            )
    return findings


def _grid(number: int, title: str, cells: pd.DataFrame, column: str, is_scored: bool) -> Table:
    def show(value: float) -> str:
        return show_pvalue(value) if column == "pvalue" else f"{value:.3f}".replace("-", "−")

    return Table(
        f"fgp_table{number}",
        f"{title}, finance application (Table {number})",
        by_horizon_and_level(cells, column).map(show),
        published=printed_cells(f"table{number}", cells) if is_scored else None,
    )


def _robustness(
    tests: pd.DataFrame, samples: pd.DataFrame, variants: dict[str, dict[str, Any]]
) -> Table:
    keys = ["variant", "series"]
    rows = rows_where(tests, test="quantile_mz").merge(samples, on=keys)
    unit_free = rows[keys].merge(rows_where(tests, test="autocalibration"), on=keys)
    body = pd.DataFrame(
        {
            "Last day": rows["last"].map(show_date),
            "Days": rows["nobs"].astype(str),
            "Statistic": rows["statistic"].map("{:.0f}".format),
            "95%": rows["critical_95"].map("{:.0f}".format),
            "p-value": rows["pvalue"].map(show_pvalue),
            "Unit-free p-value": unit_free["pvalue"].map(show_pvalue),
        }
    ).set_axis(pd.MultiIndex.from_frame(rows[["series", "variant"]], names=["Series", "Variant"]))
    changes = [
        f"{name}: {', '.join(f'{key} = {value}' for key, value in changed.items())}"
        for name, changed in variants.items()
        if changed
    ]
    note = f"Each variant changes the main one. {'; '.join(changes)}." if changes else ""
    return Table(
        "fgp_robustness",
        "Robustness of the finance application",
        body.sort_index(level=0, sort_remaining=False, kind="stable"),
        f"{note} A variant whose end lies after the data's last day uses all the data.".strip(),
    )


def _backtests(backtests: pd.DataFrame, loss: pd.DataFrame) -> Table:
    horizon = backtests["horizon"].min()
    rows = rows_where(backtests, horizon=horizon).merge(
        loss.drop(columns="nobs"), on=["horizon", "level"]
    )
    body = pd.DataFrame(
        {
            "Hit rate": rows["hit_rate"].map("{:.4f}".format),
            "Kupiec": rows["kupiec_pvalue"].map(show_pvalue),
            "Christoffersen": rows["christoffersen_pvalue"].map(show_pvalue),
            "Dynamic quantile": rows["dynamic_quantile_pvalue"].map(show_pvalue),
            "Basel zone": rows["traffic_light"].where(rows["traffic_light_valid"], "n/a"),
            "Miscalibration": (rows["miscalibration"] / rows["loss"]).map("{:.1%}".format),
        }
    )
    return Table(
        "finance_backtests",
        f"Backtests at h = {horizon}",
        body.set_axis(rows["level"].map(level_label).to_list()),
        "The three tests show p-values. Miscalibration is the share of the quantile loss that the "
        "best monotone recalibration would save in sample.",
    )


def _noise_finding(numbers: pd.DataFrame, scored: pd.DataFrame) -> str:
    noise = numbers.groupby("quantity")["noise"].median()
    seeds, matches = numbers["seeds"].iloc[0], (scored["verdict"] == "match").sum()
    return (
        f"Each forecast is a quantile of random paths. Over {seeds} other seeds, the statistic "
        f"has a standard deviation of {noise['statistic']:.0f}, and a typical slope of "
        f"{noise['slope']:.3f}. {matches} of the paper's {len(scored)} numbers match ours within "
        "simulation noise."
    )
