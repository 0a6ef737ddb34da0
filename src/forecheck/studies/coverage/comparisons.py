"""Comparing the models of the pipeline's own forecasts, with each as the benchmark in turn."""

from collections.abc import Mapping, Sequence

import pandas as pd

from forecheck.core.forecasts import Forecasts
from forecheck.families.coverage.function import compare_coverage
from forecheck.families.coverage.result import CoverageResult
from forecheck.studies.tables import cell_rows, result_rows


def each_benchmark(
    table: pd.DataFrame, conditioning: pd.DataFrame | None, *, draws: int, seed: int
) -> list[tuple[str, CoverageResult]]:
    """By variant. In `main`, the benchmark is the table's first model."""
    forecasts = Forecasts(table)
    return [
        (
            f"benchmark_{model.lower()}" if place else "main",
            compare_coverage(forecasts, conditioning, model, draws=draws, seed=seed),
        )
        for place, model in enumerate(forecasts.models)
    ]


def stored(results: Sequence[tuple[str, CoverageResult]]) -> Mapping[str, pd.DataFrame]:
    """The frames of one job of tests. Curves do not depend on the variant."""
    return {
        "tests": pd.concat([result_rows([result], "coverage", name) for name, result in results]),
        "cells": pd.concat([cell_rows([result], name) for name, result in results]),
        "curves": pd.concat([result.curves for name, result in results if name == "main"]),
    }
