"""Tests of equal mean scores, from the equal-weighted cosine transform of their differences.

Lazarus, Lewis, Stock and Watson (2018), "HAR inference: recommendations for practice".
"""

import numpy as np
from scipy.special import stdtr

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.families.family import MIN_DATES

_ROUNDING = 1e-12


def require_dates(dates: int, overlap: int) -> None:
    if dates < (needed := max(MIN_DATES, 3 * overlap)):
        why = f" for errors that overlap over {overlap}" * (needed > MIN_DATES)
        message = f"Too few dates: the models share {dates}, and a test needs {needed}{why}."
        raise ForecheckError(message, code=TOO_FEW_DATES)


def cosine_terms(values: np.ndarray, overlap: int) -> np.ndarray:
    """Z(0) to Z(B) along the last axis. Under the null they are nearly independent and alike."""
    from scipy.fft import dct  # slow to import, and most checks have one model

    dates = values.shape[-1]
    count = max(2, min(int(0.4 * dates ** (2 / 3) + 1e-9), dates // overlap))
    return dct(values, norm="ortho")[..., : count + 1]


def pair_directions(scores: np.ndarray, overlap: int) -> np.ndarray:
    """[i, j, term]: the terms of i's scores less j's, of length 1; or 0 for identical scores."""
    terms = cosine_terms(scores, overlap)
    gaps = terms[:, None] - terms
    lengths = np.sqrt(np.einsum("ijk,ijk->ij", gaps, gaps))
    same = lengths <= _ROUNDING * np.abs(scores).mean() * np.sqrt(scores.shape[1])
    return gaps / np.where(same, np.inf, lengths)[..., None]


def t_statistics(directions: np.ndarray) -> np.ndarray:
    noise = np.sqrt(np.mean(directions[..., 1:] ** 2, axis=-1))
    return directions[..., 0] / np.maximum(noise, 1e-15)


def better_pvalues(directions: np.ndarray) -> np.ndarray:
    """[i, j]: one-sided, for the claim that i scores lower than j."""
    pvalues = stdtr(directions.shape[-1] - 1, t_statistics(directions))
    return np.where(directions.any(axis=-1), pvalues, 1.0)


def standard_error(differences: np.ndarray, overlap: int, method: str) -> tuple[float, int]:
    """Of their mean, and its degrees of freedom. `hln` is Harvey, Leybourne and Newbold's."""
    n, k = len(differences), overlap
    if method == "cosine":
        terms = cosine_terms(differences, k)[1:]
        return float(np.sqrt(np.mean(terms**2) / n)), len(terms)
    centred = differences - differences.mean()
    covariances = np.array([centred[lag:] @ centred[: n - lag] for lag in range(k)]) / n
    if (variance := 2 * covariances.sum() - covariances[0]) <= 0:
        variance = 2 * covariances @ (1 - np.arange(k) / k) - covariances[0]
    return float(np.sqrt(max(variance, 0) / (n + 1 - 2 * k + k * (k - 1) / n))), n - 1
