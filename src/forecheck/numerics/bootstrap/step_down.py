"""P-values that allow for many tests."""

from typing import Any

import numpy as np

_TIE = 1e-9  # statistics this close, in proportion, differ only by rounding


def rank_pvalues(statistics: np.ndarray) -> np.ndarray:
    """For each of some non-negative statistics, the share of them that is at least as large."""
    smaller = np.searchsorted(np.sort(statistics), statistics * (1 - _TIE))
    return 1 - smaller / len(statistics)


def step_down_pvalues(statistics: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Romano and Wolf's (2005) adjusted p-values, which control the family-wise error.

    `draws` is [draw, statistic]. Each statistic meets the draws' maximum over itself and all
    smaller statistics, so they must be on a common scale.
    """
    order = np.argsort(statistics, kind="stable")
    largest = np.maximum.accumulate(draws[:, order], axis=1)
    pvalues = (1 + (largest >= statistics[order] * (1 - _TIE)).sum(axis=0)) / (1 + len(draws))
    adjusted = np.empty(len(statistics))
    adjusted[order] = np.maximum.accumulate(pvalues[::-1])[::-1]
    return adjusted


def holm_pvalues(pvalues: Any) -> np.ndarray:
    """Holm's (1979) adjusted p-values, for tests without common draws. NaN is no test."""
    pvalues = np.asarray(pvalues, float)
    order = np.argsort(pvalues)[: np.count_nonzero(~np.isnan(pvalues))]
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
