"""The growth-at-risk application behind Tables 4 and 5. The source names no series: ours stand in.

Each model is a quantile autoregression of growth with one more predictor. NFCI is the benchmark.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from forecheck.families.coverage.fitted_models import compare_quantile_models
from forecheck.studies.coverage.comparisons import stored
from forecheck.studies.macro.series import period_means, prepare

_TARGETS = {"gdp": ("GDPC1", "quarterly"), "ip": ("INDPRO", "monthly")}
_MODELS = {name: ["growth", name] for name in ("NFCI", "SV", "GF", "TS", "HP")}
_VARIANTS = {  # mode and block length
    "main": ("published", 1),
    "block_2": ("published", 2),
    "block_5": ("published", 5),
    "repaired": ("repaired", None),
}


def evaluate(
    *,
    data: Mapping[str, pd.DataFrame],
    prices: pd.DataFrame,
    start: str,
    end: str,
    levels: list[float],
    horizons: Mapping[str, list[int]],
    draws: int,
    seed: int,
) -> Mapping[str, pd.DataFrame]:
    results = []
    for target, steps in horizons.items():
        known = predictors(data, prices, *_TARGETS[target]).loc[start:end]
        for horizon in steps:
            for variant, (mode, block_length) in _VARIANTS.items():
                result = compare_quantile_models(
                    known["growth"].rename(target),
                    known,
                    _MODELS,
                    levels=levels,
                    horizon=horizon,
                    mode=mode,
                    block_length=block_length,
                    draws=draws,
                    seed=seed,
                )
                results.append((variant, replace(result, series=f"{target}_{horizon}")))
    return stored(results)


def predictors(
    data: Mapping[str, pd.DataFrame], prices: pd.DataFrame, target: str, frequency: str
) -> pd.DataFrame:
    """The target's growth and the five models' further predictors, by period."""

    def level(name: str) -> pd.Series:
        return period_means(data[name], frequency, name)

    days = prices.dropna(subset="close")
    squares = days.assign(value=np.log(days["close"]).diff() ** 2)
    house_prices = prepare(data["USSTHPI"], "quarterly", "growth", "USSTHPI")
    if frequency == "monthly":  # A quarter counts from its last month until the next one's.
        house_prices = pd.concat([house_prices.shift(months, "MS") for months in (2, 3, 4)])
    return pd.DataFrame(
        {
            "growth": prepare(data[target], frequency, "growth", target),
            "NFCI": level("NFCI"),
            "SV": 0.5 * np.log(period_means(squares, frequency, "^GSPC")),
            "GF": level("IGREA"),
            "TS": level("GS10") - level("GS1"),
            "HP": house_prices.sort_index(),
        }
    )
