"""The tests of one variant: each series alone, all jointly, and each augmented by the others."""

from dataclasses import replace
from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.core.notes import Note
from forecheck.core.result import Result
from forecheck.families.autocalibration.function import autocalibration
from forecheck.families.backtest.function import backtest
from forecheck.families.loss_monotonicity.function import loss_monotonicity
from forecheck.families.optimality.function import optimality
from forecheck.families.quantile_mz.function import quantile_mz
from forecheck.families.recalibration.decomposition import decompose_loss
from forecheck.studies.macro.series import period_means, prepare
from forecheck.studies.tables import cell_rows, draw_rows, result_rows


def evaluate(
    forecasts: pd.DataFrame,
    data: dict[str, pd.DataFrame],
    *,
    variant: str,
    series: list[str],
    transforms: dict[str, str],
    frequency: str,
    start: str,
    **bootstrap: Any,
) -> dict[str, pd.DataFrame]:
    everything = Forecasts(forecasts)
    alone = {name: everything.select(series=name) for name in series if name in everything.series}
    results: list[Result] = []
    for table in [*[everything] * (len(alone) > 1), *alone.values()]:
        calibration = autocalibration(table, **bootstrap)
        results += [calibration.paper, calibration, optimality(table)]
        if len(table.horizons) > 1:
            results.append(loss_monotonicity(table, **bootstrap))
    backtests = [backtest(table, seed=bootstrap["seed"]) for table in alone.values()]

    outcomes = pd.DataFrame(
        {name: prepare(data[name], frequency, transforms[name], name) for name in series}
    )
    first_only = []
    for name, table in alone.items() if len(series) > 1 else ():
        others = outcomes.drop(columns=name)
        results.append(_augmented(table, others, bootstrap))
        if variant == "main":  # what the published Table 8 reports
            first_only.append(_augmented(table, others.iloc[:, :1], bootstrap))

    by_cell = [r for r in results if r.series != "joint" and "intercept" in r.cells]
    tests = [result_rows([*results, *backtests], "macro", variant)]
    draws = [draw_rows([r for r in results if r.test.endswith("_mz")], variant)]
    if first_only:
        tests.append(result_rows(first_only, "macro", "first_regressor"))
        draws.append(draw_rows(first_only, "first_regressor"))
    return {
        "tests": pd.concat(tests),
        "draws": pd.concat(draws),
        "cells": cell_rows(by_cell, variant),
        "backtests": cell_rows(backtests, variant),
        "loss": decompose_loss(everything).assign(variant=variant),
        "holes": _holes(data, frequency, start).assign(variant=variant),
    }


def _augmented(forecasts: Forecasts, others: pd.DataFrame, bootstrap: dict[str, Any]) -> Result:
    """Real data has holes, so leave out the dates whose origins the regressors miss."""
    table = forecasts.to_frame()
    missed = ~table["origin"].isin(others.dropna().index)
    table.loc[missed, "forecast"] = float("nan")
    result = quantile_mz(Forecasts(table), others, **bootstrap)
    note = f"The regressors miss an origin of {table['date'][missed].nunique()} of those dates."
    return replace(result, notes=(*result.notes, Note(note))) if missed.any() else result


def _holes(data: dict[str, pd.DataFrame], frequency: str, start: str) -> pd.DataFrame:
    """The periods of the sample that have no value, or are covered only in part."""
    rows = []
    for name, frame in data.items():
        means = period_means(frame, frequency, name).loc[start:]
        rows += [(name, date, date == means.index[-1]) for date in means.index[means.isna()]]
    holes = pd.DataFrame(rows, columns=["series", "date", "incomplete"])
    return holes.astype({"series": "str", "date": "datetime64[us]", "incomplete": bool})
