"""The loss under which a quantile is the best forecast."""

from typing import Any

import numpy as np


def quantile_loss(observed: Any, forecast: Any, level: Any) -> np.ndarray:
    """u (level - 1{u < 0}), with u = observed - forecast."""
    error = np.asarray(observed) - np.asarray(forecast)
    return error * (np.asarray(level) - (error < 0))
