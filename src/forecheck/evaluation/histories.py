"""Each cell's forecasts in order, with the outcomes that were known when each was made."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError, require_count
from forecheck.forecasts import CELL, Forecasts
from forecheck.periods import Calendar

MODEL_CELL = ["model", *CELL]


class History(NamedTuple):
    rows: np.ndarray  # of the table: the cell's forecasts, by date
    scored: np.ndarray  # those of `rows` that have an outcome
    known: np.ndarray  # for each of `rows`, how many of `scored` were known at its origin


def forecast_table(forecasts: Forecasts, *, quantiles: bool) -> pd.DataFrame:
    """The rows that hold a forecast, sorted by cell and date. Some must have an outcome."""
    if not isinstance(forecasts, Forecasts):
        raise ForecheckError("Pass fc.Forecasts, from fc.read_forecasts or Forecasts.from_arrays.")
    table = forecasts.to_frame()
    if quantiles and "level" not in table:
        raise ForecheckError("This needs quantile forecasts, and these have no `level`.")
    table = table.assign(level=table.get("level", np.nan))
    table = table.dropna(subset=["forecast", "level"] if quantiles else ["forecast"])
    if table["observed"].isna().all():
        raise ForecheckError("This needs outcomes, and no forecast has one in `observed`.")
    return table.reset_index(drop=True)


def rows_by_cell(table: pd.DataFrame) -> list[np.ndarray]:
    """The row numbers of each cell."""
    cell = table.groupby(MODEL_CELL, dropna=False, sort=False).ngroup().to_numpy()
    return np.split(np.arange(len(table)), np.flatnonzero(np.diff(cell)) + 1)


def histories(table: pd.DataFrame, delay: int | None) -> Iterator[History]:
    """An outcome is known `delay` periods after its date.

    By default that is 0, unless the series is forecast at or after its target date. Such a forecast
    shows that the outcome was not known then, and the delay is the least that agrees with it.
    """
    period, last_known = np.empty((2, len(table)))
    for rows in table.groupby(["model", "series"], sort=False).indices.values():
        period[rows], last_known[rows] = _periods(table.iloc[rows], delay)
    has_outcome = table["observed"].notna().to_numpy()
    for rows in rows_by_cell(table):
        scored = rows[has_outcome[rows]]
        yield History(rows, scored, np.searchsorted(period[scored], last_known[rows], "right"))


def steps_ahead(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For one series: the period of each target, and how many periods before it the origin is.

    That is the horizon, or more where the table states an earlier `origin`.
    """
    dates = pd.Index(table["date"])
    calendar = Calendar(dates)
    period, steps = calendar.number(dates), table["horizon"].to_numpy()
    if "origin" in table:
        stated = pd.Index(table["origin"])
        if calendar.unit == "position":
            origin = np.asarray(calendar.dates.searchsorted(stated, "right")) - 1
        else:
            origin = calendar.number(stated)
        steps = np.maximum(steps, period - origin)
    return period, steps


def _periods(table: pd.DataFrame, delay: int | None) -> tuple[np.ndarray, np.ndarray]:
    """For one series: the period of each target, and the last period known at its origin."""
    period, steps = steps_ahead(table)
    least = max(0, 1 - int(steps.min()))
    if delay is not None and require_count("delay", delay, minimum=0) < least:
        raise ForecheckError(
            f"With delay={delay}, the forecasts at horizon {table['horizon'].min()} were made when "
            f"their outcome was known. Give a delay of at least {least}, or leave out that horizon."
        )
    return period, period - steps - (least if delay is None else delay)
