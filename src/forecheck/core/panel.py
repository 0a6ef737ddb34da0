"""One model's forecasts as the balanced arrays that tests take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.core.forecasts import (
    CELL,
    Forecasts,
    Kind,
    describe,
    require_one_model,
    timed_table,
)
from forecheck.core.notes import Note
from forecheck.core.timeline import dates_spanned


@dataclass(frozen=True)
class Panel:
    """One model's forecasts on the target dates that are complete in every cell."""

    model: str
    kind: Kind
    dates: pd.Index
    cells: pd.DataFrame  # series, horizon, level: one row for each column of the arrays
    values: np.ndarray  # [date, cell]
    observed: np.ndarray  # [date, cell]
    steps: np.ndarray  # [cell]: the most periods from a last known outcome to its target
    dropped: int  # target dates left out
    source: Forecasts

    @property
    def series(self) -> str:
        names = self.cells["series"].unique()
        return str(names[0]) if len(names) == 1 else "joint"

    @property
    def notes(self) -> tuple[Note, ...]:
        text = (
            f"{self.dropped} of {self.dropped + len(self.dates)} target dates were left out: "
            "a date counts only if its outcome and all its forecasts are there."
        )
        return (Note(text, "incomplete_dates"),) if self.dropped else ()

    def periods(self, series: str) -> np.ndarray:
        return self.source.timeline.calendars[self.model, series].number(self.dates)

    def longest_overlap(self) -> int:
        """The most dates whose errors can share a shock."""
        steps = pd.Series(self.steps).groupby(self.cells["series"]).max()
        return max(dates_spanned(most, self.periods(str(name))) for name, most in steps.items())


def balanced_panel(
    forecasts: Forecasts, kind: Kind, *, min_dates: int, outcomes: bool = True
) -> Panel:
    """Where a test of means finds only quantiles, it takes the medians, or the one level."""
    model, table = require_one_model(forecasts), rows_of_kind(forecasts, kind)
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
            f"and the test needs {min_dates}.",
            code=TOO_FEW_DATES,
        )
    return Panel(
        model,
        Kind(table["kind"].iloc[0]),
        dates[complete],
        cells,
        np.ascontiguousarray(values[complete]),
        np.ascontiguousarray(observed[complete]),
        np.maximum.reduceat(table["steps"].to_numpy(), np.flatnonzero(opens_cell)).astype(int),
        int((~complete).sum()),
        forecasts,
    )


def rows_of_kind(forecasts: Forecasts, kind: Kind) -> pd.DataFrame:
    table = timed_table(forecasts)
    if kind in forecasts.kinds:
        return table[table["kind"] == kind] if len(forecasts.kinds) > 1 else table
    if kind is Kind.QUANTILE:
        raise ForecheckError("This test needs quantile forecasts, and these have no `level`.")
    if not forecasts.levels:
        raise ForecheckError("This test needs point forecasts, and these are samples.")
    if len(forecasts.levels) > 1 and 0.5 not in forecasts.levels:
        raise ForecheckError(
            "This test needs point forecasts, and these are quantiles without a median. "
            "Pick one level with forecasts.select(level=...)."
        )
    return table[table["level"] == (forecasts.levels[0] if len(forecasts.levels) == 1 else 0.5)]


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
    series = table["series"].array
    horizon, level = table["horizon"].to_numpy(), table["level"].to_numpy()
    changes = np.asarray(series[1:] != series[:-1], bool) | (horizon[1:] != horizon[:-1])
    same_level = (level[1:] == level[:-1]) | (np.isnan(level[1:]) & np.isnan(level[:-1]))
    return np.append(True, changes | ~same_level)
