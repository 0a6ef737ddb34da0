"""Wolak's (1989) test that several means are all at least zero."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.families.horizon_bounds.cone_projection import project_rows
from forecheck.families.horizon_bounds.orthogonality import SingularError, wald_tail
from forecheck.numerics.compiled import kernel
from forecheck.numerics.gmm.small_matrices import factorise
from forecheck.numerics.long_run_variance import long_run_covariance, long_run_variances


@dataclass(frozen=True)
class Inequalities:
    """The distance of the sample means from the null, and the correlation of those means."""

    statistic: float
    correlation: np.ndarray

    def tails(self, freedom: float | None = None) -> np.ndarray:
        """P(a larger statistic), given that 0, 1, ... of the constraints bind.

        These are chi-squared tails, or Hotelling's if the covariance has `freedom` degrees.
        """
        tails = np.zeros(len(self.correlation) + 1)
        tails[1:] = wald_tail(self.statistic, np.arange(1, len(tails)), freedom)
        return tails

    def pvalue(self, normals: np.ndarray, freedom: float | None = None) -> float:
        """The mixture of the tails, with weights simulated from `normals[draw, constraint]`."""
        return float(self.tails(freedom)[self._binding(normals, self._root())].mean())

    def pvalue_for_decisions(self, normals: np.ndarray, sizes: Sequence[float]) -> float:
        """A p-value that is only as precise as the decisions at `sizes` need.

        Kodde and Palm's (1986) bounds hold for any weights and settle most. For the rest, the
        draws grow until the estimate is four standard errors from every size, or run out.
        """
        if self.statistic == 0:
            return 1.0 if len(self.correlation) > 1 else 0.5
        tails = self.tails()
        low, high = tails.item(1) / 2, (tails.item(-2) + tails.item(-1)) / 2
        open_sizes = [size for size in sizes if low <= size < high]
        if not open_sizes:
            return high
        root, found = self._root(), np.empty(0)
        while len(found) < len(normals):
            more = normals[len(found) : max(32, 3 * len(found))]
            found = np.concatenate([found, tails[self._binding(more, root)]])
            estimate = float(found.sum()) / len(found)
            deviations = found - estimate
            margin = 4 * math.sqrt(deviations @ deviations) / len(found)
            if all(abs(estimate - size) > margin for size in open_sizes):
                break
        return min(max(estimate, low), high)

    def _root(self) -> np.ndarray:
        values, vectors = np.linalg.eigh(self.correlation)
        return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T

    def _binding(self, normals: np.ndarray, root: np.ndarray) -> np.ndarray:
        return project_rows(normals[:, : len(root)] @ root, self.correlation)[1]


def inequalities(terms: np.ndarray, lags: int) -> Inequalities:
    """For E[terms] >= 0, where `terms` is [date, constraint], with Newey and West's covariance."""
    terms = np.ascontiguousarray(terms)
    dates, size = terms.shape
    if dates <= size:
        raise ForecheckError(f"too few dates for {size} inequalities")
    statistic, correlation, constant, nearly_singular = _distance(terms, lags + 1.0)
    if constant:
        raise SingularError("the covariance is singular: one inequality is the same on all dates")
    # Nearly singular is ordinary, as far horizons hardly differ. The terms themselves tell that
    # from singular with twice the digits of their covariance.
    if nearly_singular:
        scale = np.sqrt(long_run_variances(terms, lags + 1.0))
        spread = np.linalg.svd((terms - terms.mean(axis=0)) / scale, compute_uv=False)
        if spread[-1] < 1e-12 * spread[0]:
            raise SingularError("the covariance is singular: one inequality repeats the others")
    if math.isnan(statistic):
        raise ForecheckError("the search for the nearest point of the null did not converge")
    return Inequalities(statistic, correlation)


@kernel
def _distance(terms: np.ndarray, bandwidth: float) -> tuple[float, np.ndarray, bool, bool]:
    """The statistic, the correlation, and whether a term is constant or nearly repeats others."""
    dates, size = terms.shape
    covariance = long_run_covariance(terms, bandwidth, True)
    ratios, correlation = np.empty((1, size)), np.empty((size, size))
    shifted = np.empty((size, size))  # has a Cholesky factor if no eigenvalue is below the shift
    for a in range(size):
        total, scale = 0.0, math.sqrt(covariance[a, a])
        for t in range(dates):
            total += terms[t, a]
        if scale <= 1e-10 * abs(total / dates):
            return np.nan, correlation, True, True
        ratios[0, a] = total / dates / scale * math.sqrt(dates)
        for b in range(size):
            correlation[a, b] = covariance[a, b] / math.sqrt(covariance[b, b]) / scale
            shifted[a, b] = correlation[a, b] - (1e-11 if a == b else 0.0)
    return project_rows(ratios, correlation)[0][0], correlation, False, not factorise(shifted)
