"""Quantile forecasts of returns by historical simulation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecheck.errors import require_choice, require_count
from forecheck.forecasters.schemes import (
    Target,
    grid,
    history,
    return_origins,
    return_table,
    row_quantiles,
)
from forecheck.forecasts import Forecasts


def historical_forecasts(
    returns: Any,
    *,
    window: int = 250,
    horizons: Sequence[int] = tuple(range(1, 11)),
    levels: Sequence[float] = (0.01, 0.025, 0.05),
    target: Target = "daily",
) -> Forecasts:
    """The empirical quantiles of the last `window` returns, or of their overlapping sums."""
    series, (steps, shares) = history(returns, "returns", holes=False), grid(horizons, levels)
    require_choice("target", target, ("daily", "cumulative"))
    days = steps if target == "cumulative" else np.ones_like(steps)
    known = return_origins(series, require_count("window", window, minimum=days[-1] + 1), steps)
    by_days = {}
    for length in set(days):
        sums = sliding_window_view(series.to_numpy(), length).sum(axis=1)
        recent = sliding_window_view(sums, window - length + 1)[known - window]
        by_days[length] = row_quantiles(recent, shares)
    quantiles = np.stack([by_days[length] for length in days], axis=1)
    return return_table(series, known, quantiles, steps, shares, target, "HS")
