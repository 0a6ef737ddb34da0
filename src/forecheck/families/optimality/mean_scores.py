"""Errors of mean forecasts on a common scale, and the test of their sum."""

import numpy as np
import pandas as pd

from forecheck.families.optimality.samples import HorizonSample

_HALF_LIFE = _FIRST_ROWS = 10


def error_weights(sample: HorizonSample, short: HorizonSample) -> np.ndarray:
    """One over the recent size of the shortest horizon's errors, as each origin knew it."""
    sizes = np.abs(short.observed - short.centre)  # [series, date]
    running = pd.DataFrame(sizes.T).ewm(halflife=_HALF_LIFE).mean().to_numpy(copy=True).T
    running[:, :_FIRST_ROWS] = sizes[:, :_FIRST_ROWS].mean(axis=1, keepdims=True)
    scale = sample.known_of(short, running)
    scale = np.where(np.isnan(scale), running[:, :1], scale)
    return np.divide(1, scale, out=np.zeros(scale.shape), where=scale > 0)


def sum_z(terms: np.ndarray, inflation: float | np.ndarray = 1.0) -> np.ndarray:
    """The t ratio with an uncentred variance, or Hall's (1992) correction for skew if smaller.

    The sum is over the last axis.
    """
    largest = np.abs(terms).max(axis=-1, keepdims=True)
    terms = terms / np.where(largest > 0, largest, 1)
    z = terms.sum(axis=-1) / np.sqrt(inflation * np.maximum(np.square(terms).sum(axis=-1), 1))
    centred = terms - terms.mean(axis=-1, keepdims=True)
    spread = np.square(centred).sum(axis=-1)
    skew = (centred**2 * centred).sum(axis=-1) / np.where(spread > 1e-20, spread**1.5, np.inf)
    corrected = z + skew * z**2 / 3 + skew**2 * z**3 / 27 + skew / 6
    return np.where(z * corrected > 0, np.where(abs(corrected) < abs(z), corrected, z), 0.0)
