"""A user's forecasts, from a file or a frame."""

from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.errors import ForecheckError
from forecheck.forecasts import Forecasts


def read_forecasts(source: Any, observed: Any = None) -> Forecasts:
    """Read the forecast table from a frame, a CSV file or a Parquet file."""
    if observed is not None:
        raise ForecheckError("Put the outcomes in a column `observed` of the forecast table.")
    if isinstance(source, pd.DataFrame):
        return Forecasts(source)
    path = Path(source)
    if not path.is_file():
        raise ForecheckError(f"There is no file {path}.")
    if path.suffix == ".parquet":
        return Forecasts(pd.read_parquet(path))
    return Forecasts(pd.read_csv(path, dtype={"series": str, "model": str}))
