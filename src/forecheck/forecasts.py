"""The forecast table, validated once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.periods import as_dates, show_date

CELL = ["series", "horizon", "level"]
DEFAULT_SERIES = "outcome"
DEFAULT_MODEL = "forecast"
_KEY = ["model", *CELL, "date"]


class Forecasts:
    """Quantile or point forecasts with their outcomes, one row for each forecast.

    `table` has the columns `date` (the target), `horizon` and `forecast`, and where they apply
    `observed`, `level`, `series`, `model` and `origin`. A row without a level is a point
    forecast. `notes` say how the table was read or made.
    """

    def __init__(self, table: pd.DataFrame, *, notes: Sequence[str] = ()) -> None:
        self._table = _validated(table)
        self.notes = tuple(notes)

    @classmethod
    def from_arrays(
        cls,
        observed: Any,
        values: Any,
        *,
        horizons: Sequence[int] | None = None,
        levels: Sequence[float] | None = None,
        dates: Any = None,
        series: str = DEFAULT_SERIES,
        model: str = DEFAULT_MODEL,
    ) -> Forecasts:
        """From `values[date, horizon, level]`, or `values[date, horizon]` for point forecasts.

        Horizons default to 1, 2, ...; dates to the index of `observed`, or else 0, 1, ...
        """
        try:
            cube = np.asarray(values, dtype=float)
            outcomes = np.asarray(np.nan if observed is None else observed, dtype=float)
        except (TypeError, ValueError) as error:
            raise ForecheckError(f"observed and values must be numbers: {error}") from None
        if not 1 <= cube.ndim <= 3 or not cube.size:
            raise ForecheckError("values must be indexed [date, horizon, level].")
        level_grid = np.atleast_1d(np.nan if levels is None else levels)
        if cube.ndim == 2 and cube.shape[1] == len(level_grid) > 1:
            cube = cube[:, None, :]
        cube = cube.reshape(cube.shape + (1,) * (3 - cube.ndim))
        horizon_grid = np.arange(len(cube[0])) + 1 if horizons is None else np.ravel(horizons)
        if observed is None:
            outcomes = np.full(len(cube), np.nan)
        if dates is None:
            dates = observed.index if isinstance(observed, pd.Series) else range(outcomes.size)
        expected = (len(dates), len(horizon_grid), len(level_grid))
        if cube.shape != expected or outcomes.shape != expected[:1]:
            raise ForecheckError(
                f"values has shape {np.shape(values)} and observed {outcomes.shape}, but there are "
                f"{expected[0]} dates, {expected[1]} horizons and "
                f"{'no' if levels is None else expected[2]} levels."
            )
        row, horizon, level = np.indices(cube.shape).reshape(3, -1)
        columns = {
            "date": as_dates(dates, "dates")[row],
            "horizon": horizon_grid[horizon],
            "level": level_grid[level],
            "forecast": cube.ravel(),
            "observed": outcomes[row],
        }
        return cls(pd.DataFrame(columns).assign(series=series, model=model))

    def to_frame(self) -> pd.DataFrame:
        """The forecast table. `level` is absent when all are point forecasts."""
        return self._table.drop(columns=[] if self.levels else ["level"])

    @cached_property
    def models(self) -> tuple[str, ...]:
        """In the order of their first appearance."""
        return tuple(self._table["model"].unique())

    @cached_property
    def series(self) -> tuple[str, ...]:
        return tuple(sorted(self._table["series"].unique()))

    @cached_property
    def horizons(self) -> tuple[int, ...]:
        return tuple(np.unique(self._table["horizon"]).tolist())

    @cached_property
    def levels(self) -> tuple[float, ...]:
        return tuple(np.unique(self._table["level"].dropna()).tolist())

    def select(
        self, *, model: Any = None, series: Any = None, horizon: Any = None, level: Any = None
    ) -> Forecasts:
        """The forecasts with the given value, or any of a list of values, in each column."""
        table = self._table
        wanted = {"model": model, "series": series, "horizon": horizon, "level": level}
        for column, choice in wanted.items():
            if choice is None:
                continue
            values = np.atleast_1d(np.round(choice, 9) if column == "level" else choice).tolist()
            present = table[column].dropna().unique().tolist()
            if absent := [value for value in values if value not in present]:
                raise ForecheckError(f"No {column} {absent[0]!r} here; there is {present}.")
            table = table[table[column].isin(values)]
        return _already_valid(table, self.notes)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        kind = f"{len(self.levels)} levels" if self.levels else "point forecasts"
        return (
            f"<Forecasts: {self._table['date'].nunique()} dates, {len(self.models)} models, "
            f"{len(self.series)} series, {len(self.horizons)} horizons, {kind}>"
        )


def numeric_frame(frame: Any, what: str) -> pd.DataFrame:
    """A user's frame (or series) of regressors, as floats with none infinite."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or what)
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] == 0:
        raise ForecheckError(f"{what} must be a data frame indexed by date, with some columns.")
    if "date" in frame.columns:
        frame = frame.set_index("date")
    if frame.columns.has_duplicates:
        raise ForecheckError(f"{what} has two columns with the same name.")
    numbers = {str(name): _numbers(frame[name], f"{what}, column {name!r}") for name in frame}
    return pd.DataFrame(numbers, index=as_dates(frame.index, f"The index of {what}"))


