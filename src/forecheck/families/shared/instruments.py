"""What was known when a point forecast was made, as instruments and states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.core.forecasts import timed_table
from forecheck.core.frames import Frame, as_pandas, numeric_frame
from forecheck.core.histories import at_origin, outcomes_of
from forecheck.core.notes import Note, caveat
from forecheck.core.panel import Panel
from forecheck.core.timeline import spacing

Wanted: TypeAlias = str | Frame | Sequence[str | Frame]  # as a user gives variables
Variable: TypeAlias = str | pd.DataFrame
NAMES = ("forecast", "outcome", "error", "change")
EXTENDED = "extended"
MIN_DATES = 20
_DATES_PER_STEP = 5
_DATES_PER_INSTRUMENT = 3
# Dickey and Fuller's 1% critical value for n (1 - autocorrelation).
_UNIT_ROOT = 20


@dataclass(frozen=True)
class Instruments:
    """Only a default may be replaced by its differences: a user's choice is kept."""

    wanted: Sequence[Variable]
    may_difference: bool = False


@dataclass(frozen=True)
class InstrumentedErrors:
    """One series at one horizon, on the dates that have all their instruments and states."""

    dates: pd.Index
    forecast: np.ndarray
    observed: np.ndarray
    instruments: np.ndarray  # [instrument, date], the constant first and none redundant
    names: tuple[str, ...]
    states: np.ndarray  # [state, date]
    steps: int  # one more than the number of earlier outcomes still unknown at an origin
    notes: tuple[Note, ...]

    @property
    def errors(self) -> np.ndarray:
        return self.observed - self.forecast


def variables(given: object, what: str, names: Sequence[str] = NAMES) -> list[Variable]:
    """A name, a frame or a list of them, checked."""
    found: list[Variable] = []
    for item in map(as_pandas, given if isinstance(given, list | tuple) else [given]):
        if isinstance(item, pd.Series | pd.DataFrame):
            found.append(numeric_frame(item, what))
        elif isinstance(item, str) and item in names:
            found.append(item)
        else:
            shown = repr(item) if np.isscalar(item) else f"a {type(item).__name__}"
            raise ForecheckError(
                f"{what} must be among {', '.join(names)}, or a frame indexed by date, not {shown}."
            )
    return found


def with_instruments(
    panel: Panel, instruments: Instruments, states: Sequence[Variable]
) -> InstrumentedErrors:
    """`panel` has one cell, and its source has every horizon of that series."""
    forecast, observed = panel.values[:, 0], panel.observed[:, 0]
    history = _History(panel)
    columns, state_columns = history.columns(instruments.wanted), history.columns(states)
    stacked = np.array([np.ones(len(forecast)), *(values for _, values in columns + state_columns)])
    usable = ~np.isnan(stacked).any(axis=0)
    count, steps = int(usable.sum()), history.steps(usable)
    needed = max(MIN_DATES, _DATES_PER_STEP * steps, _DATES_PER_INSTRUMENT * (1 + len(columns)))
    if count < needed:
        gaps = {name: np.isnan(values).sum() for name, values in columns + state_columns}
        worst = max(gaps, key=lambda name: gaps[name], default="")
        lacking = f" ({gaps[worst]} lack {worst!r})" if gaps.get(worst) else ""
        raise ForecheckError(
            f"Too few dates: {count} of {len(usable)} can be used{lacking}, "
            f"and the test needs {needed}.",
            code=TOO_FEW_DATES,
        )
    _require_both_signs((observed - forecast)[usable])

    names = ["constant", *(name for name, _ in columns)]
    matrix, kept, notes = usable_instruments(
        stacked[: len(names), usable], names, instruments.may_difference
    )
    return InstrumentedErrors(
        panel.dates[usable],
        forecast[usable],
        observed[usable],
        matrix,
        kept,
        stacked[len(names) :, usable],
        steps,
        (*history.notes(usable), *notes),
    )


def usable_instruments(
    given: np.ndarray, names: Sequence[str], may_difference: bool
) -> tuple[np.ndarray, tuple[str, ...], list[Note]]:
    """The rows to use, their names, and notes on what was changed or is doubtful."""
    matrix, names, notes = given.copy(), list(names), []
    if persistent := [row for row in range(1, len(matrix)) if _near_unit_root(matrix[row])]:
        found = (
            f"Too persistent to tell from a random walk: {', '.join(names[r] for r in persistent)}."
        )
        if may_difference:
            matrix[persistent] = np.diff(given[persistent], prepend=given[persistent, :1])
            names = [
                f"{name} (differenced)" if r in persistent else name for r, name in enumerate(names)
            ]
            text = f"{found} Differences are used instead, as levels reject too often."
            notes.append(Note(text, "differenced"))
        else:
            text = (
                f"{found} With such an instrument the test rejects too often. Test growth rates, "
                "or use instruments=['change', 'error']."
            )
            notes.append(caveat(text, "persistent"))
    kept = independent_rows(matrix)
    if redundant := [name for row, name in enumerate(names) if row not in kept]:
        text = (
            "Dropped as redundant, being a linear combination of the other instruments: "
            f"{', '.join(redundant)}. The degrees of freedom allow for it."
        )
        notes.append(Note(text, "redundant"))
    return np.ascontiguousarray(matrix[kept]), tuple(names[row] for row in kept), notes


