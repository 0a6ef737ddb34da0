"""The main variant on other seeds.

Each forecast is a quantile of random paths, so every number in the tables is a simulated one.
"""

from typing import Any

import pandas as pd

from forecheck.families.quantile_mz.function import quantile_mz
from forecheck.studies.finance.evaluation import subset_tests
from forecheck.studies.finance.forecasts import forecasts_by_seed
from forecheck.studies.finance.printed import printed_numbers


def rerun(
    prices: pd.DataFrame, *, seeds: list[int], model: dict[str, Any], **bootstrap: Any
) -> pd.DataFrame:
    """Forecast and test anew with each seed."""
    runs = []
    for seed, forecasts in zip(seeds, forecasts_by_seed(prices, **model, seeds=seeds), strict=True):
        result = quantile_mz(forecasts, **bootstrap, seed=seed)
        numbers = printed_numbers(result.to_frame(), result.cells, subset_tests(result))
        runs.append(numbers.assign(seed=seed))
    return pd.concat(runs, ignore_index=True)
