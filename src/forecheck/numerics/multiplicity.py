"""One p-value from many tests, some of which matter more than others."""

import numpy as np
from numpy.typing import ArrayLike


def simes_terms(pvalues: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """Each p-value over the share of the weight that it and all smaller ones hold."""
    given = np.asarray(pvalues, float)
    order = np.argsort(given)
    totals = np.cumsum(
        np.ones(len(given)) if weights is None else np.asarray(weights, float)[order]
    )
    held = totals[np.searchsorted(given[order], given, "right") - 1]
    return np.asarray(given * totals[-1:] / held)


def simes(pvalues: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The p-value of the null that all hold. With equal weights, the least of m p(k) / k.

    It is valid for tests that are independent or, as tests on the same data tend to be, positively
    dependent. Unlike Bonferroni's, it hears many tests that each reach only the floor of their
    bootstrap or of their few dates. Simes (1986); Benjamini and Hochberg (1997); Sarkar (1998).
    """
    terms = simes_terms(pvalues, weights)
    return float(terms.min()) if len(terms) else np.nan


def simes_by_group(groups: np.ndarray, pvalues: ArrayLike, weights: ArrayLike) -> np.ndarray:
    """`simes` of each of the groups 0, 1, ..., none of which may be empty."""
    order = np.lexsort((np.asarray(pvalues), groups))
    groups, rising = groups[order], np.asarray(pvalues, float)[order]
    totals = np.cumsum(np.asarray(weights, float)[order])
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    held = totals - np.append(0, totals)[firsts][groups]
    return np.minimum.reduceat(rising * np.maximum.reduceat(held, firsts)[groups] / held, firsts)
