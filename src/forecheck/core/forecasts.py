"""The forecast table, validated once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.arrays import array_table
from forecheck.core.displayed import Displayed
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.frames import Frame, as_table
from forecheck.core.notes import TESTED, as_notes
from forecheck.core.table import CELL as CELL
from forecheck.core.table import DEFAULT_MODEL as DEFAULT_MODEL
from forecheck.core.table import DEFAULT_SERIES as DEFAULT_SERIES
from forecheck.core.table import Kind as Kind
from forecheck.core.table import describe as describe
from forecheck.core.table import validated
from forecheck.core.timeline import Timeline, settle

_COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


class Forecasts(Displayed):
    """Forecasts with their outcomes, one row for each mean, quantile or draw.

    `table` is a frame of pandas or polars, or a dataset of xarray. It has the columns `date` (the
    target), `horizon` and `forecast`, and where they apply `observed`, `level`, `series`, `model`
    and `origin`. A row with a level is a quantile, and may have a `shortfall`: the mean outcome
    beyond it, in the nearer tail. A row with a number in `sample` is a random draw from the
    forecast distribution. Any other is a mean.

    The `timeline` says which outcomes were known to each forecast. It is settled here, and
    survives `select`, `to_frame` and Parquet.

    frequency: what a horizon counts: hour, trading_day, day, week, month, quarter or year. By
        default the spacing of the dates.
    delay: periods from a date until its outcome is known. By default 0, or as many as forecasts
        at horizons of 0 or less imply.
    notes: how the table was read or made.

    >>> import forecheck as fc, pandas as pd
    >>> table = pd.DataFrame({"date": ["2020-01-01", "2020-04-01"], "forecast": [1.0, 1.5]})
    >>> forecasts = fc.Forecasts(table.assign(horizon=1, observed=[1.2, 1.1]))
    >>> forecasts, forecasts.timeline.frequency
    (<Forecasts: 2 dates, 1 models, 1 series, 1 horizons, point forecasts>, 'quarter')
    """

    def __init__(
        self,
        table: Frame,
        *,
        notes: Sequence[str] = (),
        frequency: str | None = None,
        delay: int | None = None,
    ) -> None:
        given = as_table(table)
        if not isinstance(given, pd.DataFrame):
            raise ForecheckError(f"The forecast table must be a frame, not {type(table).__name__}.")
        self._table = validated(given)
        self.timeline = settle(self._table, frequency, given.attrs.get("timeline")).with_delay(
            delay
        )
        self.notes = as_notes(notes)

    @classmethod
    def from_arrays(
        cls,
        observed: ArrayLike | Frame | None,
        values: ArrayLike | Frame,
        *,
        horizons: Sequence[int] | None = None,
        levels: Sequence[float] | None = None,
        dates: ArrayLike | None = None,
        series: str = DEFAULT_SERIES,
        model: str = DEFAULT_MODEL,
        frequency: str | None = None,
        delay: int | None = None,
    ) -> Forecasts:
        """From `values[date, horizon, level]`, or `values[date, horizon]` for means.

        The labels of pandas and xarray, and the column `date` of polars, give the target dates,
        horizons and levels, and match outcomes to forecasts. Without labels, the horizons are
        1, 2, ... and the dates 0, 1, ...

        >>> import forecheck as fc, pandas as pd
        >>> values = pd.DataFrame({1: [2.0, 1.0], 6: [2.5, 1.5]}, index=[2021, 2020])
        >>> forecasts = fc.Forecasts.from_arrays(pd.Series({2020: 1.1, 2021: 2.2}), values)
        >>> forecasts.horizons, forecasts.to_frame()["observed"].tolist()
        ((1, 6), [1.1, 2.2, 1.1, 2.2])
        """
        table, notes = array_table(observed, values, horizons, levels, dates)
        named = table.assign(series=series, model=model)
        return cls(named, notes=notes, frequency=frequency, delay=delay)

    def to_frame(self) -> pd.DataFrame:
        """The forecast table, with the timeline in `attrs`. Means alone have no `level`."""
        table = self._table.drop(columns=["kind"] if self.levels else ["kind", "level"])
        table.attrs = {"timeline": self._saved_timeline}
        return table

    @cached_property
    def _saved_timeline(self) -> str:
        return self.timeline.saved(self._table)

    @cached_property
    def _timed(self) -> pd.DataFrame:
        time = self.timeline
        return self._table.assign(
            period=time.period, lead=time.lead.astype(float), steps=time.steps
        )

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(map(Kind, sorted(self._table["kind"].unique())))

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
        self,
        *,
        model: str | Sequence[str] | None = None,
        series: str | Sequence[str] | None = None,
        horizon: int | Sequence[int] | None = None,
        level: float | Sequence[float] | None = None,
        kind: str | None = None,
    ) -> Forecasts:
        """The forecasts with the given value, or any of a list of values, in each column.

        `kind` is "mean", "quantile" or "sample".
        """
        if kind is not None:
            require_choice("kind", kind, list(Kind))
        rounded = None if level is None else np.round(level, 9)
        wanted = {"model": model, "series": series, "horizon": horizon, "level": rounded}
        chosen = np.ones(len(self), bool)
        for column, choice in (wanted | {"kind": kind and str(kind)}).items():
            if choice is None:
                continue
            values = np.atleast_1d(choice).tolist()
            present = self._table[column][chosen].dropna().unique().tolist()
            if absent := [value for value in values if value not in present]:
                raise ForecheckError(f"No {column} {absent[0]!r} here; there is {present}.")
            chosen &= self._table[column].isin(values).to_numpy()
        return subset(self, np.flatnonzero(chosen))

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        kind = "samples" if Kind.SAMPLE in self.kinds else "point forecasts"
        kind = f"{len(self.levels)} levels" if self.levels else kind
        return (
            f"<Forecasts: {self._table['date'].nunique()} dates, {len(self.models)} models, "
            f"{len(self.series)} series, {len(self.horizons)} horizons, {kind}>"
        )


def checked_forecasts(forecasts: object, delay: int | None = None) -> Forecasts:
    """What a test was given, with the delay that it was given."""
    if not isinstance(forecasts, Forecasts):
        raise ForecheckError("Pass fc.Forecasts, from fc.read_forecasts or Forecasts.from_arrays.")
    if delay is None:
        return forecasts
    return _already_valid(forecasts._table, forecasts.timeline.with_delay(delay), forecasts)


def require_one_model(forecasts: Forecasts) -> str:
    if len(forecasts.models) > 1:
        raise ForecheckError(
            f"This test takes one model, and there are {len(forecasts.models)}. "
            f"Pick one, as in forecasts.select(model={forecasts.models[0]!r})."
        )
    return forecasts.models[0]


def timed_table(forecasts: Forecasts) -> pd.DataFrame:
    """The table with each row's `kind`, and its `period`, `lead` and `steps` on the timeline."""
    return forecasts._timed.copy(deep=not _COPIES_ON_WRITE)


def shared_table(forecasts: Forecasts) -> pd.DataFrame:
    """The table with `kind`, and no copy: for work on millions of rows that changes nothing."""
    return forecasts._table


def subset(forecasts: Forecasts, rows: ArrayLike) -> Forecasts:
    """The rows with these numbers, as `timed_table` indexes them, on the same timeline."""
    ordered = np.sort(np.asarray(rows))
    if len(ordered) == len(forecasts):
        return forecasts
    table = forecasts._table.take(ordered).reset_index(drop=True)
    return _already_valid(table, forecasts.timeline.take(ordered, table), forecasts)


def _already_valid(table: pd.DataFrame, timeline: Timeline, source: Forecasts) -> Forecasts:
    forecasts = object.__new__(Forecasts)
    forecasts._table, forecasts.timeline, forecasts.notes = table, timeline, source.notes
    if len(table) < len(source):  # What was said of the whole is not true of a part.
        forecasts.notes = tuple(note for note in source.notes if note.code != TESTED)
    return forecasts
