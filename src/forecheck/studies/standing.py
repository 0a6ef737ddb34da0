"""The scorecard in brief: how many published numbers were reproduced, and why not the rest."""

import pandas as pd

from forecheck.presentation import Presentation, Table

_PAPERS = {
    "fgp": "Fosten et al.",
    "pt": "Patton and Timmermann",
    "ekt": "Elliott et al.",
    "skg": "Schmidt et al.",
    "cfg": "Corradi et al.",
}
_VERDICTS = ["match", "near", "differs", "no_data"]


def present_scorecard(card: pd.DataFrame) -> Presentation:
    card = card.assign(
        Paper=pd.Categorical(card["paper"].map(_PAPERS), list(_PAPERS.values())),
        Table=card["table"].str.replace(r"(\d+)", r" \1", regex=True).str.capitalize(),
        number=card["table"].str.extract(r"(\d+)")[0].astype(int),
    ).sort_values(["Paper", "number"], kind="stable")
    counts = pd.get_dummies(card["verdict"]).reindex(columns=_VERDICTS, fill_value=False)
    by_table = counts.groupby([card["Paper"].astype(str), card["Table"]], sort=False).sum()
    total = counts.sum()
    exhibits = [
        Table(
            "scorecard",
            "The published numbers, by verdict",
            by_table.astype(str),
            "match: equal as printed or, if simulated, within three standard errors. near: within "
            "15%, or a p-value with the same decision at 10%. no_data: not computed on the paper's "
            "data or a stand-in for it. scorecard.parquet has every number.",
        )
    ]
    differing = card[card["verdict"] == "differs"].astype({"Paper": str})
    causes = differing.groupby(["Paper", "Table", "cause"], sort=False).size()
    if len(causes):
        body = causes.astype(str).rename("Numbers").reset_index("cause")[["Numbers", "cause"]]
        exhibits.append(
            Table("scorecard_causes", "Why numbers differ", body.rename(columns={"cause": "Cause"}))
        )
    finding = (
        f"Of {len(card):,} published numbers, {total['match']:,} match, {total['near']:,} are near "
        f"and {total['differs']:,} differ; {total['no_data']:,} were not computed on the "
        "papers' data."
    )
    return Presentation([finding], exhibits)
