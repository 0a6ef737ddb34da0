"""Picking one release of values that come in vintages."""

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.messages import Notes
from forecheck.readers.options import hint


def release_number(release: str | None) -> int | None:
    """None for the latest."""
    words = {"latest": None, "last": None, "first": 1, "second": 2, "third": 3}
    text = (release or "latest").strip().lower()
    if text not in words and not (text.isdecimal() and int(text) > 0):
        raise ForecheckError(
            f"release must be first, latest or a number from 1, not {release!r}.", option="release"
        )
    return words[text] if text in words else int(text)


def released(rows: pd.DataFrame, release: str | None, what: str, notes: Notes) -> pd.DataFrame:
    """One value for each series and period: that of the nth vintage to have it, or the last."""
    number = release_number(release)
    vintages = rows["vintage"].nunique() if "vintage" in rows else 1
    if vintages <= 1:
        if number:
            raise ForecheckError(
                f"{what} has one vintage, so release {number} is not known.", option="release"
            )
        return rows.drop(columns="vintage", errors="ignore")
    rows = rows.sort_values("vintage")
    keys = ["series", "period"]
    if not number:
        others = f"; for another, set {hint('release', 'first')}" if release is None else ""
        notes.add(
            f"Of {vintages} vintages, each value is the latest release{others}.", "latest_release"
        )
        return rows.drop_duplicates(keys, keep="last").drop(columns="vintage")
    # The oldest vintage shows the first release of its newest period at most, and of that only
    # if the next vintage goes on from there, as it does when the file was not cut short.
    firsts = rows.drop_duplicates(keys)
    oldest = firsts["vintage"] == firsts.groupby("series")["vintage"].transform("min")
    edge = firsts["period"].where(oldest).groupby(firsts["series"]).transform("max")
    goes_on = (~oldest).groupby(firsts["series"]).transform("any")
    known = firsts.loc[goes_on & (firsts["period"] >= edge), keys]
    picked = rows[rows.groupby(keys).cumcount() == number - 1].merge(known)
    if picked.empty:
        raise ForecheckError(
            f"{what} has no release {number}: its vintages start too late, or are too few. "
            f"Set {hint('release', 'latest')}.",
            option="release",
        )
    notes.add(
        f"Of {vintages} vintages, each value is release {number}; left out "
        f"{counted(len(firsts) - len(picked), 'value')} whose release {number} is not among them.",
        "numbered_release",
    )
    return picked.drop(columns="vintage")
