"""The leaderboard of a check, and the figures that tests draw from their own curves."""

from dataclasses import replace

import pandas as pd

from forecheck.checking.multiplicity import verdicts
from forecheck.checking.record import Record, cells_by_family
from forecheck.checking.skips import place
from forecheck.core.presentation import Figure, Table
from forecheck.families.display import display_of
from forecheck.families.registry import family_named
from forecheck.families.wording import percent


def leaderboards(
    record: Record, most: int | None = None, rest: str = "--report has all"
) -> list[Table]:
    """With the verdict on each model's calibration beside its rank."""
    tables = []
    for family, cells in cells_by_family(record.only(record.comparisons).cells):
        if not (leaderboard := display_of(family.name).leaderboard):
            continue
        table, test = leaderboard(cells), record.tests.loc[cells["test_row"].iloc[0]]
        body = table.body.assign(Calibrated=_calibrated(record, table.body.index))
        note = (
            f"{table.note} Calibration is judged at {percent(record.size)}, for each model alone."
        )
        if most and len(body) > most + 1:
            body = body[body.index.isin([*body.index[:most], test["model"]])]
            note += f" These are {len(body)} of {len(table.body)} models; {rest}."
        tables.append(replace(table, body=body, note=f"{note} {test['notes']}".strip()))
    return tables


def ranks(record: Record) -> pd.Series | None:
    """Each model's place on the first leaderboard."""
    for family, cells in cells_by_family(record.only(record.comparisons).cells):
        if leaderboard := display_of(family.name).leaderboard:
            models = leaderboard(cells).body.index
            return pd.Series(range(1, len(models) + 1), models)
    return None


def _calibrated(record: Record, models: pd.Index) -> list[str]:
    found = verdicts(record.answers[record.answers["question"] == "calibration"], ["model"])
    return [
        "not tested" if pd.isna(pvalue) else "no" if pvalue <= record.size else "may be"
        for pvalue in found.set_index("model")["pvalue"].reindex(models)
    ]


def curve_figures(record: Record, tests: pd.DataFrame, prefix: str) -> list[Figure]:
    figures = []
    for row, test in tests.iterrows():
        draw = display_of(test["test"]).curves
        if draw and record.curves is not None:
            cells, curves = (f[f["test_row"] == row] for f in (record.cells, record.curves))
            family, plots = family_named(test["test"]), draw(cells, curves)
            caption = family.title if family.takes == "models" else place(test, family.title)
            longest = cells["model"].str.len().max() if cells["model"].nunique() > 1 else 0
            height = 2.4 + 0.06 * min(longest, 30)  # for names that stand upright
            name = f"{prefix}_{family.name}_{row}"
            figures.append(Figure(name, caption, plots, len(plots), height))
    return figures
