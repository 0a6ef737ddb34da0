"""QADL forecasts from only what had been published at each origin."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError
from forecheck.forecasters.schemes import Scheme, windows
from forecheck.forecasters.vintages import Vintages, period_starts
from forecheck.numerics.quantile.regression import window_regressions

_PAIRS_FOR_A_TERM = 5


def real_time_rows(
    series: Vintages,
    predictors: Sequence[Vintages],
    *,
    start: int | None,
    first_target: int,
    horizons: np.ndarray,
    levels: np.ndarray,
    lags: int = 1,
    scheme: Scheme = "recursive",
    hybrid: bool = False,
) -> pd.DataFrame:
    """Without outcomes. `made` is the day of a forecast, and `strict` whether all was of that day.

    A `hybrid` lends a predictor's first vintage to the origins before it.
    """
    everything = [series, *predictors]
    if start is None:  # the first period that the first vintage has
        start = series.first + int((~np.isnan(series.values[0])).argmax())
    periods = np.arange(start, series.first + series.values.shape[1] + horizons[-1])
    grids = [own.over(periods) for own in everything]
    published, rows = series.over(periods, levels=True), []
    first_fits: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    for origin, day, numbers, strict in _origins(everything, grids, periods, hybrid):
        known = np.array(
            [grid[number, : origin + 1] for grid, number in zip(grids, numbers, strict=True)]
        )
        design = _design(known, lags)
        for horizon in horizons if not np.isnan(design[-1]).any() else ():
            target = origin + horizon
            if periods[target] < first_target or published[numbers[0], target] == 1:
                continue
            outcomes, before = known[0, horizon:], design[:-horizon]
            usable = ~np.isnan(outcomes) & ~np.isnan(before).any(axis=1)
            if (pairs := usable.sum()) < (needed := _PAIRS_FOR_A_TERM * design.shape[1]):
                date = show_date(period_starts(periods[[target]], series.months)[0])
                raise ForecheckError(
                    f"Too few dates: the forecast of {series.name} for {date} at horizon {horizon} "
                    f"has {pairs} complete pairs to fit on and needs {needed}. Choose a later "
                    "first_target."
                )
            sample = outcomes[usable], before[usable]
            first = first_fits.setdefault(horizon, sample)
            y, x = first if scheme == "fixed" else sample
            starts, stops = windows(scheme, np.array([len(y)]), len(first[0]))
            for level in levels:
                forecast = design[-1] @ window_regressions(y, x, level, starts, stops)[0]
                rows.append(
                    (periods[target], periods[origin], horizon, level, forecast, day, strict)
                )
    if not rows:
        first = max(pd.Timestamp(own.days[0]) for own in everything)
        raise ForecheckError(
            f"No forecast of {series.name} could have been made in real time: its data has "
            f"vintages from {show_date(first)}, and no later one brings an origin for the targets."
        )
    table = pd.DataFrame(
        rows, columns=["date", "origin", "horizon", "level", "forecast", "made", "strict"]
    )
    dated = {
        name: period_starts(table[name].to_numpy(), series.months) for name in ("date", "origin")
    }
    return table.assign(**dated, series=series.name, model="QADL" if predictors else "QAR")


def _origins(
    everything: list[Vintages], grids: list[np.ndarray], periods: np.ndarray, hybrid: bool
) -> Iterator[tuple[int, np.datetime64, list[int], bool]]:
    """Each origin's place, its day, the vintages then in force, and whether it is strict.

    Its day is the first on which all have its period, and the series still has the sample's first.
    A period that a first vintage already had came out on some earlier, unknown day.
    """
    days = np.unique(np.concatenate([own.days for own in everything]))
    numbers = np.array([np.maximum(own.on(days), 0) for own in everything])
    has = [~np.isnan(grid) for grid in grids]
    ready = np.all([own[number] for own, number in zip(has, numbers, strict=True)], axis=0)
    ready &= has[0][numbers[0], :1]
    strict = ~np.any([own[0] for own in has], axis=0)
    for origin in np.flatnonzero(ready.any(axis=0) & ~has[0][0] & (strict | hybrid)):
        day = ready[:, origin].argmax()
        yield int(origin), days[day], numbers[:, day].tolist(), bool(strict[origin])


def _design(known: np.ndarray, lags: int) -> np.ndarray:
    """[period, term] from [series, period]: a constant, the series' lags and the predictors."""
    padded = np.append(np.full(lags - 1, np.nan), known[0])
    own = [padded[lags - 1 - lag : len(padded) - lag] for lag in range(lags)]
    return np.column_stack([np.ones(known.shape[1]), *own, *known[1:]])
