"""What was skipped or left out, in a few sentences however many tests there are."""

import pandas as pd

from forecheck.core.forecasts import DEFAULT_MODEL, DEFAULT_SERIES
from forecheck.core.phrases import some

_SAME = ["test", "model", "series"]


def skip_sentences(skipped: pd.DataFrame, tests: pd.DataFrame) -> list[str]:
    """One sentence for each code. A family's reasons that have no code make one more."""
    families: dict[tuple[str, str], list[str]] = {}
    reasons: dict[tuple[str, str], str] = {}
    for (code, test), rows in skipped.groupby(["code", "test"], sort=False):
        everywhere = not (tests["test"] == test).any() and len(rows) == sum(skipped["test"] == test)
        key = (str(code) or _example(rows), "" if everywhere else _where(rows))
        families.setdefault(key, []).append(str(test))
        reasons.setdefault(key, _example(rows))
    return [
        f"Skipped {some(names, 10)}{f' for {where}' * bool(where)}. {reasons[cause, where]}"
        for (cause, where), names in families.items()
    ]


def dropped_sentences(tests: pd.DataFrame) -> list[str]:
    """For the tests that keep only the dates which are complete in all their cells."""
    sentences = []
    if tests["backcasts"].any():
        sentences.append(
            "Backcasts, at negative horizons, were tested apart and do not count in the verdict."
        )
    ahead = tests[~tests["backcasts"]]
    split = ahead[ahead.duplicated(_SAME, keep=False)]
    if len(split):
        first = split.iloc[0]
        parts = split["part"][(split[_SAME] == first[_SAME]).all(axis=1)]
        where = place(first.drop("part"))
        sentences.append(
            "Cells that share too few dates were tested in separate groups"
            f"{f', as for {where}' * bool(where)}: {'; '.join(parts.head(6))}"
            f"{'; and more' * (len(parts) > 6)}."
        )
    if len(cut := tests[tests["dropped"] > 0]):
        worst = cut.loc[(cut["dropped"] / (cut["dropped"] + cut["nobs"])).idxmax()]
        sentences.append(
            f"{len(cut)} of {len(tests)} tests left out target dates that lack an outcome, a "
            f"forecast or an earlier value: at most {worst['dropped']:,} of "
            f"{worst['dropped'] + worst['nobs']:,} ({place(worst, worst['test'])})."
        )
    return sentences


def place(row: pd.Series, *first: str) -> str:
    """Names a test's model, series and part, as far as they have names."""
    names = (row.get(key, "") for key in ("model", "series", "part"))
    usual = ("", DEFAULT_MODEL, DEFAULT_SERIES)
    return ", ".join([*first, *(name for name in names if name not in usual)])


def _where(rows: pd.DataFrame) -> str:
    places = [place(row) or "all" for _, row in rows.head(3).iterrows()]
    return "; ".join(places) if len(rows) <= 3 else f"{len(rows)} samples, such as {places[0]}"


def _example(rows: pd.DataFrame) -> str:
    first = rows["reason"].iloc[0]
    return str(first) if rows["reason"].nunique() == 1 else f"For example: {first}"
