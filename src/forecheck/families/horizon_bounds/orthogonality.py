"""Wald tests that forecast errors are unrelated to what the forecaster knew.

A Mincer-Zarnowitz test of intercept 0 and slopes 1 is the test that all coefficients are 0 when
the error is regressed on the same columns. It does not depend on how those columns are mixed, so
every function takes an orthonormal basis of them.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc

from forecheck.core.errors import ForecheckError
from forecheck.numerics.long_run_variance import long_run_covariance


class SingularError(ForecheckError):
    """A covariance has no inverse. The caller may know why."""


def basis_with_constant(columns: np.ndarray) -> np.ndarray:
    """[date, rank]: orthonormal, spanning a constant and `columns`, less any redundant ones."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > 1e-12 * np.linalg.norm(columns, axis=0)
    vectors, values, _ = np.linalg.svd(centred[:, varies] / lengths[varies], full_matrices=False)
    return np.column_stack([np.full(len(columns), len(columns) ** -0.5), vectors[:, values > 1e-9]])


def least_squares_wald(errors: np.ndarray, basis: np.ndarray, overlap: int = 0) -> float:
    """With errors of constant variance that are correlated up to `overlap` dates apart.

    Without overlap this is the plain OLS covariance. With it, no direction is given less than the
    OLS variance, because a truncated sum of autocovariances can be near zero or negative.
    """
    coefficients, residuals = _fit(errors, basis)
    squares, (dates, size) = residuals @ residuals, basis.shape
    inflation = np.eye(size)
    for lag in range(1, overlap + 1):
        products = basis[lag:].T @ basis[:-lag]
        inflation += (residuals[lag:] @ residuals[:-lag]) / squares * (products + products.T)
    values, vectors = np.linalg.eigh(inflation)
    return float(
        ((coefficients @ vectors) ** 2 / np.maximum(values, 1)).sum() / squares * (dates - size)
    )


def newey_west_wald(equations: Sequence[tuple[np.ndarray, np.ndarray]], lags: int) -> float:
    """Jointly for several (errors, basis), with Newey and West's sandwich covariance."""
    fits = [_fit(errors, basis) for errors, basis in equations]
    scores = np.hstack(
        [basis * fit[1][:, None] for (_, basis), fit in zip(equations, fits, strict=True)]
    )
    covariance = len(scores) * long_run_covariance(np.ascontiguousarray(scores), lags + 1.0, False)
    scale = np.sqrt(covariance.diagonal())
    if scale.min() > 0:
        values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
        if values[0] > 1e-12:
            ratios = np.concatenate([fit[0] for fit in fits]) / scale
            return float(((ratios @ vectors) ** 2 / values).sum())
    raise SingularError("the covariance of the coefficients is singular")


def newey_west_score(errors: np.ndarray, basis: np.ndarray, lags: int) -> float:
    """With the covariance under the null, which fitting a few large errors cannot shrink."""
    scores = np.ascontiguousarray(basis * errors[:, None])
    total, covariance = scores.sum(axis=0), long_run_covariance(scores, lags + 1.0, False)
    return float(total @ np.linalg.pinv(len(scores) * covariance, hermitian=True) @ total)


def bartlett_freedom(dates: int, lags: int) -> float:
    """The degrees of freedom of a Newey-West covariance: dates over the sum of squared weights."""
    width = lags + 1
    return dates * 3 * width / (2 * width**2 + 1)


def wald_tail(statistic: float, size: np.ndarray | int, freedom: float | None) -> np.ndarray:
    """Chi-squared, or Hotelling's T² if the covariance has only `freedom` degrees of freedom."""
    if freedom is None:
        return np.asarray(chdtrc(size, statistic))
    if np.max(size) > freedom:
        raise ForecheckError(
            f"too few dates for {np.max(size)} restrictions on forecasts that overlap this much"
        )
    left = freedom - size + 1
    return np.asarray(fdtrc(size, left, statistic * left / (freedom * size)))


def _fit(errors: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    dates, size = basis.shape
    if dates < 2 * size:
        raise ForecheckError(f"too few dates for {size} coefficients")
    coefficients = errors @ basis
    residuals = errors - basis @ coefficients
    if residuals @ residuals <= 1e-20 * (errors @ errors):
        raise SingularError("the regression fits exactly, so it has no error variance")
    return coefficients, residuals
