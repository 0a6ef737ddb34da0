"""What the forecasters share: their checks, their estimation windows and their table."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.forecasts import DEFAULT_SERIES, Forecasts
from forecheck.core.frames import as_pandas, numeric_frame

Scheme = Literal["recursive", "rolling", "fixed"]
Target = Literal["daily", "cumulative"]


def history(given: object, what: str, *, holes: bool) -> pd.Series:
    """A named series of floats in order of date."""
    values = as_pandas(given)
    if isinstance(values, pd.DataFrame) and "date" in values and values.shape[1] == 2:
        values = values.set_index("date").iloc[:, 0]
    if np.ndim(values) != 1:
        raise ForecheckError(f"{what} must be one series.")
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    name = DEFAULT_SERIES if series.name is None else str(series.name)
    series = numeric_frame(series.to_frame(what), what)[what].rename(name).sort_index()
    if series.index.has_duplicates:
        date = series.index[series.index.duplicated()][0]
        raise ForecheckError(f"{name} has the date {show_date(date)} twice.")
    if not holes and series.hasnans:
        raise ForecheckError(
            f"{name} has no value on {show_date(series.isna().idxmax())}. Drop or fill that date."
        )
    return series


def grid(horizons: Sequence[int], levels: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    steps = sorted({require_count("A horizon", h) for h in np.atleast_1d(horizons).tolist()})
    shares = np.unique(np.asarray(levels, float))
    if not steps or not len(shares):
        raise ForecheckError("Give at least one horizon and one level.")
    if outside := [level for level in shares if not 0 < level < 1]:
        raise ForecheckError(f"The level {outside[0]} is outside (0, 1).")
    return np.array(steps), shares


def windows(scheme: Scheme, known: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows start:stop that each origin estimates on, given how many rows it knows."""
    require_choice("scheme", scheme, ("recursive", "rolling", "fixed"))
    starts = np.maximum(known - length, 0) if scheme == "rolling" else np.zeros_like(known)
    return starts, np.full_like(known, known[0]) if scheme == "fixed" else known


def return_origins(returns: pd.Series, window: int, horizons: np.ndarray) -> np.ndarray:
    """How many returns each origin knows. Targets begin once every horizon has a forecast."""
    if len(returns) < window + horizons[-1]:
        raise ForecheckError(
            f"Too few dates: {returns.name} has {len(returns)} returns, and a window of {window} "
            f"with horizon {horizons[-1]} needs {window + horizons[-1]}."
        )
    return np.arange(window, len(returns) - horizons[0] + 1)


def return_table(
    returns: pd.Series,
    known: np.ndarray,
    quantiles: np.ndarray,
    horizons: np.ndarray,
    levels: np.ndarray,
    target: Target,
    model: str,
) -> Forecasts:
    """From `quantiles[origin, horizon, quantile or shortfall, level]` to rows by target date."""
    values, first, frames = returns.to_numpy(), known[0] + horizons[-1] - 1, []
    targets = np.arange(first, len(values))
    for column, horizon in enumerate(horizons):
        days = range(horizon if target == "cumulative" else 1)
        made = quantiles[targets - horizon + 1 - known[0], column]
        frames.append(
            horizon_rows(
                returns.index[targets],
                returns.index[targets - horizon],
                np.sum([values[targets - day] for day in days], axis=0),
                made[:, 0],
                horizon,
                levels,
            ).assign(shortfall=made[:, 1].ravel())
        )
    return Forecasts(pd.concat(frames).assign(series=returns.name, model=model))


def horizon_rows(
    dates: pd.Index,
    origins: pd.Index,
    observed: np.ndarray,
    quantiles: np.ndarray,
    horizon: int,
    levels: np.ndarray,
) -> pd.DataFrame:
    """`quantiles` is [date, level]."""
    return pd.DataFrame(
        {
            "date": dates.repeat(len(levels)),
            "origin": origins.repeat(len(levels)),
            "horizon": horizon,
            "level": np.tile(levels, len(dates)),
            "forecast": quantiles.ravel(),
            "observed": observed.repeat(len(levels)),
        }
    )


def row_tails(samples: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """[row, quantile or shortfall, level]. Quantiles are `np.quantile`'s; one sort is faster.

    The shortfall is the mean of the level's share of the samples, in the nearer tail. It counts
    the quantile itself for the part of a sample that the share leaves over.
    """
    place = levels * (samples.shape[1] - 1)
    below, lowest = place.astype(int), samples
    if levels.max() <= 0.25 and (needed := int(below.max()) + 2) < samples.shape[1]:
        lowest = np.partition(samples, needed - 1, axis=1)[:, :needed]
    ordered = np.sort(lowest, axis=1)
    quantiles = ordered[:, below] + (place - below) * (ordered[:, below + 1] - ordered[:, below])
    shortfalls = np.empty_like(quantiles)
    for column, (level, last) in enumerate(zip(levels, below + 1, strict=True)):
        tail = ordered[:, last:] if level > 0.5 else ordered[:, :last]
        excess = (tail - quantiles[:, column, None]).sum(axis=1) / samples.shape[1]
        shortfalls[:, column] = quantiles[:, column] + excess / min(level, 1 - level)
    return np.stack([quantiles, shortfalls], axis=1)
