"""A user's frames and series as pandas', from polars and xarray too, which need not be there."""

from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from forecheck.core.calendar import as_dates
from forecheck.core.errors import ForecheckError


class Foreign(Protocol):
    """A frame, series or array of polars or xarray."""

    def to_pandas(self) -> object: ...


Frame: TypeAlias = pd.DataFrame | pd.Series | Foreign


def library_of(data: object) -> str:
    return type(data).__module__.partition(".")[0]


def as_pandas(data: Any) -> Any:
    """Anything that is not polars' or xarray's comes back as it is."""
    if library_of(data) == "polars":
        return (data.collect() if hasattr(data, "collect") else data).to_pandas()
    if library_of(data) == "xarray":
        return data.to_dataframe() if hasattr(data, "data_vars") else _from_array(data)
    return data


def as_table(data: Any) -> Any:
    """Like `as_pandas`, with xarray's coordinates as columns."""
    if library_of(data) != "xarray":
        return as_pandas(data)
    named = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "forecast")
    return named.to_dataframe().reset_index()


def numeric_frame(given: object, what: str) -> pd.DataFrame:
    """A user's frame (or series) of regressors, as floats with none infinite."""
    frame = as_pandas(given)
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or what)
    if isinstance(frame, pd.DataFrame) and "date" in frame.columns:
        frame = frame.set_index("date")
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] == 0:
        message = f"{what} must be a data frame indexed by date, with some columns."
        raise ForecheckError(message, option=what)
    if frame.columns.has_duplicates:
        raise ForecheckError(f"{what} has two columns with the same name.", option=what)
    columns = {str(name): numbers(frame[name], f"{what}, column {name!r}") for name in frame}
    return pd.DataFrame(columns, index=as_dates(frame.index, f"The index of {what}"))


def numbers(column: pd.Series, what: str) -> np.ndarray:
    found = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := np.isinf(found) | (np.isnan(found) & column.notna().to_numpy())).any():
        row = int(bad.argmax())
        fault = "is infinite" if np.isinf(found[row]) else "is not a number"
        raise ForecheckError(f"{what}, row {row + 1}: '{column.iloc[row]}' {fault}.")
    return found


def _from_array(array: Any) -> pd.Series | pd.DataFrame:
    return array.to_pandas() if array.ndim == 2 else array.to_series()


def rows_where(table: pd.DataFrame, chosen: pd.Series) -> pd.DataFrame:
    """With no copy if that is all of them: a table can have millions."""
    return table if chosen.all() else table[chosen]
