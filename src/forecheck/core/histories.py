"""Each cell's forecasts in order, with the outcomes and regressors known to each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.calendar import as_dates, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL, Forecasts, Kind, timed_table
from forecheck.core.frames import rows_where
from forecheck.core.panel import rows_of_kind

MODEL_CELL = ["model", *CELL]


class History(NamedTuple):
    rows: np.ndarray  # of the table: the cell's forecasts, by date
    scored: np.ndarray  # those of `rows` that have an outcome
    known: np.ndarray  # for each of `rows`, how many of `scored` were known at its origin


def forecast_table(forecasts: Forecasts, kind: Kind | None = None) -> pd.DataFrame:
    """The timed rows that hold a forecast, sorted by cell and date. Some must have an outcome."""
    table = timed_table(forecasts) if kind is None else rows_of_kind(forecasts, kind)
    if kind is None and (table := table[table["kind"] != Kind.SAMPLE]).empty:
        raise ForecheckError("This needs quantiles or point forecasts, and these are samples.")
    return with_outcomes(table)


def with_outcomes(table: pd.DataFrame) -> pd.DataFrame:
    table = rows_where(table, table["forecast"].notna())
    if table["observed"].isna().all():
        raise ForecheckError("This needs outcomes, and no forecast has one in `observed`.")
    return table.reset_index(drop=True)


def cell_starts(table: pd.DataFrame) -> np.ndarray:
    """The first row of each cell, by which the table is sorted."""
    labels = (table[name].array for name in ("model", "series"))
    numbers = table["horizon"].to_numpy(), np.nan_to_num(table["level"].to_numpy())
    keys = [*labels, *numbers, table["kind"].array.codes]
    changes = np.any([np.asarray(key[1:] != key[:-1], bool) for key in keys], axis=0)
    return np.flatnonzero(np.append(True, changes))


def cell_numbers(table: pd.DataFrame) -> np.ndarray:
    """Of each row."""
    starts = cell_starts(table)
    return np.repeat(np.arange(len(starts)), np.diff(starts, append=len(table)))


def rows_by_cell(table: pd.DataFrame) -> list[np.ndarray]:
    """The row numbers of each cell."""
    return np.split(np.arange(len(table)), cell_starts(table)[1:])


def histories(table: pd.DataFrame) -> Iterator[History]:
    period, last_known = table["period"].to_numpy(), (table["period"] - table["steps"]).to_numpy()
    has_outcome = table["observed"].notna().to_numpy()
    for rows in rows_by_cell(table):
        scored = rows[has_outcome[rows]]
        yield History(rows, scored, np.searchsorted(period[scored], last_known[rows], "right"))


def outcomes_of(forecasts: Forecasts, series: str) -> pd.Series:
    """Every outcome of a series, by its period on that series' calendar."""
    table = timed_table(forecasts)
    outcomes = table[table["series"] == series].groupby("date")["observed"].first().dropna()
    return outcomes.set_axis(forecasts.timeline.calendar(series).number(outcomes.index))


def at_origin(
    forecasts: Forecasts, regressors: pd.DataFrame, series: str, horizon: int, dates: pd.Index
) -> np.ndarray:
    """[date, column]: the regressors at the origin of each target date, NaN where there is none."""
    index = as_dates(regressors.index, "The index of the regressors")
    if isinstance(index, pd.DatetimeIndex) != isinstance(dates, pd.DatetimeIndex):
        message = "The regressors must be indexed by dates like the forecasts'."
        raise ForecheckError(message, option="regressors")
    table = timed_table(forecasts)
    rows = table[(table["horizon"] == horizon) & (table["series"] == series)].groupby("date")
    calendar = forecasts.timeline.calendar(series).extended(index)
    keys = pd.Index(calendar.number(index))
    origins = pd.Index(calendar.number(dates) - rows["lead"].max().reindex(dates).to_numpy())
    if calendar.unit == "position" and "origin" in table:  # which need not be a target date
        keys, stated = index, pd.Index(rows["origin"].min().reindex(dates))
        origins = stated.where((stated < dates) | (horizon < 1), calendar.shift(dates, -horizon))
    known = regressors.set_axis(keys)[keys.notna()]
    if known.index.has_duplicates:
        date = show_date(index[keys.notna()][known.index.duplicated()][0])
        raise ForecheckError(
            f"The regressors have several rows for the period of {date}. "
            "Give one row for each period of the forecasts.",
            option="regressors",
        )
    return known.reindex(origins).to_numpy(float)
