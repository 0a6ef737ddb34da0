"""Results to the rows that the pipeline stores."""

from collections.abc import Iterable

import pandas as pd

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
