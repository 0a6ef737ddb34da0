"""Quantile loss split into its causes, and the reliability curve behind the split."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.histories import MODEL_CELL, forecast_table, rows_by_cell
from forecheck.families.recalibration.isotonic import isotonic_quantiles
from forecheck.numerics.quantile.loss import quantile_loss


def decompose_loss(forecasts: Forecasts) -> pd.DataFrame:
    """loss = miscalibration - discrimination + uncertainty, for each model and cell.

    Each cell uses all its `nobs` dates with an outcome. `uncertainty` is the mean quantile loss of
    the best constant forecast. `miscalibration` is what the best non-decreasing function of the
    forecasts would save, and `discrimination` is what that function saves over the constant.
    The function is fitted in sample, so both are above zero even for optimal or useless forecasts.

    The CORP decomposition of Gneiting and Resin (2023), "Regression diagnostics meets forecast
    evaluation".

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> parts = fc.decompose_loss(too_high)
    >>> bool(parts["miscalibration"][0] > parts["loss"][0] / 4)
    True
    """
    table = forecast_table(checked_forecasts(forecasts), Kind.QUANTILE).dropna(subset="observed")
    forecast, observed, level = table[["forecast", "observed", "level"]].to_numpy().T
    cells = rows_by_cell(table)
    parts = [_parts(forecast[rows], observed[rows], level[rows[0]]) for rows in cells]
    names = ["nobs", "loss", "miscalibration", "discrimination", "uncertainty"]
    keys = table[MODEL_CELL].iloc[[rows[0] for rows in cells]].reset_index(drop=True)
    return keys.join(pd.DataFrame(parts, columns=names))


def reliability_curve(forecast: ArrayLike, observed: ArrayLike, level: float) -> pd.DataFrame:
    """For each distinct `forecast`, the `recalibrated` one: the quantile of outcomes that follow.

    Calibrated forecasts lie near the diagonal. Pairs with a missing value do not count, and
    `count` says how many stand behind each row. The curve is the non-decreasing function of the
    forecast that has the least quantile loss (Gneiting and Resin, 2023).

    >>> import forecheck as fc
    >>> fc.reliability_curve([1, 2, 3], [0, 5, 4], 0.75)["recalibrated"].tolist()
    [0.0, 5.0, 5.0]
    """
    forecast, observed = np.asarray(forecast, float), np.asarray(observed, float)
    if forecast.ndim != 1 or forecast.shape != observed.shape:
        raise ForecheckError(
            f"forecast and observed must be vectors of one length, not {forecast.shape} and "
            f"{observed.shape}."
        )
    if not 0 < level < 1:
        raise ForecheckError(f"level must be between 0 and 1, not {level!r}.")
    both = ~(np.isnan(forecast) | np.isnan(observed))
    if not both.any():
        raise ForecheckError("A reliability curve needs outcomes, and no forecast has one.")
    distinct, fitted, place = isotonic_quantiles(forecast[both], observed[both], float(level))
    return pd.DataFrame({"forecast": distinct, "recalibrated": fitted, "count": np.bincount(place)})


def _parts(forecast: np.ndarray, observed: np.ndarray, level: float) -> tuple[float, ...]:
    _, fitted, place = isotonic_quantiles(forecast, observed, level)
    rank = int(np.ceil(level * len(observed) - 1e-9)) - 1
    constant = np.partition(observed, rank)[rank]
    loss, least, uncertainty = (
        float(np.mean(quantile_loss(observed, values, level)))
        for values in (forecast, fitted[place], constant)
    )
    return len(observed), loss, max(loss - least, 0), max(uncertainty - least, 0), uncertainty
