"""A series with all its vintages, as the changes that each vintage made."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import DAY, as_dates, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.frames import numbers

STARTS = ("realtime_start", "vintage", "vintage_date")


def has_vintages(table: object) -> bool:
    return isinstance(table, pd.DataFrame) and any(name in table for name in STARTS)


def as_changes(table: pd.DataFrame, what: str) -> pd.DataFrame:
    """`date`, `realtime_start` and `value`, sorted. A value holds until the next row of its date.

    A missing value withdraws the one before. `table` has FRED's columns, with or without
    `realtime_end`; or else `vintage` in place of both, and then each vintage is written out whole.
    """
    start = next((name for name in STARTS if name in table), STARTS[0])
    if absent := [name for name in ("date", start, "value") if name not in table]:
        raise ForecheckError(f"{what} has no column {absent[0]!r}: {list(table)}.")
    if table.empty:
        raise ForecheckError(f"{what} has no observations.")
    values = table["value"].reset_index(drop=True)
    rows = pd.DataFrame(
        {
            "date": _days(table["date"], f"{what}, column 'date'"),
            "realtime_start": _days(table[start], f"{what}, column {start!r}"),
            "value": numbers(values.mask(values == "."), f"{what}, column 'value'"),
        }
    )
    keys = ["date", "realtime_start"]
    if (
        rows.duplicated(keys).any()
        and (twice := (distinct := rows.drop_duplicates()).duplicated(keys)).any()
    ):
        date, day = distinct.loc[twice.idxmax(), keys]
        raise ForecheckError(f"{what} has two values for {show_date(date)} from {show_date(day)}.")
    if "realtime_end" in table:
        ends = table["realtime_end"].astype("str").str[:10].to_numpy("M8[D]")
        stops = ends + np.timedelta64(1, "D")
        closed = stops < np.datetime64("2262-01-01")
        closed &= (stops <= rows["realtime_start"].max().to_datetime64()) & (
            rows["value"].notna()
        ).to_numpy()
        gone = pd.DataFrame(
            {"date": rows["date"][closed], "realtime_start": stops[closed].astype("M8[us]")}
        )
    elif start == "realtime_start":
        gone = rows[:0]
    else:
        days = np.unique(rows["realtime_start"])
        later = np.searchsorted(days, rows["realtime_start"], "right")
        gone = pd.DataFrame(
            {
                "date": rows["date"][later < len(days)],
                "realtime_start": days[later[later < len(days)]],
            }
        )
    rows = pd.concat([rows, gone.assign(value=np.nan)]).drop_duplicates(keys)
    return without_repeats(rows.sort_values(keys, ignore_index=True))


def without_repeats(changes: pd.DataFrame) -> pd.DataFrame:
    before = changes.shift()
    same = (changes["value"] == before["value"]) | (
        changes["value"].isna() & before["value"].isna()
    )
    return changes[~(same & (changes["date"] == before["date"]))].reset_index(drop=True)


def with_ends(changes: pd.DataFrame) -> pd.DataFrame:
    """In the four columns of FRED's API, as text but for the values."""
    following = changes.groupby("date")["realtime_start"].shift(-1)
    days = {
        "date": changes["date"],
        "realtime_start": changes["realtime_start"],
        "realtime_end": following - DAY,
    }
    texts = {name: own.to_numpy("M8[D]").astype(str) for name, own in days.items()}
    texts["realtime_end"] = np.where(following.isna(), "9999-12-31", texts["realtime_end"])
    return pd.DataFrame(texts | {"value": changes["value"]})


def _days(column: pd.Series, what: str) -> pd.Index:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    try:
        days = as_dates(values, what)
    except ForecheckError:
        days = as_dates(column, what)  # for the number of the row
    if not isinstance(days, pd.DatetimeIndex):
        raise ForecheckError(f"{what} must hold dates, not numbers.")
    return days[codes]
