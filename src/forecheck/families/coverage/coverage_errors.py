"""Conditional coverage errors of interval forecasts, published and repaired.

Arrays are [date, ..., interval]. An open end of an interval is an infinite quantile.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from forecheck.families.coverage.neighbours import Neighbourhood


@dataclass(frozen=True)
class CoverageErrors:
    """Each array but `hits` is zero on the dates that are trimmed."""

    hits: np.ndarray
    errors: np.ndarray  # conditional coverage less the nominal
    losses: np.ndarray  # each date's estimate of the squared error
    influence: np.ndarray  # each date's term in the linear expansion of the mean loss
    neighbours: np.ndarray | None = None  # [date]: how many, where a date can lack them

    @classmethod
    def side_by_side(cls, models: Sequence[Self]) -> Self:
        """Several models' errors in one neighbourhood, as arrays [date, column]."""
        arrays = {
            name: np.hstack([getattr(model, name).reshape(len(model.hits), -1) for model in models])
            for name in ("hits", "errors", "losses", "influence")
        }
        return cls(**arrays, neighbours=models[0].neighbours)


def interval_hits(outcomes: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return (lower < outcomes) & (outcomes <= upper)


def repaired_errors(near: Neighbourhood, hits: np.ndarray, nominal: np.ndarray) -> CoverageErrors:
    """Coverage is the neighbours' own hit rate. `near` must leave each date itself out.

    The loss multiplies the neighbours' error by the date's own, whose noises are independent.
    Squaring the first would add its variance, which differs between the models.
    """
    coverage, neighbours = near.means(hits)
    kept = _by_date(near.central() & (neighbours > 0), hits)
    errors = (coverage - nominal) * _by_date(neighbours > 0, hits)
    influence, trimmed = _influence(errors, hits - coverage), kept * errors
    return CoverageErrors(hits, trimmed, trimmed * (hits - nominal), kept * influence, neighbours)


def published_errors(
    near: Neighbourhood, hits: np.ndarray, coverage: np.ndarray, nominal: np.ndarray
) -> CoverageErrors:
    """`coverage` is the share of the neighbours' outcomes that lie in each date's own interval."""
    kept, errors = _by_date(near.central(), hits), coverage - nominal
    influence, trimmed = _influence(errors, hits - coverage), kept * errors
    return CoverageErrors(hits, trimmed, trimmed * trimmed, kept * influence)


def _influence(errors: np.ndarray, surprises: np.ndarray) -> np.ndarray:
    squares = errors**2
    return squares - squares.sum(axis=0) / len(squares) + 2 * errors * surprises


def _by_date(flags: np.ndarray, like: np.ndarray) -> np.ndarray:
    return flags.astype(float).reshape((-1,) + (1,) * (like.ndim - 1))
