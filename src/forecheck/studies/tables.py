"""Results to the rows that the pipeline stores."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.result import Result


def result_rows(results: Iterable[Result], study: str, variant: str) -> pd.DataFrame:
    """Rows for tests.parquet."""
    rows = pd.concat([result.to_frame() for result in results], ignore_index=True)
    return rows.assign(study=study, variant=variant)[["study", "variant", *rows.columns]]


def cell_rows(results: Iterable[Result], variant: str) -> pd.DataFrame:
    """The results' cells, each row with its variant, test and series."""
    frames = [
        result.cells.assign(
            variant=variant, test=result.test, series=result.cells.get("series", result.series)
        )
        for result in results
    ]
    return pd.concat(frames, ignore_index=True)


def draw_rows(results: Iterable[Result], variant: str) -> pd.DataFrame:
    """The bootstrap's statistics, one row for each draw."""
    frames = [
        pd.DataFrame({"variant": variant, "test": r.test, "series": r.series, "statistic": r.draws})
        for r in results
    ]
    return pd.concat(frames, ignore_index=True)


def attempted_rows(test: partial[Any], study: str, variant: str) -> tuple[Any, pd.DataFrame]:
    """The result of a test of its first argument, and its row. Else None, and a row on why not."""
    try:
        result = test()
    except ForecheckError as error:
        forecasts = test.args[0]
        series = forecasts.series[0] if len(forecasts.series) == 1 else "joint"
        about = {"study": study, "variant": variant, "test": test.func.__name__, "series": series}
        untested = {"model": forecasts.models[0], "nobs": 0, "dropped": 0, "pvalue": float("nan")}
        return None, pd.DataFrame([about | untested | {"notes": f"Not tested. {error}"}])
    return result, result_rows([result], study, variant)
