"""The tests of one variant."""

from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.core.result import Result, bootstrap_pvalue
from forecheck.families.autocalibration.function import autocalibration
from forecheck.families.backtest.function import backtest
from forecheck.families.loss_monotonicity.function import loss_monotonicity
from forecheck.families.monitor.function import monitor
from forecheck.families.optimality.function import optimality
from forecheck.families.quantile_mz.function import QuantileMZResult
from forecheck.families.recalibration.decomposition import decompose_loss
from forecheck.studies.tables import cell_rows, draw_rows, result_rows


def evaluate(
    forecasts: pd.DataFrame, *, variant: str, cumulative: bool, **bootstrap: Any
) -> dict[str, pd.DataFrame]:
    table = Forecasts(forecasts)
    calibration = autocalibration(table, **bootstrap)
    paper = calibration.paper
    results: list[Result] = [paper, calibration, optimality(table)]
    if len(table.horizons) > 1 and not cumulative:
        results.append(loss_monotonicity(table, **bootstrap))
    if len(table.series) > 1:
        return {"tests": result_rows(results, "finance", variant)}
    dates = forecasts["date"]
    sample = {"variant": variant, "series": paper.series, "first": dates.min(), "last": dates.max()}
    tables = {"samples": pd.DataFrame([sample]), "cells": cell_rows(results[:2], variant)}
    if variant in ("main", "extended"):
        results.append(backtest(table, seed=bootstrap["seed"]))
        tables["backtests"] = cell_rows(results[-1:], variant)
        tables["loss"] = decompose_loss(table).assign(variant=variant)
        tables["subsets"] = subset_tests(paper).assign(variant=variant, series=paper.series)
        tables["draws"] = draw_rows([paper], variant)
        results.append(monitor(table))
    return {"tests": result_rows(results, "finance", variant), **tables}


def subset_tests(result: QuantileMZResult) -> pd.DataFrame:
    """The test of each cell, each horizon, each level and all: sums of the same terms."""
    cells, rows = result.cells, []
    for horizon in [*cells["horizon"].unique(), None]:
        for level in [*cells["level"].unique(), None]:
            chosen = (cells["horizon"] == horizon) | (horizon is None)
            chosen &= (cells["level"] == level) | (level is None)
            statistic = cells["contribution"][chosen].sum()
            rows.append(
                {
                    "horizon": "all" if horizon is None else str(horizon),
                    "level": "all" if level is None else f"{level:g}",
                    "contribution": statistic,
                    "pvalue": bootstrap_pvalue(statistic, result.cell_draws[:, chosen].sum(axis=1)),
                }
            )
    return pd.DataFrame(rows)
