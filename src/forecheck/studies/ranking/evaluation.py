"""Rank the models of each series, and test their shortfall where they have one."""

from collections import defaultdict
from functools import partial
from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.core.result import Result
from forecheck.families.ranking.function import rank_models
from forecheck.families.shortfall.function import shortfall_backtest
from forecheck.families.stability.function import stability
from forecheck.studies.tables import attempted_rows, cell_rows

BASEL = 0.025


def evaluate(*, forecasts: pd.DataFrame, benchmark: str, seed: int) -> dict[str, pd.DataFrame]:
    """The variant `main` ranks by the quantiles, and `shortfall` has what uses the shortfall."""
    everything, tables = Forecasts(forecasts), defaultdict(list)

    def record(variant: str, test: partial[Any]) -> Result | None:
        about = {"variant": variant, "test": test.func.__name__, "series": test.args[0].series[0]}
        result, row = attempted_rows(partial(test, seed=seed), "ranking", variant)
        tables["tests"].append(row)
        if result is None:
            return None
        cells = cell_rows([result], variant)
        tables["cells"].append(cells if "model" in cells else cells.assign(model=result.model))
        if result.curves is not None:
            curves = result.curves.drop(columns="series", errors="ignore")
            tables["curves"].append(curves.assign(**about))
        return result

    for series in everything.series:
        own = everything.select(series=series)
        if ranking := record("main", partial(rank_models, own, benchmark=benchmark, score="wis")):
            best = next(name for name in ranking.cells["model"] if name != benchmark)
            record("main", partial(stability, own, best, benchmark=benchmark, score="wis"))
        if "shortfall" in forecasts:
            tail = own.select(level=min(own.levels, key=lambda level: abs(level - BASEL)))
            record("shortfall", partial(rank_models, tail, benchmark=benchmark, score="fz0"))
            for model in tail.models:
                record("shortfall", partial(shortfall_backtest, tail.select(model=model)))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in tables.items()}
