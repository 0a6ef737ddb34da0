"""The one form that a series takes, whichever source it came from.

Publishers mark a hole with an empty value, a dot or no row at all. Here it is always no row, so
equal data gives equal frames; the studies find the holes by the calendar and report them.
"""

from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError


def series_frame(dates: Any, values: Any, place: str) -> pd.DataFrame:
    return _frame(dates, {"value": values}, place)


def price_frame(dates: Any, opens: Any, closes: Any, place: str) -> pd.DataFrame:
    """It ends with the last close: a later bar is a day still under way."""
    return _frame(dates, {"open": opens, "close": closes}, place)


def _frame(dates: Any, columns: dict[str, Any], place: str) -> pd.DataFrame:
    numbers = {name: np.asarray(values, dtype=float) for name, values in columns.items()}
    frame = pd.DataFrame({"date": np.asarray(dates, dtype="datetime64[us]"), **numbers})
    frame = frame.dropna(subset=list(columns), how="all").sort_values("date", ignore_index=True)
    last = frame.iloc[:, -1].last_valid_index()
    if last is None:
        raise ForecheckError(f"{place} has no observations.")
    frame = frame.loc[:last]
    faults = {
        "more than one row": frame["date"].duplicated(),
        "an infinite value": np.isinf(frame[list(columns)]).any(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise ForecheckError(f"{place} has {fault} for {frame['date'][rows].iloc[0]:%Y-%m-%d}.")
    return frame
