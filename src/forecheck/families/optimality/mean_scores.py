"""Errors of mean forecasts on a common scale, and the test of their sum."""

import numpy as np
import pandas as pd

from forecheck.families.optimality.samples import HorizonSample

_HALF_LIFE = _FIRST_ROWS = 10


def error_weights(sample: HorizonSample, short: HorizonSample) -> np.ndarray:
    """One over the recent size of the shortest horizon's errors, as each origin knew it."""
    sizes = np.abs(short.observed - short.centre)
    running = pd.Series(sizes).ewm(halflife=_HALF_LIFE).mean().to_numpy(copy=True)
    running[:_FIRST_ROWS] = sizes[:_FIRST_ROWS].mean()
    scale = np.nan_to_num(sample.known_of(short, running), nan=running[0])
    return np.divide(1, scale, out=np.zeros(len(scale)), where=scale > 0)


def sum_z(terms: np.ndarray, inflation: float = 1.0) -> float:
    """The t ratio with an uncentred variance, or Hall's (1992) correction for skew if smaller."""
    if not terms.any():
        return 0.0
    terms = terms / np.abs(terms).max()
    z, centred = terms.sum() / np.sqrt(inflation * terms @ terms), terms - terms.mean()
    spread = centred @ centred
    skew = (centred**3).sum() / spread**1.5 if spread > 1e-20 else 0.0
    corrected = z + skew * z**2 / 3 + skew**2 * z**3 / 27 + skew / 6
    return float(min(z, corrected, key=abs)) if z * corrected > 0 else 0.0
