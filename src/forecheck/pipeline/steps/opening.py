"""What the report opens with: each paper's claim beside what this run found, and one picture."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from forecheck.core.phrases import listed
from forecheck.core.presentation import Figure, Found, HeatMap, Opening, Plot, Replication
from forecheck.pipeline.contents import Overview
from forecheck.studies.papers import PAPERS, Paper, paper_of
from forecheck.studies.scorecard_summary import VERDICTS, chosen_by_fit, tally

Summaries = Mapping[str, Mapping[str, Any]]  # by section, in the order of the report
_MOST_MAPS = 10
_DATA = {"paper": "the paper's data", "stand-in": "stand-in data", "simulated": "simulated"}


def opening(run: Overview, summaries: Summaries, card: pd.DataFrame, changed: list[str]) -> Opening:
    not_run = {title: f"{title}. Not run: {reason}" for title, reason in run["not_run"].items()}
    failures = [not_run.pop(title) for title in run["failed"]]
    has_papers = any(map(paper_of, [*summaries, *run["lacking"]]))
    # A user's own files lead. What goes beyond the papers does so only if it is all there is.
    leading = [name for name in summaries if name in run["own"] or not has_papers]
    note = (
        "Tests are the paper's, and at 5% unless said otherwise; our own is forecheck's test of "
        "optimality. A number matches if it equals the published one as printed or, if it rests on "
        f"random draws, within three standard errors. {chosen_by_fit(card)}"
    )
    return Opening(
        failures,
        [first_finding(summaries[name]) for name in leading],
        [_replication(paper, run, summaries, card) for paper in PAPERS if has_papers],
        note.strip(),
        [*changed, *not_run.values(), *(f"Data. {caveat}" for caveat in run["caveats"])],
        _picture(summaries),
    )


def first_finding(summary: Mapping[str, Any]) -> str:
    return f"{summary['title']}. {summary['findings'][0]}"


def _replication(
    paper: Paper, run: Overview, summaries: Summaries, card: pd.DataFrame
) -> Replication:
    reported = [name for name in paper.sections if name in summaries]
    telling = [name for name in reported if name in (*paper.applications, *paper.telling)]
    numbers = {name: number for number, name in enumerate(summaries, 1)}
    found = [
        Found(summaries[name]["brief"], _data(run, name, summaries[name]), numbers[name])
        for name in telling or reported
    ]
    absent = {name: topic for name, topic in paper.applications.items() if name not in reported}
    lacking = [absent.pop(name) for name in run["lacking"] if name in absent]
    if lacking:
        found.append(Found(f"Not run for lack of data: {listed(lacking)}."))
    if absent and found:
        found.append(Found(f"Not run: {listed(absent.values())}."))
    own = card[card["paper"] == paper.key]
    match, near, differ, no_data = (int((own["verdict"] == name).sum()) for name in VERDICTS)
    first = numbers[reported[0]] if reported else None
    return Replication(
        f"{paper.authors} ({paper.year})",
        paper.title,
        paper.claim,
        found,
        first,
        match,
        near,
        differ,
        no_data,
        tally(own),
    )


def _data(run: Overview, name: str, summary: Mapping[str, Any]) -> str:
    """What a finding rests on. Only a section that was scored can have the paper's data."""
    if name in run["simulated"]:
        return "simulated" + ", few runs" * (run["config"]["effort"] == "quick")
    if run["kind"] == "packaged":
        return "packaged data, not the paper's"
    return _DATA.get(summary["scored_as"], "other data or settings")


def _picture(summaries: Summaries) -> Figure | None:
    plots = [
        Plot([HeatMap(pd.DataFrame(**plot["values"]), "", True)], plot["title"], "Level", "Horizon")
        for summary in summaries.values()
        for plot in summary["failings"]
    ]
    caption = (
        "Where the forecasts fail: the p-value of calibration at each horizon and level, by the "
        "test of Fosten et al. Each is for its cell alone, so a few are low by chance."
    )
    if len(plots) > _MOST_MAPS:
        caption += f" These are the first {_MOST_MAPS} of {len(plots)} series."
    return Figure("failings", caption, plots[:_MOST_MAPS]) if plots else None
