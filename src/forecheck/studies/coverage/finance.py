"""GARCH against GJR and historical simulation, given the return at the origin."""

from collections.abc import Mapping

import pandas as pd

from forecheck.studies.coverage.comparisons import each_benchmark, stored


def evaluate(*, forecasts: pd.DataFrame, draws: int, seed: int) -> Mapping[str, pd.DataFrame]:
    return stored(each_benchmark(forecasts, None, draws=draws, seed=seed))
