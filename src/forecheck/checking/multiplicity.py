"""Allowing for the number of tests behind a verdict. Tests are rows with `pvalue` and `weight`."""

import math

import pandas as pd

from forecheck.numerics.bootstrap.step_down import holm_pvalues
from forecheck.numerics.multiplicity import simes, simes_by_group, simes_terms

# A test that takes the better of two statistics ties with a draw or two even at its strongest.
_FLOOR_RANKS = 3


def together(tests: pd.DataFrame) -> float:
    """The p-value of those that count, or NaN if none does."""
    pvalues, weights = tests["pvalue"].to_numpy(), tests["weight"].to_numpy()
    return simes(pvalues[weights > 0], weights[weights > 0])


def rejecting(tests: pd.DataFrame, size: float) -> pd.DataFrame:
    """Those that make `together` reject, as Benjamini and Hochberg would pick them."""
    tests = tests[tests["weight"] > 0]
    low = tests["pvalue"][simes_terms(tests["pvalue"], tests["weight"]) <= size]
    return tests[tests["pvalue"] <= low.max()]


def verdicts(tests: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group, worst first: its counted `tests`, and the `pvalue` that allows for them.

    `adjusted_pvalue` is Holm's over the groups, which controls the family-wise error among them.
    """
    counting = tests[tests["weight"] > 0]
    groups = counting.groupby(by, sort=False)
    found = groups.size().to_frame("tests")
    found["pvalue"] = simes_by_group(
        groups.ngroup().to_numpy(), counting["pvalue"], counting["weight"]
    )
    found = found.sort_values("pvalue", kind="stable")
    return found.assign(adjusted_pvalue=holm_pvalues(found["pvalue"])).reset_index()


def at_floor(pvalue: float, draws: int) -> bool:
    """Whether a bootstrap p-value might be far smaller, given more draws."""
    return pvalue * (draws + 1) < _FLOOR_RANKS + 0.5


def draws_needed(share: float, size: float) -> int:
    """Enough for a test with this share of the weight to reject on its own."""
    return 1000 * math.ceil(_FLOOR_RANKS / share / size / 1000 - 1e-9)
