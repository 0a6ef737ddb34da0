"""Quantile forecasts of returns by historical simulation."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from forecheck.core.errors import require_choice, require_count
from forecheck.core.forecasts import Forecasts
from forecheck.core.frames import Frame
from forecheck.forecasters.schemes import (
    Target,
    grid,
    history,
    return_origins,
    return_table,
    row_tails,
)


def historical_forecasts(
    returns: ArrayLike | Frame,
    *,
    window: int = 250,
    horizons: Sequence[int] = tuple(range(1, 11)),
    levels: Sequence[float] = (0.01, 0.025, 0.05),
    target: Target = "daily",
) -> Forecasts:
    """Historical simulation, the benchmark of Value-at-Risk (Pérignon and Smith, 2010).

    The forecast at level τ is the empirical τ-quantile of the last `window` returns, or with
    `target="cumulative"` of their overlapping sums over `horizon` days. Its `shortfall` is their
    mean beyond it.

    >>> import forecheck as fc, numpy as np
    >>> returns = np.random.default_rng(0).standard_t(6, 300) / 100
    >>> fc.historical_forecasts(returns, horizons=[1])
    <Forecasts: 50 dates, 1 models, 1 series, 1 horizons, 3 levels>
    """
    series, (steps, shares) = history(returns, "returns", holes=False), grid(horizons, levels)
    require_choice("target", target, ("daily", "cumulative"))
    days = steps if target == "cumulative" else np.ones_like(steps)
    known = return_origins(series, require_count("window", window, minimum=days[-1] + 1), steps)
    by_days = {}
    for length in set(days):
        sums = sliding_window_view(series.to_numpy(), length).sum(axis=1)
        recent = sliding_window_view(sums, window - length + 1)[known - window]
        by_days[length] = row_tails(recent, shares)
    quantiles = np.stack([by_days[length] for length in days], axis=1)
    return return_table(series, known, quantiles, steps, shares, target, "HS")
