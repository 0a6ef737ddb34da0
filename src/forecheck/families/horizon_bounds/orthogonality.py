"""Wald tests that forecast errors are unrelated to what the forecaster knew.

A Mincer-Zarnowitz test of intercept 0 and slopes 1 is the test that all coefficients are 0 when
the error is regressed on the same columns. It does not depend on how those columns are mixed, so
every function takes an orthonormal basis of them.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc

from forecheck.core.errors import ForecheckError
from forecheck.numerics.compiled import inner_kernel, summing_kernel
from forecheck.numerics.long_run_variance import long_run_covariance


class SingularError(ForecheckError):
    """A covariance has no inverse. The caller may know why."""


def basis_with_constant(columns: np.ndarray) -> np.ndarray:
    """[date, rank]: orthonormal, spanning a constant and `columns`, less any redundant ones."""
    return _orthonormal(np.array(columns.T, float, order="C")).T


@summing_kernel
def _orthonormal(rows: np.ndarray) -> np.ndarray:
    """Gram-Schmidt, twice over, taking next the row of which most is left. It uses `rows` up."""
    size, dates = rows.shape
    basis, rank = np.empty((size + 1, dates)), 1
    for t in range(dates):
        basis[0, t] = dates**-0.5
    for row in range(size):
        length = _project_out(rows[row], basis[:0])
        left = _project_out(rows[row], basis[:1])
        for t in range(dates):
            rows[row, t] = rows[row, t] / left if left > 1e-12 * length else 0.0
    for _ in range(size):
        longest, most = -1, 1e-9
        for row in range(size):
            left = _project_out(rows[row], basis[rank - 1 : rank])
            if left > most:
                longest, most = row, left
        if longest < 0:
            break
        left = _project_out(rows[longest], basis[:rank])
        for t in range(dates):
            basis[rank, t], rows[longest, t] = rows[longest, t] / left, 0.0
        rank += 1
    return basis[:rank]


@inner_kernel
def _project_out(row: np.ndarray, basis: np.ndarray) -> float:
    """Take from `row` what lies along each row of `basis`. Returns the length that is left."""
    for j in range(len(basis)):
        overlap = 0.0
        for t in range(len(row)):
            overlap += row[t] * basis[j, t]
        for t in range(len(row)):
            row[t] -= overlap * basis[j, t]
    squares = 0.0
    for t in range(len(row)):
        squares += row[t] * row[t]
    return np.sqrt(squares)


def least_squares_wald(errors: np.ndarray, basis: np.ndarray, overlap: int = 0) -> float:
    """With errors of constant variance that are correlated up to `overlap` dates apart.

    Without overlap this is the plain OLS covariance. With it, no direction is given less than the
    OLS variance, because a truncated sum of autocovariances can be near zero or negative.
    """
    coefficients, residuals = _fit(errors, basis)
    squares, (dates, size) = residuals @ residuals, basis.shape
    if not overlap:
        return float(coefficients @ coefficients / squares * (dates - size))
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
    scores = np.concatenate(
        [basis * fit[1][:, None] for (_, basis), fit in zip(equations, fits, strict=True)], axis=1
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
