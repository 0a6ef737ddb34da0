"""QADL against the quantile autoregression, given the predictors of both at the origin."""

from collections.abc import Mapping

import pandas as pd

from forecheck.studies.coverage.comparisons import each_benchmark, stored
from forecheck.studies.macro.series import prepare


def evaluate(
    *,
    forecasts: pd.DataFrame,
    data: Mapping[str, pd.DataFrame],
    predictors: list[str],
    transforms: Mapping[str, str],
    frequency: str,
    draws: int,
    seed: int,
) -> Mapping[str, pd.DataFrame]:
    known = pd.DataFrame(
        {name: prepare(data[name], frequency, transforms[name], name) for name in data}
    )
    results = []
    for series, table in forecasts.groupby("series", sort=False):
        variables = [*(name for name in predictors if name != series), series]
        results += each_benchmark(table, known[variables], draws=draws, seed=seed)
    return stored(results)
