"""Quantile loss split into its causes, and the reliability curve behind the split."""

from typing import Any

import numpy as np
import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.evaluation.histories import MODEL_CELL, forecast_table, rows_by_cell
from forecheck.evaluation.quantile_loss import quantile_loss
from forecheck.forecasts import Forecasts
from forecheck.numerics.isotonic import isotonic_quantiles


def decompose_loss(forecasts: Forecasts) -> pd.DataFrame:
    """loss = miscalibration - discrimination + uncertainty, for each model and cell.

    Each cell uses all its `nobs` dates with an outcome. `uncertainty` is the mean quantile loss of
    the best constant forecast. `miscalibration` is what the best non-decreasing function of the
    forecasts would save, and `discrimination` is what that function saves over the constant.
    The function is fitted in sample, so both are above zero even for optimal or useless forecasts.

    The CORP decomposition of Gneiting and Resin (2023), "Regression diagnostics meets forecast
    evaluation".
    """
    table = forecast_table(forecasts, quantiles=True).dropna(subset="observed")
    forecast, observed, level = table[["forecast", "observed", "level"]].to_numpy().T
    cells = rows_by_cell(table)
    parts = [_parts(forecast[rows], observed[rows], level[rows[0]]) for rows in cells]
    names = ["nobs", "loss", "miscalibration", "discrimination", "uncertainty"]
    keys = table[MODEL_CELL].iloc[[rows[0] for rows in cells]].reset_index(drop=True)
    return keys.join(pd.DataFrame(parts, columns=names))


def reliability_curve(forecast: Any, observed: Any, level: float) -> pd.DataFrame:
    """For each distinct `forecast`, the `recalibrated` one: the quantile of outcomes that follow.

    Calibrated forecasts lie near the diagonal. Pairs with a missing value do not count, and
    `count` says how many stand behind each row.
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
