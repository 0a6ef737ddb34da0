"""Allowing for the number of tests behind a verdict."""

import math

import pandas as pd

# A test that takes the better of two statistics ties with a draw or two even at its strongest.
_FLOOR_RANKS = 3


def bonferroni(pvalues: pd.Series) -> float:
    """The p-value of the null that all their nulls hold, however the tests depend on each other."""
    return float(min(1, pvalues.min() * len(pvalues))) if len(pvalues) else math.nan


def verdicts(tests: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group: its number of counted `tests`, and the `pvalue` that allows for them.

    `overall_pvalue` allows for all the file's tests, so that the groups which it rejects are all
    rightly rejected, but for a chance of the size.
    """
    counted = tests[tests["counted"]]
    groups = counted.groupby(by, sort=False)["pvalue"]
    found = groups.agg(tests="size", pvalue=bonferroni, overall_pvalue="min").reset_index()
    return found.assign(overall_pvalue=(found["overall_pvalue"] * len(counted)).clip(upper=1))


def at_floor(pvalue: float, draws: int) -> bool:
    """Whether a bootstrap p-value might be far smaller, given more draws."""
    return pvalue * (draws + 1) < _FLOOR_RANKS + 0.5


def draws_needed(tests: int, size: float) -> int:
    """Enough for one of so many tests to reject on its own."""
    return 1000 * math.ceil(_FLOOR_RANKS * tests / size / 1000 - 1e-9)
