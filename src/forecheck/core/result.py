"""What every test returns."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from forecheck.core.displayed import Displayed
from forecheck.core.notes import Note, as_notes

CONFIDENCES = (0.9, 0.95, 0.99)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Displayed):
    """The outcome of a test.

    `cells` breaks it down, `draws` holds the bootstrap's statistics where there is one, and
    `critical_values` is keyed by 0.9, 0.95 and 0.99. `nobs` dates were used and `dropped` left out.
    Where `statistic` is itself made of p-values, `statistic_is` says how. `plot()` draws it,
    from `curves` where the cells do not hold what is drawn.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> result = fc.squared_loss(fc.Forecasts.from_arrays(signal + noise, signal + 1))
    >>> isinstance(result, fc.Result), result.test, result.nobs
    (True, 'squared_loss', 299)
    >>> print(result.summary())
    Rationality under symmetric loss
    Null: the errors are unbiased, and nothing known at the origin predicts them.
    Statistic ..., p-value <0.001, on 299 dates.
    ...
    """

    test: str
    title: str
    null: str
    statistic: float
    pvalue: float
    nobs: int
    cells: pd.DataFrame
    series: str
    model: str
    critical_values: Mapping[float, float] = field(default_factory=dict)
    draws: np.ndarray | None = None
    dropped: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    statistic_is: str = ""
    curves: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", as_notes(self.notes))

    def summary(self) -> str:
        """The null, the statistic and the verdict, in words."""
        return paragraphs(self.sentences(), self.notes)

    def sentences(self) -> list[str]:
        """The lines of the summary, without the notes."""
        lines = [
            self.title + ("" if self.series == "outcome" else f" ({self.series})"),
            f"Null: {self.null}",
            f"Statistic {self.statistic:.6g}{f' ({self.statistic_is})' * bool(self.statistic_is)}, "
            f"p-value {show_pvalue(self.pvalue)}, on {self.nobs} dates.",
        ]
        if self.critical_values:
            values = (f"{value:.6g} ({level:.0%})" for level, value in self.critical_values.items())
            lines.append(f"Critical values: {', '.join(values)}.")
        return [*lines, f"Verdict: the null is {verdict(self.pvalue)}.", *self._findings()]

    def to_frame(self) -> pd.DataFrame:
        """One row, with the same columns for every family."""
        return pd.DataFrame([{"test": self.test, **result_row(self)}])

    def _findings(self) -> list[str]:
        """A family's own lines in the summary."""
        return []

    def __repr__(self) -> str:
        return self.summary()


def result_row(result: Any) -> dict[str, Any]:
    """Of a result, or of anything with these fields of one."""
    names = ("model", "series", "statistic", "pvalue", "nobs", "dropped")
    row = {name: getattr(result, name) for name in names}
    for level in CONFIDENCES:
        row[f"critical_{level * 100:.0f}"] = result.critical_values.get(level, np.nan)
    return {**row, "notes": " ".join(result.notes)}


def paragraphs(sentences: Iterable[str], notes: Iterable[str]) -> str:
    lines = [*sentences, *(f"Note: {note}" for note in notes)]
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)


def verdict(pvalue: float) -> str:
    if np.isnan(pvalue):
        return "not tested"
    for size in (0.01, 0.05, 0.1):
        if pvalue <= size:
            return f"rejected at the {size:.0%} level"
    return "not rejected at the 10% level"


def show_pvalue(pvalue: float) -> str:
    if np.isnan(pvalue):
        return "n/a"
    return "<0.001" if pvalue < 0.0005 else f"{pvalue:.3f}"


def bootstrap_pvalue(statistic: float | np.ndarray, draws: np.ndarray) -> np.ndarray:
    """(1 + draws at least as large) / (1 + draws), over the first axis. A tie counts as large."""
    at_least = draws >= statistic - 1e-10 * np.abs(statistic)
    return (1 + at_least.sum(axis=0)) / (1 + len(draws))


def bootstrap_critical_values(draws: np.ndarray) -> dict[float, float]:
    return dict(zip(CONFIDENCES, np.quantile(draws, CONFIDENCES).tolist(), strict=True))
