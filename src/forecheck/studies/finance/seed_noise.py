"""The main variant on other seeds.

Each forecast is a quantile of random paths, so every number in the tables is a simulated one.
"""

from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.families.quantile_mz.function import quantile_mz
from forecheck.studies.finance.evaluation import subset_tests
from forecheck.studies.finance.forecasts import make_forecasts
from forecheck.studies.finance.printed import printed_numbers


def rerun(
    prices: pd.DataFrame, *, seeds: list[int], model: dict[str, Any], **bootstrap: Any
) -> pd.DataFrame:
    """Forecast and test anew with each seed."""
    runs = []
    for seed in seeds:
        forecasts = Forecasts(make_forecasts(prices, **model, seed=seed))
        result = quantile_mz(forecasts, **bootstrap, seed=seed)
        numbers = printed_numbers(result.to_frame(), result.cells, subset_tests(result))
        runs.append(numbers.assign(seed=seed))
    return pd.concat(runs, ignore_index=True)
