"""From arrays of forecasts to their table. Where an array has labels, they say what is where."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.calendar import as_dates, show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.frames import as_pandas, library_of
from forecheck.core.notes import Note, warning
from forecheck.core.phrases import some

_AXES = {
    "horizons": ("horizon", "horizons", "h", "step", "lead", "lead_time"),
    "levels": ("level", "levels", "quantile", "quantiles", "q", "tau"),
}
_Labels: TypeAlias = pd.Index | None


def array_table(
    observed: object,
    values: object,
    horizons: Sequence[int] | None,
    levels: Sequence[float] | None,
    dates: ArrayLike | None,
) -> tuple[pd.DataFrame, list[Note]]:
    notes: list[Note] = []
    cube, (own_dates, *others) = _labelled(values)
    outcomes, (outcome_dates, *_) = _labelled(observed)
    shapes = f"values has shape {cube.shape} and observed {outcomes.shape}"
    if not 1 <= cube.ndim <= 3 or not cube.size:
        raise ForecheckError("values must be indexed [date, horizon, level].")
    if cube.ndim == 2 and _holds_levels(others[0], len(cube[0]), levels):
        cube, others = cube[:, None, :], [None, *others]
    cube = cube.reshape(cube.shape + (1,) * (3 - cube.ndim))
    horizon_labels, level_labels, *_ = [*others, None, None]
    horizon_grid = _grid(horizon_labels, horizons, np.arange(len(cube[0])) + 1)
    level_grid = _grid(level_labels, levels, np.array([np.nan]))
    if horizons is None and _are_names(horizon_labels):
        text = f"were taken as the horizons 1 to {len(cube[0])}; if not, set `horizons`."
        notes.append(
            warning(
                f"the columns {some(map(str, pd.Index(horizon_labels)))} {text}", "horizons_assumed"
            )
        )
    if observed is None:
        outcomes = np.full(len(cube), np.nan)
    elif outcomes.ndim == 1:
        outcomes, own_dates = _aligned(outcomes, outcome_dates, own_dates, len(cube), notes)
    index = _targets(dates, own_dates, outcomes.size)
    expected = (len(index), len(horizon_grid), len(level_grid))
    if cube.shape != expected or outcomes.shape != expected[:1]:
        raise ForecheckError(
            f"{shapes}, but there are {expected[0]} dates, {expected[1]} horizons and "
            f"{'no' if pd.isna(level_grid).all() else expected[2]} levels."
        )
    row, horizon, level = np.indices(cube.shape).reshape(3, -1)
    columns = {
        "date": index[row],
        "horizon": horizon_grid[horizon],
        "level": level_grid[level],
        "forecast": cube.ravel(),
        "observed": outcomes[row],
    }
    return pd.DataFrame(columns), notes


def _labelled(given: Any) -> tuple[np.ndarray, list[_Labels]]:
    """The numbers, with the dates first, and each axis' labels where it has any."""
    if library_of(given) == "xarray":
        named = [dim for names in _AXES.values() for dim in given.dims if dim in names]
        if len(named) == given.ndim - 1:
            given = given.transpose(..., *named)
        axes = [given.get_index(dim) for dim in given.dims]
    else:
        given = as_pandas(given)
        if isinstance(given, pd.DataFrame) and "date" in given:
            given = given.set_index("date")
        axes = list(given.axes) if isinstance(given, pd.Series | pd.DataFrame) else []
    try:
        array = np.asarray(np.nan if given is None else given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ForecheckError(f"observed and values must be numbers: {error}") from None
    return array, [*axes, *[None] * (max(array.ndim, 1) - len(axes))]


def _numeric(labels: _Labels) -> np.ndarray | None:
    """None for no labels, for names, and for the 0, 1, ... that pandas gives by default."""
    if labels is None or labels.nlevels > 1 or labels.dtype.kind in "mM" or _is_default(labels):
        return None
    found = np.asarray(pd.to_numeric(labels, errors="coerce"), float)
    return None if np.isnan(found).any() else found.round(9)


def _is_default(labels: pd.Index) -> bool:
    return isinstance(labels, pd.RangeIndex) and labels.start == 0 and labels.step == 1


def _holds_levels(labels: _Labels, size: int, levels: Sequence[float] | None) -> bool:
    if (found := _numeric(labels)) is not None and ((found > 0) & (found < 1)).all():
        return True
    return levels is not None and size == np.size(levels) > 1


def _are_names(labels: _Labels) -> bool:
    several = labels is not None and len(labels) > 1 and not _is_default(labels)
    return several and _numeric(labels) is None


def _grid(labels: _Labels, given: Sequence[float] | None, default: np.ndarray) -> np.ndarray:
    """An axis' horizons or levels. Given ones name it in order, unless they are its own labels."""
    own = _numeric(labels)
    if given is None:
        return default if own is None else own
    grid = np.ravel(given)
    same = own is not None and grid.dtype.kind in "if" and sorted(own) == sorted(grid.round(9))
    return own if own is not None and same else grid


def _aligned(
    outcomes: np.ndarray, theirs: _Labels, own: _Labels, count: int, notes: list[Note]
) -> tuple[np.ndarray, _Labels]:
    """The outcome of each row of the forecasts, and the labels of those rows."""
    if own is None or theirs is None or own.equals(theirs):
        return outcomes, own if theirs is None else theirs
    own, theirs = _as_dates_if_possible(own), _as_dates_if_possible(theirs)
    comparable = own.dtype == theirs.dtype
    matched = own.isin(theirs) if comparable else np.zeros(count, bool)
    if len(theirs) == count and not matched.all() and (_is_default(own) or _is_default(theirs)):
        return outcomes, own if _is_default(theirs) else theirs
    if not matched.any():
        ordered = own.is_monotonic_increasing and theirs.is_monotonic_increasing
        text = "observed and values have no label in common"
        if len(theirs) != count or not ordered:
            raise ForecheckError(f"{text}. Index both by the target dates.")
        notes.append(warning(f"{text}, so they were paired in order.", "paired_in_order"))
        return outcomes, theirs
    if theirs.has_duplicates:
        raise ForecheckError(f"observed has {show_date(theirs[theirs.duplicated()][0])} twice.")
    if not matched.all() or len(theirs) > count:
        text = (
            f"Outcomes were matched by date: {(~matched).sum()} of the {count} dates of values "
            f"have none, and {len(theirs) - matched.sum()} outcomes have no forecast."
        )
        notes.append(Note(text, "unmatched_dates"))
    return pd.Series(outcomes, theirs).reindex(own).to_numpy(), own


def _as_dates_if_possible(labels: pd.Index) -> pd.Index:
    try:
        return labels if _is_default(labels) else as_dates(labels, "labels")
    except ForecheckError:
        return labels


def _targets(dates: ArrayLike | None, labels: _Labels, count: int) -> pd.Index:
    """Given `dates` name the rows in order, unless they are the rows' own labels."""
    if dates is None:
        return as_dates(range(count) if labels is None else labels, "dates")
    given = as_dates(as_pandas(dates), "dates")
    own = None if labels is None or _is_default(labels) else _as_dates_if_possible(labels)
    same = own is not None and own.dtype == given.dtype and len(own) == len(given)
    return own if own is not None and same and own.isin(given).all() else given
