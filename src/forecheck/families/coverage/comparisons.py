"""What both forms of the coverage test share: intervals, checks of the sample, and comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.families.coverage.bootstrap import LossDifferences, loss_statistics
from forecheck.families.coverage.coverage_errors import CoverageErrors
from forecheck.families.coverage.neighbours import MAX_VARIABLES

Intervals = Sequence[Sequence[float]]
MIN_DATES = 30
DATES_PER_STEP = 10  # so that the default blocks take up at most a fifth of the sample
_MIN_NEIGHBOURS = 5
_RANKS = np.arange(1, 20) / 20
_RANK_REACH = 0.25


@dataclass(frozen=True)
class Comparisons:
    """The comparisons with the benchmark that use the same series, horizon and dates."""

    cells: pd.DataFrame
    differences: LossDifferences
    curves: pd.DataFrame
    overlap: int  # the most dates whose errors can share a shock
    dates: np.ndarray
    estimation_dates: np.ndarray


def compare_columns(
    columns: pd.DataFrame,
    errors: CoverageErrors,
    conditioning: pd.DataFrame,
    *,
    benchmark: str,
    overlap: int,
    estimation: pd.DataFrame | None = None,
) -> Comparisons:
    """Set each rival's column of `errors` against the benchmark's column for the same interval.

    `columns` has their series, horizon, model, lower and upper. `conditioning` is indexed by the
    target dates, and `estimation` (the influence of each fit) by the estimation dates.
    """
    _require_neighbours(errors.neighbours)
    intervals = list(zip(columns["lower"], columns["upper"], strict=True))
    is_rival = (columns["model"] != benchmark).to_numpy()
    home = {intervals[column]: column for column in np.flatnonzero(~is_rival)}
    rivals = np.flatnonzero(is_rival)
    own = np.array([home[intervals[column]] for column in rivals])
    coverage, losses = errors.hits.mean(axis=0), errors.losses.mean(axis=0)
    fits = None if estimation is None else estimation.to_numpy()
    dates = conditioning.index.to_numpy()
    return Comparisons(
        cells=columns.iloc[rivals]
        .rename(columns={"model": "rival"})
        .assign(
            nobs=len(dates),
            benchmark_coverage=coverage[own],
            rival_coverage=coverage[rivals],
            benchmark_loss=losses[own],
            rival_loss=losses[rivals],
        ),
        differences=LossDifferences(
            loss_statistics(errors.losses[:, own] - errors.losses[:, rivals]),
            errors.influence[:, own] - errors.influence[:, rivals],
            None if fits is None else fits[:, own] - fits[:, rivals],
        ),
        curves=_curves(columns, errors.hits, conditioning),
        overlap=overlap,
        dates=dates,
        estimation_dates=dates[:0] if estimation is None else estimation.index.to_numpy(),
    )


def as_intervals(intervals: Intervals) -> np.ndarray:
    """[interval, 2], sorted, from one pair of levels or several."""
    wanted = "intervals must be pairs of levels with 0 ≤ lower < upper ≤ 1, as in [(0.1, 0.9)]"
    try:
        pairs = np.atleast_2d(np.asarray(intervals, dtype=float)).round(9)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or not all(0 <= lower < upper <= 1 for lower, upper in pairs):
        raise ForecheckError(f"{wanted}, not {intervals!r}.")
    if (pairs == (0, 1)).all(axis=1).any():
        raise ForecheckError("The interval (0, 1) covers every outcome: give it an end.")
    return np.unique(pairs, axis=0)


def show_interval(lower: float, upper: float) -> str:
    return f"level {upper:g}" if lower == 0 else f"interval ({lower:g}, {upper:g}]"


def chosen_benchmark(models: Sequence[str], benchmark: str | None) -> str:
    if len(models) < 2:
        there = f"only one model, {models[0]!r}" if models else "none"
        raise ForecheckError(f"A comparison needs two models or more, and there is {there}.")
    if benchmark is not None and benchmark not in models:
        raise ForecheckError(f"Unknown benchmark {benchmark!r}; the models are {list(models)}.")
    return models[0] if benchmark is None else benchmark


def require_few_variables(names: Sequence[str]) -> None:
    if len(names) > MAX_VARIABLES:
        raise ForecheckError(
            f"There are {len(names)} conditioning variables ({', '.join(names)}), and the test "
            f"takes at most four: with more than {MAX_VARIABLES}, no date has close neighbours."
        )


def require_dates(dates: int, overlap: int, what: str) -> None:
    if dates < (needed := max(MIN_DATES, DATES_PER_STEP * overlap)):
        raise ForecheckError(
            f"Too few dates: {dates} {what}, and the test needs {needed} "
            "to give each enough neighbours.",
            code=TOO_FEW_DATES,
        )


def require_variation(conditioning: pd.DataFrame) -> None:
    values = conditioning.to_numpy()
    if (flat := np.ptp(values, axis=0) <= 1e-12 * np.abs(values).max(axis=0)).any():
        raise ForecheckError(
            f"The conditioning variable {conditioning.columns[flat][0]!r} is constant "
            "on the dates compared."
        )


def _require_neighbours(neighbours: np.ndarray | None) -> None:
    if neighbours is not None and np.median(neighbours) < _MIN_NEIGHBOURS:
        raise ForecheckError(
            f"Too few neighbours: {(neighbours < _MIN_NEIGHBOURS).sum()} of {len(neighbours)} "
            f"dates have under {_MIN_NEIGHBOURS} others with like conditioning variables that "
            "are at least a horizon away. Use more dates, or variables that do not trend."
        )


def _curves(columns: pd.DataFrame, hits: np.ndarray, conditioning: pd.DataFrame) -> pd.DataFrame:
    """Hit rates around every 5th percentile of each variable.

    The test's own estimates are too rough to draw. Smoothing over ranks keeps the tails steady.
    """
    labels = {name: columns[name].array.repeat(len(_RANKS)) for name in columns}
    curves = []
    for name, variable in zip(conditioning, conditioning.to_numpy().T, strict=True):
        ordered = np.sort(variable)
        # Tied values share their middle rank.
        ranks = (ordered.searchsorted(variable) + ordered.searchsorted(variable, "right")) / 2
        centres = variable.argsort()[(_RANKS * len(ordered)).astype(int)]
        distances = (ranks - ranks[centres, None]) / (_RANK_REACH * len(ordered))
        weights = np.maximum(1 - distances**2, 0)
        coverage = weights @ hits / weights.sum(axis=1, keepdims=True)
        points = {
            "rank": np.tile(_RANKS, len(columns)),
            "value": np.tile(variable[centres], len(columns)),
            "coverage": coverage.T.ravel(),
        }
        curves.append(pd.DataFrame({**labels, "variable": name, **points}))
    return pd.concat(curves)