def extended_instruments(
    forecast: np.ndarray, observed: np.ndarray, known: np.ndarray
) -> Mapping[str, np.ndarray]:
    """Patton and Timmermann's (2007) set. `known` is each date's last known row, or negative."""
    last, before = _take(forecast - observed, known), _take(forecast - observed, known - 1)
    return {
        "forecast": forecast,
        "last error": last,
        "last error squared": last**2,
        "last forecast": _take(forecast, known),
        "earlier error": before,
        "earlier error squared": before**2,
    }


def independent_rows(matrix: np.ndarray) -> list[int]:
    """The rows that are not, but for rounding, combinations of earlier rows."""
    basis, kept = np.empty((0, matrix.shape[1])), []
    for number, row in enumerate(matrix):
        rest = row - basis.T @ (basis @ row)
        rest -= basis.T @ (basis @ rest)
        length = np.linalg.norm(rest)
        if length > 1e-6 * np.linalg.norm(row - row.mean()) + 1e-12 * np.linalg.norm(row):
            basis = np.vstack([basis, rest / length])
            kept.append(number)
    return kept


def orthonormal(matrix: np.ndarray) -> np.ndarray:
    """Uncorrelated rows of mean square one, which span the same space."""
    return np.ascontiguousarray(np.linalg.qr(matrix.T)[0].T) * np.sqrt(matrix.shape[1])


class _History:
    """The outcome and the error that were the latest known to each forecast."""

    def __init__(self, panel: Panel) -> None:
        self.panel, self.series = panel, panel.series
        self.horizon = int(panel.cells["horizon"].iloc[0])
        self.periods = panel.periods(self.series)
        table = timed_table(panel.source)
        steps = table[table["horizon"] == self.horizon].groupby("date")["steps"].max()
        self.cutoffs = self.periods - steps[panel.dates].to_numpy()
        self.known = np.searchsorted(self.periods, self.cutoffs, side="right") - 1
        outcomes = outcomes_of(panel.source, self.series)
        latest = np.searchsorted(outcomes.index, self.cutoffs, side="right") - 1
        self.outcome = _take(outcomes.to_numpy(), latest)
        stale = self.cutoffs - spacing(table["period"].to_numpy())
        self.outcome_is_old = _take(outcomes.index.to_numpy(), latest) <= stale
        self.error_is_old = _take(self.periods, self.known) <= stale
        self.is_old = np.zeros(len(self.periods), bool)

    def columns(self, wanted: Sequence[Variable]) -> list[tuple[str, np.ndarray]]:
        forecast, observed = self.panel.values[:, 0], self.panel.observed[:, 0]
        named = {
            "forecast": (forecast, False),
            "outcome": (self.outcome, self.outcome_is_old),
            "change": (forecast - self.outcome, self.outcome_is_old),
            "error": (_take(observed - forecast, self.known), self.error_is_old),
        }
        found: list[tuple[str, np.ndarray]] = []
        for item in wanted:
            if isinstance(item, pd.DataFrame):
                values = at_origin(
                    self.panel.source, item, self.series, self.horizon, self.panel.dates
                )
                found += zip(item.columns, values.T, strict=True)
            elif item == EXTENDED:
                found += extended_instruments(forecast, observed, self.known).items()
                self.is_old |= self.error_is_old
            else:
                found.append((item, named[item][0]))
                self.is_old |= named[item][1]
        return found

    def steps(self, usable: np.ndarray) -> int:
        """Counted in rows, so that forecasts made too seldom to overlap have one step."""
        seen = np.searchsorted(self.periods[usable], self.cutoffs[usable], side="right")
        return 1 + int(np.max(np.arange(len(seen)) - seen, initial=0))

    def notes(self, usable: np.ndarray) -> list[Note]:
        notes = [*self.panel.source.timeline.notes, *self.panel.notes]
        if not usable.all():
            text = "Dates whose instruments or state were not yet known, such as the first"
            notes.append(Note(f"{text}, were left out.", "no_instruments"))
        if (self.is_old & usable).any():
            text = "After a gap in the dates, the last known outcome or error predates it."
            notes.append(Note(text, "old_instruments"))
        return notes


def _take(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.append(values, np.nan)[np.maximum(rows, -1)]


def _require_both_signs(errors: np.ndarray) -> None:
    if not errors.any():
        raise ForecheckError("Every forecast equals its outcome, so there are no errors to test.")
    if errors.min() >= 0 or errors.max() <= 0:
        raise ForecheckError(
            f"The errors are all of one sign: no outcome is "
            f"{'below' if errors.min() >= 0 else 'above'} its forecast, so no level or asymmetry "
            "between 0 and 1 describes these forecasts.",
            code="one_sign",
        )


def _near_unit_root(values: np.ndarray) -> bool:
    """Half the mean squared change, over the variance, is about 1 - autocorrelation."""
    limit = min(0.3, _UNIT_ROOT / len(values)) * values.var()
    return bool(0 < np.mean(np.diff(values) ** 2) / 2 < limit)
