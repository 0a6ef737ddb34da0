"""Iterated GMM for the asymmetry of a loss function (Elliott, Komunjer and Timmermann, 2005)."""

import numpy as np

from forecheck.numerics.compiled import kernel
from forecheck.numerics.gmm.small_matrices import factorise, whiten
from forecheck.numerics.long_run_variance import long_run_covariance

CONVERGED, SINGULAR_COVARIANCE, NO_FIXED_POINT = range(3)
MAX_ROUNDS = 1000
_PLAIN_ROUNDS = 50


@kernel
def estimate_asymmetry(
    errors: np.ndarray, instruments: np.ndarray, power: int, bandwidth: float
) -> tuple[float, float, float, int]:
    """The asymmetry α, its standard error, J and a status, for instruments [instrument, date].

    The moments are v (1(e < 0) - α) |e|^(power - 1) = g - α h. Their uncentred covariance is a
    quadratic in α, so the data is read once however many rounds it takes.
    """
    size, dates = instruments.shape
    parts, means = np.empty((dates, 2 * size)), np.zeros(2 * size)
    for t in range(dates):
        weight = abs(errors[t]) if power == 2 else 1.0
        for a in range(size):
            whole = weight * instruments[a, t]
            below = whole if errors[t] < 0 else 0.0
            parts[t, a], parts[t, size + a] = below, whole
            means[a] += below / dates
            means[size + a] += whole / dates
    blocks = long_run_covariance(parts, bandwidth, False)
    factor, g, h = np.eye(size), np.empty(size), np.empty(size)
    alpha, pace, rising, falling = 0.0, 1.0, np.nan, np.nan
    for done in range(MAX_ROUNDS):
        for a in range(size):
            g[a], h[a] = means[a], means[size + a]
        whiten(factor, g)
        whiten(factor, h)
        cross, information = 0.0, 0.0
        for a in range(size):
            cross += g[a] * h[a]
            information += h[a] * h[a]
        move = cross / information - alpha
        if done > 0 and abs(move) < 1e-10:
            distance = 0.0
            for a in range(size):
                distance += (g[a] - alpha * h[a]) ** 2
            return alpha, 1 / np.sqrt(dates * information), dates * distance, CONVERGED
        if done > 0 and move > 0:
            rising = alpha
        elif done > 0:
            falling = alpha
        # Rounds that circle the fixed point or crawl towards it give way to bisection.
        if done < _PLAIN_ROUNDS:
            alpha += move
        elif np.isnan(rising + falling):
            pace *= 1.5
            alpha += min(max(pace * move, -0.02), 0.02)
        else:
            alpha = (rising + falling) / 2
        for a in range(size):
            for b in range(a + 1):
                mixed = blocks[a, size + b] + blocks[size + a, b]
                factor[a, b] = blocks[a, b] - alpha * (mixed - alpha * blocks[size + a, size + b])
        if not factorise(factor):
            return np.nan, np.nan, np.nan, SINGULAR_COVARIANCE
    return np.nan, np.nan, np.nan, NO_FIXED_POINT


def symmetry_scores(
    errors: np.ndarray, instruments: np.ndarray, power: int, bandwidth: float
) -> tuple[float, float]:
    """The score t statistic for α = 1/2, and J at α = 1/2, both with the covariance at α = 1/2."""
    whole = instruments * np.abs(errors) ** (power - 1)
    moments = np.ascontiguousarray((whole * ((errors < 0) - 0.5)).T)
    mean, slope = moments.mean(axis=0), whole.mean(axis=1)
    weights = len(errors) * np.linalg.inv(long_run_covariance(moments, bandwidth, False))
    return slope @ weights @ mean / np.sqrt(slope @ weights @ slope), mean @ weights @ mean
