"""Several forecasts a period for one target, as of a year's growth each spring and autumn."""

import numpy as np
import pandas as pd

from forecheck.core.calendar import Calendar
from forecheck.core.phrases import counted, listed
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.time.periods import period_name

_CASE = ["model", "series"]


def several_a_period(rows: pd.DataFrame) -> bool:
    """Whether only their origins tell some forecasts apart."""
    keys = [*_CASE, "kind", "level", "date", "horizon", *["sample"] * ("sample" in rows)]
    twice = rows[rows.duplicated(keys, keep=False)]
    return bool(len(twice)) and not twice.duplicated([*keys, "origin"]).any()


def number_in_order(
    rows: pd.DataFrame, table: CellTable, calendar: Calendar, *, within: bool
) -> pd.DataFrame:
    """Horizon 1 is the last forecast of a target, 2 the one before, and so on.

    No horizon is less than the periods that were unknown, so tests allow for all the overlap.
    Origins that name a period lie `within` it, and do not stand for its end.
    """
    if "origin" in rows:
        rows = rows.assign(unknown=_unknown(rows, calendar, within))
    else:
        rows = rows.assign(unknown=np.ceil(rows["horizon"]))
    if "horizon" in rows:
        order = rows["horizon"].to_numpy()
    else:
        if (past := rows["unknown"] < 1).any() and not past.all():
            text = f"Left out {counted(past.sum(), 'figure')} for periods that were already over."
            table.notes.add(text, "past_periods")
            rows = rows[~past]
        order = rows["unknown"].to_numpy() + _places(rows, calendar) / len(rows)
    codes, distinct = pd.factorize(order, sort=True)
    least = np.maximum(rows["unknown"].groupby(codes).max().to_numpy(), 1)
    ranks = np.arange(len(distinct))
    horizons = (np.maximum.accumulate(least - ranks) + ranks).astype(np.int64)
    which = "1 is the last forecast of a target, 2 the one before"
    if "horizon" in rows and len(distinct) <= 8:
        which = f"{listed(f'{value:g}' for value in distinct)} became {listed(horizons)}"
    table.notes.assume(f"Horizons were numbered in order: {which}.", "horizons_in_order")
    if (horizons > least).any():
        table.notes.add(
            f"Tests take these horizons for {period_name(calendar)}, which allows for more overlap "
            "than there is and costs some power.",
            "more_overlap",
        )
    if "origin" in rows:
        rows = rows.assign(made=rows["origin"])
    return rows.assign(horizon=horizons[codes]).drop(columns=["unknown", "origin"], errors="ignore")


def _unknown(rows: pd.DataFrame, calendar: Calendar, within: bool) -> np.ndarray:
    """The periods up to the target whose outcomes were still to come."""
    dates, origins = pd.Index(rows["date"]), pd.Index(rows["origin"])
    unknown = calendar.number(dates) - calendar.last_ended(origins, dates)
    if calendar.unit == "position":
        return unknown
    ahead = calendar.number(dates) - calendar.number(origins)
    return np.maximum(unknown, ahead + (within or ahead.min() <= 0))


def _places(rows: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """Of each origin among those of its period, from 0 for the last."""
    if rows["origin"].dtype.kind != "M":
        return np.zeros(len(rows))
    issues = rows[[*_CASE, "origin", "date", "unknown"]].drop_duplicates([*_CASE, "origin"])
    issues["period"] = calendar.number(pd.Index(issues["date"])) - issues["unknown"]
    groups = issues.groupby([*_CASE, "period"])["origin"]
    issues["place"] = groups.rank(ascending=False) - 1
    # In a year with no autumn forecast, the spring's keeps its usual place.
    count, day = groups.transform("size"), issues["origin"].dt.day_of_year
    if calendar.frequency == "year" and (usual := count.mode().max()) > 1:
        days = day[count == usual].groupby(issues["place"]).median().to_numpy()
        nearest = pd.Series(abs(day.to_numpy()[:, None] - days).argmin(axis=1), issues.index)
        distinct = nearest.groupby(groups.ngroup()).transform("nunique") == count
        issues["place"] = issues["place"].mask(distinct, nearest)
    keys = [*_CASE, "origin"]
    return rows[keys].merge(issues[[*keys, "place"]], how="left")["place"].to_numpy()
