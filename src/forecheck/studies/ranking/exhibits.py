"""The leaderboards, the backtests of shortfall, and their figures."""

from dataclasses import replace

import pandas as pd

from forecheck.core.phrases import listed
from forecheck.core.presentation import Figure, Plot, Presentation, Table
from forecheck.core.result import show_pvalue
from forecheck.families.ranking.display import leaderboard, skill_plots
from forecheck.families.stability.display import path_plots
from forecheck.families.wording import percent
from forecheck.studies.quantile_exhibits import rows_where

_BEYOND = "This goes beyond the papers."


def present(results: dict[str, pd.DataFrame]) -> Presentation:
    tests, cells, curves = (results[name] for name in ("tests", "cells", "curves"))
    ranked = rows_where(cells, test="rank_models")
    skills, parts, leads = list[Plot](), list[Plot](), list[Plot]()
    for series, own in rows_where(ranked, variant="main").groupby("series", sort=False):
        drawn = rows_where(curves, variant="main", series=series)
        skill, split = skill_plots(own, rows_where(drawn, test="rank_models"))
        skills.append(replace(skill, title=str(series)))
        parts.append(replace(split, title=str(series)))
        if len(over_time := rows_where(cells, test="stability", series=series)):
            (path,) = path_plots(over_time, rows_where(drawn, test="stability"))
            leads.append(replace(path, title=f"{series}: {over_time['part'].iloc[0]}", xlabel=""))
    lead = "The lead over time. Below the band, the first model is ahead"
    exhibits: list[Table | Figure] = [
        _leaderboards(ranked),
        _shortfall(rows_where(cells, test="shortfall_backtest")),
        Figure("ranking_skill", "Skill by horizon, against HS or QAR", skills, 3, 1.9),
        Figure("ranking_parts", "The parts of the weighted interval score", parts, 3, 1.9),
        Figure("ranking_lead", lead, leads or [Plot([], "Too few dates")], 3, 1.9),
    ]
    findings = [" ".join([_who_leads(rows_where(ranked, variant="main")), _whose_shortfall(tests)])]
    untested = tests[tests["nobs"] == 0]
    notes = [f"{row.series}, {row.test}: {row.notes}" for row in untested.itertuples()]
    return Presentation(findings, exhibits, notes, details={"cells": cells, "curves": curves})


def _who_leads(ranked: pd.DataFrame) -> str:
    groups: dict[str, list[str]] = {}
    for series, own in ranked.dropna(subset="pvalue").groupby("series", sort=False):
        if len(out := own["model"][~own["in_set"].astype(bool)]):
            groups.setdefault(f"drops {listed(out)}", []).append(str(series))
        else:
            groups.setdefault("keeps all models", []).append(str(series))
    clauses = [f"{what} for {listed(series)}" for what, series in groups.items()]
    return (
        f"The 90% confidence set {', and '.join(clauses)}." if clauses else "Too few dates to rank."
    )


def _whose_shortfall(tests: pd.DataFrame) -> str:
    rows = rows_where(tests, test="shortfall_backtest").dropna(subset="pvalue")
    names = rows["model"] + (" on " + rows["series"] if rows["series"].nunique() > 1 else "")
    names += " (p-value " + rows["pvalue"].map(show_pvalue) + ")"
    groups = {
        "rejected": names[rows["pvalue"] <= 0.05],
        "not rejected": names[rows["pvalue"] > 0.05],
    }
    clauses = [f"{verdict} for {listed(own)}" for verdict, own in groups.items() if len(own)]
    return f"At 5%, expected shortfall is {', and '.join(clauses)}." * bool(clauses)


def _leaderboards(ranked: pd.DataFrame) -> Table:
    bodies = {
        f"{series}{', FZ0' * (variant == 'shortfall')}": leaderboard(own).body
        for (series, variant), own in ranked.groupby(["series", "variant"], sort=False)
    }
    note = (
        f"{_BEYOND} The score is the weighted interval score over all horizons, and skill is its "
        "ratio to that of historical simulation (HS) or the quantile autoregression (QAR). FZ0 "
        "scores VaR and shortfall together, and its skill is a difference. Lower is better. A "
        "model is worse than the best if it is outside the 90% confidence set."
    )
    body = pd.concat(bodies, names=["Series"]).rename(columns={"Worse than the best": "Worse"})
    return Table("ranking_models", "The models of each series, the best first", body, note)


def _shortfall(cells: pd.DataFrame) -> Table:
    caption = "Backtests of expected shortfall"
    if cells.empty:
        return Table("ranking_shortfall", caption, pd.DataFrame({"Result": ["not tested"]}))
    rows = cells[cells["horizon"] == cells["horizon"].min()].set_index(["series", "model"])
    body = pd.DataFrame(
        {
            "Exceptions": rows["exceptions"].map("{:.0f}".format),
            "Expected": rows["expected"].map("{:.0f}".format),
            "Excess": rows["excess_ratio"].map("{:.2f}".format),
            **{
                n.capitalize(): rows[f"{n}_pvalue"].map(show_pvalue)
                for n in ("level", "depth", "slope")
            },
            "All horizons": cells.groupby(["series", "model"])["adjusted_pvalue"]
            .min()
            .reindex(rows.index)
            .map(show_pvalue),
        }
    ).rename_axis(["Series", "Model"])
    note = (
        f"{_BEYOND} Excess is the losses beyond VaR over what the shortfall implies. The last four "
        f"columns are p-values. All but the last column are at horizon {rows['horizon'].iloc[0]:g}."
    )
    return Table("ranking_shortfall", f"{caption} at {percent(rows['level'].iloc[0])}", body, note)
