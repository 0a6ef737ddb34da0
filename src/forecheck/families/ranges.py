"""The samples on which the papers' tests keep their size, as benchmarks/validity.py measures it.

A rule looks at the sample and never at a p-value. Outside its range a test warns, and does not
count in a check's verdict.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.histories import rows_by_cell
from forecheck.core.notes import Note, caveat
from forecheck.core.timeline import dates_spanned

OUT_OF_RANGE = "sample_out_of_range"


@dataclass(frozen=True)
class Range:
    """What every cell must have.

    stretches: dates for each step of overlap.
    independent: dates, less the outcomes' persistence: n (1 - r) / (1 + r) at autocorrelation r.
    exceptions: outcomes expected beyond the level, among so many independent dates.
    ties: the largest share of outcomes that equal their forecast.
    skew: the largest skewness of the errors, of either sign.
    """

    stretches: int
    independent: int = 0
    exceptions: int = 0
    ties: float = 1.0
    skew: float = np.inf

    def breach(self, table: pd.DataFrame) -> str:
        """The first way in which some timed rows lie outside the range, if any."""
        names = ("period", "steps", "level", "forecast", "observed")
        columns = [table[name].to_numpy() for name in names]
        forecast, scored = (~np.isnan(column) for column in columns[-2:])
        usable = forecast & scored if scored.any() else forecast
        cells = (rows[usable[rows]] for rows in rows_by_cell(table))
        found = (self._of_cell(*(c[rows] for c in columns)) for rows in cells if len(rows))
        return next(filter(None, found), "")

    def notes(self, table: pd.DataFrame) -> tuple[Note, ...]:
        if not (breach := self.breach(table)):
            return ()
        text = f"On such a sample this test can reject too often: {breach}. Prefer fc.optimality."
        return (caveat(text, OUT_OF_RANGE),)

    def _of_cell(
        self,
        period: np.ndarray,
        steps: np.ndarray,
        level: np.ndarray,
        forecast: np.ndarray,
        observed: np.ndarray,
    ) -> str:
        dates, overlap = len(period), dates_spanned(steps.max(), period)
        if dates < self.stretches * overlap:
            why = f" for errors that overlap over {overlap}" * (overlap > 1)
            return f"it has {dates:,} dates, and needs {self.stretches * overlap:,}{why}"
        if np.isnan(observed).all():
            return ""
        if not np.ptp(observed):
            return "all outcomes are equal"
        errors, centred = observed - forecast, observed - observed.mean()
        if (ties := np.mean(errors == 0)) > self.ties:
            return f"{ties:.0%} of outcomes equal their forecast, and it allows {self.ties:.0%}"
        if self.skew < np.inf and abs(skew := _skewness(errors)) > self.skew:
            return f"the errors have a skewness of {skew:.1f}, and it allows {self.skew:g}"
        persistence = max(centred[1:] @ centred[:-1] / (centred @ centred), 0)
        independent = dates * (1 - persistence) / (1 + persistence)
        needed = np.fmax(self.independent, self.exceptions / min(level[0], 1 - level[0]))
        if independent < needed:
            return (
                f"the outcomes are worth {independent:,.0f} independent dates, and it needs "
                f"{needed:,.0f}"
            )
        return ""


def _skewness(errors: np.ndarray) -> float:
    centred = errors - errors.mean()
    return float(np.mean(centred * centred * centred) / (errors.std() ** 3 or 1))


REGRESSIONS = Range(stretches=25, independent=100, exceptions=20, ties=0.05)
MONOTONICITY = Range(stretches=20)
MOMENTS = Range(stretches=20, skew=1)
BOUNDS = Range(stretches=10, skew=1)
