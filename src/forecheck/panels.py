"""One model's forecasts as the balanced arrays that tests take."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.forecasts import CELL, Forecasts, describe
from forecheck.periods import Calendar, as_dates, show_date


@dataclass(frozen=True)
class Panel:
    """One model's forecasts on the target dates that are complete in every cell."""

    model: str
    dates: pd.Index
    cells: pd.DataFrame  # series, horizon, level: one row for each column of the arrays
    values: np.ndarray  # [date, cell]
    observed: np.ndarray  # [date, cell]
    dropped: int  # target dates left out
    source: Forecasts

    @property
    def series(self) -> str:
        names = self.cells["series"].unique()
        return str(names[0]) if len(names) == 1 else "joint"

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.dropped:
            return ()
        return (
            f"{self.dropped} of {self.dropped + len(self.dates)} target dates were left out: "
            "a date counts only if its outcome and all its forecasts are there.",
        )

    @cached_property
    def _timing(self) -> dict[str, pd.DataFrame]:
        """By series: each horizon's target dates, with the earliest origin stated for each."""
        table = self.source.to_frame()
        keys = ["series", "horizon", "date"]
        origins = table.groupby(keys, as_index=False)[table.columns.intersection(["origin"])].min()
        return dict(list(origins.groupby("series")))

    def at_origin(self, frame: pd.DataFrame, series: str, horizon: int) -> np.ndarray:
        """[date, column]: the values of `frame` at each origin, NaN where it has none."""
        rows = self._timing[series]
        index = as_dates(frame.index, "The index of the regressors")
        if isinstance(index, pd.DatetimeIndex) != isinstance(self.dates, pd.DatetimeIndex):
            raise ForecheckError("The regressors must be indexed by dates like the forecasts'.")
        calendar = Calendar(pd.Index(rows["date"].unique()), earlier=index)
        keys: Any = calendar.number(index)
        origins: Any = calendar.number(self.dates) - horizon
        if "origin" in rows:
            stated = rows[rows["horizon"] == horizon].set_index("date")["origin"]
            stated_origins = pd.Index(stated.reindex(self.dates))
            if calendar.unit == "position":
                keys, origins = index, stated_origins
            else:  # The horizon still rules where the stated origin is the later of the two.
                origins = np.fmin(origins, calendar.number(stated_origins))
        known = frame.set_axis(keys)[~pd.isna(keys)]
        if known.index.has_duplicates:
            date = show_date(index[~pd.isna(keys)][known.index.duplicated()][0])
            raise ForecheckError(
                f"The regressors have several rows for the period of {date}. "
                "Give one row for each period of the forecasts."
            )
        return known.reindex(origins).to_numpy(float)

    def outcomes(self, series: str) -> pd.DataFrame:
        """Every known outcome of a series by date, dates that were left out included."""
        table = self.source.to_frame()
        return table[table["series"] == series].groupby("date")[["observed"]].first()


def balanced_panel(
    forecasts: Forecasts, *, quantiles: bool, min_dates: int, outcomes: bool = True
) -> Panel:
    """One model's quantile or point forecasts, as arrays.

    Where a test of point forecasts finds only quantiles, it takes the medians, or the one level.
    """
    if not isinstance(forecasts, Forecasts):
        raise ForecheckError("Pass fc.Forecasts, from fc.read_forecasts or Forecasts.from_arrays.")
    if len(forecasts.models) > 1:
        raise ForecheckError(
            f"This test takes one model, and there are {len(forecasts.models)}. "
            f"Pick one, as in forecasts.select(model={forecasts.models[0]!r})."
        )
    table = _of_kind(forecasts, quantiles)
    if outcomes and table["observed"].isna().all():
        raise ForecheckError("This test needs outcomes, and the forecasts have no `observed`.")
    opens_cell = _opens_cell(table)
    cells = table.take(np.flatnonzero(opens_cell))[CELL].reset_index(drop=True)
    dates, values, observed = _by_date_and_cell(table, opens_cell, len(cells))
    present = ~np.isnan(values + observed if outcomes else values)
    complete = present.all(axis=1)
    if complete.sum() < min_dates:
        thinnest = int(present.sum(axis=0).argmin())
        gaps = (
            f" ({len(dates)} dates in all; {describe(cells.iloc[thinnest])} has "
            f"{present[:, thinnest].sum()})"
        )
        raise ForecheckError(
            f"Too few dates: {complete.sum()} are complete{'' if complete.all() else gaps}, "
            f"and the test needs {min_dates}."
        )
    return Panel(
        forecasts.models[0],
        dates[complete],
        cells,
        np.ascontiguousarray(values[complete]),
        np.ascontiguousarray(observed[complete]),
        int((~complete).sum()),
        forecasts,
    )


def _of_kind(forecasts: Forecasts, quantiles: bool) -> pd.DataFrame:
    table = forecasts.to_frame()
    if not forecasts.levels:
        table = table.assign(level=np.nan)
    points = table["level"].isna()
    if quantiles:
        if points.all():
            raise ForecheckError("This test needs quantile forecasts, and these have no `level`.")
        return table[~points] if points.any() else table
    if points.any():
        return table[points]
    if len(forecasts.levels) > 1 and 0.5 not in forecasts.levels:
        raise ForecheckError(
            "This test needs point forecasts, and these are quantiles without a median. "
            "Pick one level with forecasts.select(level=...)."
        )
    return table if len(forecasts.levels) == 1 else table[table["level"] == 0.5]


def _by_date_and_cell(
    table: pd.DataFrame, opens_cell: np.ndarray, cells: int
) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """The dates, then the forecasts and the outcomes as [date, cell], NaN where there is no row."""
    stamps, forecast, observed = (
        table[name].to_numpy() for name in ("date", "forecast", "observed")
    )
    length = len(table) // cells
    same_length = length * cells == len(table) and opens_cell[::length].all()
    if same_length and np.array_equal(stamps[length:], stamps[:-length]):  # and the same dates
        shape = (cells, length)
        return pd.Index(stamps[:length]), forecast.reshape(shape).T, observed.reshape(shape).T
    row, dates = pd.factorize(table["date"], sort=True)
    arrays = np.full((2, len(dates), cells), np.nan)
    arrays[:, row, np.cumsum(opens_cell) - 1] = forecast, observed
    return pd.Index(dates), arrays[0], arrays[1]


def _opens_cell(table: pd.DataFrame) -> np.ndarray:
    """Which rows are the first of their cell. The table is sorted by cell."""
    series, horizon = table["series"].array, table["horizon"].to_numpy()
    level = np.nan_to_num(table["level"].to_numpy())
    changes = np.asarray(series[1:] != series[:-1], bool) | (horizon[1:] != horizon[:-1])
    return np.append(True, changes | (level[1:] != level[:-1]))