def describe(row: pd.Series) -> str:
    """Name a cell or a forecast in a message."""
    return ", ".join(
        f"{name} {show_date(row[name])}"
        for name in _KEY
        if name in row
        and not pd.isna(row[name])
        and row[name] not in (DEFAULT_SERIES, DEFAULT_MODEL)
    )


def _already_valid(table: pd.DataFrame, notes: tuple[str, ...]) -> Forecasts:
    forecasts = object.__new__(Forecasts)
    forecasts._table, forecasts.notes = table.reset_index(drop=True), notes
    return forecasts


def _numbers(column: pd.Series, what: str) -> np.ndarray:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := np.isinf(numbers) | (np.isnan(numbers) & column.notna().to_numpy())).any():
        row = int(bad.argmax())
        fault = "is infinite" if np.isinf(numbers[row]) else "is not a number"
        raise ForecheckError(f"{what}, row {row + 1}: '{column.iloc[row]}' {fault}.")
    return numbers


def _validated(given: pd.DataFrame) -> pd.DataFrame:
    if absent := [name for name in ("date", "horizon", "forecast") if name not in given]:
        raise ForecheckError(f"The forecast table has no column {absent[0]!r}: {list(given)}.")
    if given.empty:
        raise ForecheckError("The forecast table has no rows.")
    table = pd.DataFrame(index=range(len(given)))
    for name, default in (("model", DEFAULT_MODEL), ("series", DEFAULT_SERIES)):
        table[name] = given[name].astype("str").array if name in given else default
        _refuse(table, table[name].isna(), name, "is missing")
    table["date"] = as_dates(given["date"], "Column 'date'")
    for name in ("horizon", "level", "forecast", "observed"):
        table[name] = _numbers(given[name], f"Column {name!r}") if name in given else np.nan
    if "origin" in given:
        table["origin"] = as_dates(given["origin"], "Column 'origin'")
    _refuse(table, table["horizon"] % 1 != 0, "horizon", "is not a whole number of periods")
    table = table.assign(horizon=table["horizon"].astype("int64"), level=table["level"].round(9))
    _refuse(table, (table["level"] <= 0) | (table["level"] >= 1), "level", "is outside (0, 1)")
    if (repeated := table.duplicated(_KEY)).any():
        row = int(repeated.argmax())
        raise ForecheckError(f"Duplicate forecast in row {row + 1}: {describe(table.iloc[row])}.")
    table["observed"] = _shared_outcomes(table)
    rank = pd.factorize(table["model"])[0]
    ordered = table.assign(rank=rank).sort_values(["rank", *_KEY[1:]], ignore_index=True)
    return ordered.drop(columns="rank")


def _shared_outcomes(table: pd.DataFrame) -> pd.Series:
    """Give a row without an outcome that of its date, where the other rows agree on one.

    Outcomes may differ by horizon, as cumulative returns do, but not within a horizon.
    """
    observed = table["observed"]
    for keys in (["series", "date", "horizon"], ["series", "date"]):
        groups = observed.groupby([table[key] for key in keys])
        low, high = groups.transform("min"), groups.transform("max")
        differ = high - low > 1e-6 * np.maximum(low.abs(), high.abs())
        if "horizon" in keys and differ.any():
            row = int(differ.argmax())
            raise ForecheckError(
                f"Two outcomes, {low[row]:g} and {high[row]:g}, for the target of row {row + 1} "
                f"({describe(table.iloc[row][keys])}). Give each target its own `series`."
            )
        if not differ.any():
            observed = observed.fillna(low)
        if not observed.hasnans:
            break
    return observed


def _refuse(table: pd.DataFrame, bad: pd.Series, column: str, fault: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ForecheckError(f"Column {column!r}, row {row + 1}: {table[column][row]} {fault}.")
