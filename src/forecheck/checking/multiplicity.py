"""Allowing for the number of tests behind a verdict."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.numerics.bootstrap.step_down import holm_pvalues

# A test that takes the better of two statistics ties with a draw or two even at its strongest.
_FLOOR_RANKS = 3


def simes(pvalues: ArrayLike) -> float:
    """The p-value of the null that all m nulls hold: the least of m p(k) / k, with p(k) rising.

    It is valid for tests that are independent or, as tests on the same data tend to be, positively
    dependent. Unlike Bonferroni's, it hears many tests that each reach only the floor of their
    bootstrap or of their few dates. Simes (1986); Sarkar (1998).
    """
    ordered = np.sort(np.asarray(pvalues, float))
    if not len(ordered):
        return math.nan
    return float(np.min(ordered * len(ordered) / np.arange(1, len(ordered) + 1)))


def rejecting(pvalues: pd.Series, size: float) -> pd.Series:
    """Which of the tests make `simes` reject: those that Benjamini and Hochberg would pick."""
    low = pvalues[pvalues * len(pvalues) / pvalues.rank(method="max") <= size]
    return pvalues <= low.max()


def verdicts(tests: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group, worst first: its counted `tests`, and the `pvalue` that allows for them.

    `adjusted_pvalue` is Holm's over the groups, which controls the family-wise error among them.
    """
    groups = tests[tests["counted"]].groupby(by, sort=False)["pvalue"]
    found = groups.agg(tests="size", pvalue=simes).sort_values("pvalue", kind="stable")
    return found.assign(adjusted_pvalue=holm_pvalues(found["pvalue"])).reset_index()


def at_floor(pvalue: float, draws: int) -> bool:
    """Whether a bootstrap p-value might be far smaller, given more draws."""
    return pvalue * (draws + 1) < _FLOOR_RANKS + 0.5


def draws_needed(tests: int, size: float) -> int:
    """Enough for one of so many tests to reject on its own."""
    return 1000 * math.ceil(_FLOOR_RANKS * tests / size / 1000 - 1e-9)
