"""Proper scores of single forecasts. Lower is better.

Each gives [score, over-prediction, under-prediction], and dispersion is the rest of the score.
"""

import numpy as np

from forecheck.core.draws import Draws


def point_scores(forecast: np.ndarray, observed: np.ndarray, power: int) -> np.ndarray:
    score = np.abs(forecast - observed) ** power
    return np.array([score, score * (forecast > observed), score * (forecast < observed)])


def quantile_losses(
    forecast: np.ndarray, observed: np.ndarray, level: np.ndarray, *, symmetric: bool
) -> np.ndarray:
    """With `symmetric` levels, their mean splits as the weighted interval score does."""
    high, low = np.maximum(forecast - observed, 0), np.maximum(observed - forecast, 0)
    loss = (1 - level) * high + level * low
    over = (np.sign(0.5 - level) + 1) / 2 if symmetric else 1 - level
    return np.array([loss, over * high, (1 - over) * low])


def crps(draws: Draws, *, fair: bool) -> np.ndarray:
    """Its dispersion is the score that the median would get as the outcome."""
    values, counts = draws.values, draws.counts
    observed, median = draws.targets["observed"].to_numpy(), draws.quantiles(np.array([0.5]))[:, 0]
    weights = 2 * np.arange(1, values.shape[1] + 1) - counts[:, None] - 1
    spread = np.nansum(weights * values, axis=1) / (counts * np.maximum(counts - fair, 1))
    missed, least = (
        np.nansum(abs(values - y[:, None]), axis=1) / counts for y in (observed, median)
    )
    excess = missed - least
    return np.array([missed - spread, excess * (observed < median), excess * (observed > median)])


def fz0(
    forecast: np.ndarray, shortfall: np.ndarray, observed: np.ndarray, level: np.ndarray
) -> np.ndarray:
    """Patton, Ziegel and Chen (2019). It has no split, and needs a shortfall that is a loss."""
    sign, tail = np.where(level > 0.5, -1, 1), np.minimum(level, 1 - level)
    q, e, y = sign * forecast, sign * shortfall, sign * observed
    score = q / e - np.maximum(q - y, 0) / (tail * e) + np.log(-e) - 1
    return np.array([score, np.nan * score, np.nan * score])
