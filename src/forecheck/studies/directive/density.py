"""The density of a state, drawn beneath the curves of the level."""

import numpy as np

from forecheck.core.presentation import Band

_HEIGHT = 0.2  # of the peak, on the level's axis


def density_band(values: np.ndarray, grid: np.ndarray, label: str) -> Band:
    """A Gaussian kernel estimate with Silverman's bandwidth."""
    low, high = np.quantile(values, [0.25, 0.75])
    spread = min(values.std(), (high - low) / 1.34) or values.std()
    width = 0.9 * spread * len(values) ** -0.2
    density = np.exp(-0.5 * ((grid[:, None] - values) / width) ** 2).sum(axis=1)
    return Band(grid, 0 * grid, _HEIGHT * density / density.max(), label, "grey", 0.35)
