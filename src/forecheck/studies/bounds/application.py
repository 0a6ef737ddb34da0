"""The bounds on real forecasts: the Greenbook's, or else the QADL medians."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.families.horizon_bounds.function import horizon_bounds
from forecheck.studies.bounds.greenbook import line_up, read_books
from forecheck.studies.headline import with_headline
from forecheck.studies.tables import cell_rows, result_rows


def evaluate_greenbook(
    path: Path,
    sheets: Mapping[str, str],
    variants: Mapping[str, Mapping[str, Any]],
    draws: int,
    seed: int,
    **sample: Any,
) -> dict[str, pd.DataFrame]:
    books = read_books(path, sheets)
    tables = {
        variant: line_up(books, **{**sample, **changes})
        for variant, changes in {"main": {}, **variants}.items()
    }
    return _evaluate(tables, draws, seed)


def evaluate_medians(forecasts: pd.DataFrame, draws: int, seed: int) -> dict[str, pd.DataFrame]:
    return _evaluate({"main": forecasts}, draws, seed)


def _evaluate(tables: Mapping[str, pd.DataFrame], draws: int, seed: int) -> dict[str, pd.DataFrame]:
    """Each sample by the paper's method, and by ours as the variant `<sample>_robust`."""
    tests, cells, moments = [], [], []
    for sample, table in tables.items():
        forecasts = Forecasts(table)
        robust = "robust" if sample == "main" else f"{sample}_robust"
        for variant, method in ((sample, "paper"), (robust, "robust")):
            results = [
                horizon_bounds(forecasts.select(series=name), method=method, draws=draws, seed=seed)
                for name in table["series"].unique()
            ]
            tests.append(result_rows(results, "bounds", variant))
            cells.append(cell_rows(results, variant))
            if variant == "main":
                moments = [result.moments for result in results]
    frames = {"tests": tests, "cells": cells, "moments": moments}
    stacked = {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}
    return with_headline(stacked, Forecasts(tables["main"]), "bounds")
