"""What should average zero at all times, if one model's forecasts are sound."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.draws import Draws
from forecheck.core.forecasts import Forecasts, Kind, timed_table
from forecheck.core.frames import rows_where
from forecheck.core.histories import cell_numbers, with_outcomes

_MOST_TIES = 0.05


class Signal(NamedTuple):
    part: str
    rows: pd.DataFrame  # with `series`, `horizon`, `date`, `steps` and a `value`


MEANINGS = {  # when it is below zero, and when above
    "errors": ("the forecasts were too high", "the forecasts were too low"),
    "slope": ("the forecasts moved too much", "the forecasts moved too little"),
    "lower hits": (
        "too few outcomes fell below the lower quantiles",
        "too many outcomes fell below the lower quantiles",
    ),
    "upper hits": (
        "too many outcomes rose above the upper quantiles",
        "too few outcomes rose above the upper quantiles",
    ),
    "ranks": ("the draws were too high", "the draws were too low"),
}


def signals(forecasts: Forecasts) -> Iterator[Signal]:
    table = with_outcomes(timed_table(forecasts))
    table = rows_where(table, table["observed"].notna())
    cell = cell_numbers(table)
    series = pd.Categorical(table["series"][np.diff(cell, prepend=-1) > 0])[cell]
    columns = ["horizon", "level", "date", "steps", "forecast", "observed"]
    slim = table[columns].assign(series=series, cell=cell)
    if len(rows := rows_where(slim, table["kind"] == Kind.MEAN)):
        errors = rows["observed"] - rows["forecast"]
        centred = rows["forecast"] - _cell_means(rows, rows["forecast"])
        centred = centred.where(centred.abs() > 1e-12 * rows["forecast"].abs(), 0)
        for part, values in (("errors", errors), ("slope", errors * centred)):
            size = _cell_means(rows, values**2) ** 0.5
            yield Signal(part, rows.assign(value=values / size)[size > 0])
    if len(rows := rows_where(slim, table["kind"] == Kind.QUANTILE)):
        # Where outcomes often equal the forecast, the level is not the chance of a hit.
        rows = rows_where(
            rows, _cell_means(rows, rows["observed"] == rows["forecast"]) <= _MOST_TIES
        )
        level = rows["level"]
        hits = rows[["series", "horizon", "date", "steps"]].assign(
            value=((rows["observed"] < rows["forecast"]) - level) / np.sqrt(level * (1 - level))
        )
        yield Signal("lower hits", hits[level <= 0.5])
        yield Signal("upper hits", hits[level > 0.5])
    if (table["kind"] == Kind.SAMPLE).any():
        draws = Draws.of(table)
        sides = np.sign(draws.targets[["observed"]].to_numpy() - draws.values)
        yield Signal("ranks", draws.targets.assign(value=np.nanmean(sides, axis=1)))


def _cell_means(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    cell = rows["cell"].to_numpy()
    means = np.bincount(cell, values) / np.maximum(np.bincount(cell), 1)
    return pd.Series(means[cell], rows.index)
