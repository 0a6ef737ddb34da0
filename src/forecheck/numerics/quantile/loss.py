"""The loss under which a quantile is the best forecast."""

import numpy as np
from numpy.typing import ArrayLike


def quantile_loss(observed: ArrayLike, forecast: ArrayLike, level: ArrayLike) -> np.ndarray:
    """u (level - 1{u < 0}), with u = observed - forecast."""
    error = np.asarray(observed) - np.asarray(forecast)
    return error * (np.asarray(level) - (error < 0))
