import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri


@pytest.fixture(scope="session")
def ar_table():
    """Optimal forecasts of an AR(1) of variance one. With no levels they are its means."""

    def make(dates=120, horizons=(1, 2), levels=(0.25, 0.5, 0.75), seed=0, **names):
        y = np.zeros(dates + 50)
        for t, shock in enumerate(np.random.default_rng(seed).normal(0, 0.8, len(y) - 1), 1):
            y[t] = 0.6 * y[t - 1] + shock
        grid = np.meshgrid(range(50, len(y)), horizons, levels or [0.5])
        row, horizon, level = (axis.ravel() for axis in grid)
        weight = 0.6**horizon
        table = pd.DataFrame(
            {
                "date": pd.date_range("2000-01-01", periods=len(y), freq="MS")[row],
                "horizon": horizon,
                "level": level,
                "forecast": weight * y[row - horizon] + np.sqrt(1 - weight**2) * ndtri(level),
                "observed": y[row],
                **names,
            }
        )
        return table if levels else table.drop(columns="level")

    return make
