"""The scorecard in brief: how many published numbers were reproduced, and why not the rest."""

import pandas as pd

from forecheck.core.presentation import Presentation, Table
from forecheck.studies.papers import PAPERS
from forecheck.studies.scorecard import PRINTED, SIMULATED

VERDICTS = ["match", "near", "differs", "no_data"]
_PAPERS = {paper.key: paper.short for paper in PAPERS}
_RULES = {PRINTED: "printed precision", SIMULATED: "simulation noise", "": "–"}


def present_scorecard(card: pd.DataFrame) -> Presentation:
    card = card.assign(
        Paper=pd.Categorical(card["paper"].map(_PAPERS), list(_PAPERS.values())),
        Table=card["table"].str.replace(r"(\d+)", r" \1", regex=True).str.capitalize(),
        number=card["table"].str.extract(r"(\d+)")[0].astype(int),
    ).sort_values(["Paper", "number"], kind="stable")
    counts = pd.get_dummies(card["verdict"]).reindex(columns=VERDICTS, fill_value=False)
    rule = card["judged_by"].map(_RULES).rename("Judged by")
    by_table = counts.groupby([card["Paper"].astype(str), card["Table"], rule], sort=False).sum()
    exhibits = [
        Table(
            "scorecard",
            "The published numbers, by verdict",
            by_table.astype(str),
            "match: equal as printed or, for a simulated number, within three standard errors. "
            "near: within 15%, or a p-value with the same decision at 10%. no_data: not computed "
            "on the paper's data or a stand-in for it. scorecard.parquet has every number, with "
            f"its tolerance. {chosen_by_fit(card)}".strip(),
        )
    ]
    differing = card[card["verdict"] == "differs"].astype({"Paper": str})
    causes = differing.groupby(["Paper", "Table", "cause"], sort=False).size()
    if len(causes):
        body = causes.astype(str).rename("Numbers").reset_index("cause")[["Numbers", "cause"]]
        exhibits.append(
            Table("scorecard_causes", "Why numbers differ", body.rename(columns={"cause": "Cause"}))
        )
    return Presentation([_headline(card)], exhibits)


def tally(card: pd.DataFrame) -> list[str]:
    """A few words for each rule: a match within noise says less than one to the printed digit."""
    lines = []
    for rule, how in ((PRINTED, "as printed"), (SIMULATED, "within noise")):
        if (card["judged_by"] == rule).any():
            lines.append(f"{_matches(card, rule)} match {how}")
    if chosen_by_fit(card):
        lines[-1] += ", with a bandwidth chosen by fit"
    if absent := int((card["verdict"] == "no_data").sum()):
        lines.append(f"{absent:,} not computed")
    return lines


def _matches(card: pd.DataFrame, rule: str) -> str:
    verdicts = card["verdict"][card["judged_by"] == rule]
    return f"{(verdicts == 'match').sum():,} of {len(verdicts):,}"


def _headline(card: pd.DataFrame) -> str:
    total = card["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
    if total["no_data"] == len(card):
        return f"None of the {len(card):,} published numbers was computed on the papers' data."
    return (
        f"Of the published numbers, {_matches(card, PRINTED)} match at the printed precision, "
        f"and {_matches(card, SIMULATED)} simulated ones match within simulation noise. Of the "
        f"rest, {total['near']:,} are near and {total['differs']:,} differ; {total['no_data']:,} "
        f"more were not computed on the papers' data. {chosen_by_fit(card)}"
    ).strip()


def chosen_by_fit(card: pd.DataFrame) -> str:
    tuned = card.query("paper == 'skg' and table == 'table2' and verdict == 'match'")
    if tuned.empty:
        return ""
    return (
        f"{len(tuned)} of the simulated matches are Schmidt et al.'s Table 2, whose bandwidth we "
        "chose by its fit to those numbers."
    )
