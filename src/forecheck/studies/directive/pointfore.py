"""The paper's data, from the files of the authors' R package PointFore."""

import warnings
from pathlib import Path

import pandas as pd
import rdata

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts


def make_forecasts(gdp: Path, precipitation: Path) -> pd.DataFrame:
    """GDP growth (the models `main` and `late`) and rain in London (the model `hres`)."""
    growth = _read(gdp, "GDP", ["observation", "forecast", "forecast_late"])
    rain = _read(precipitation, "precipitation", ["Y", "X"])
    # A row is named by the quarter in which its forecast was issued, one before the target.
    quarters = pd.PeriodIndex(growth.index.str.replace(".", "Q"), freq="Q") + 1
    days = pd.to_datetime(rain.index, format="%d-%m-%Y")
    tables = [
        Forecasts.from_arrays(observed, values, dates=dates, series=series, model=model).to_frame()
        for series, model, dates, observed, values in (
            ("gdp", "main", quarters, growth["observation"], growth["forecast"]),
            ("gdp", "late", quarters, growth["observation"], growth["forecast_late"]),
            ("precipitation", "hres", days, rain["Y"], rain["X"]),
        )
    ]
    return pd.concat(tables, ignore_index=True)


def _read(path: Path, name: str, columns: list[str]) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", 'Missing constructor for R class "Date"')
            warnings.filterwarnings("ignore", "Unknown file type|Wrong extension")
            return rdata.read_rda(path)[name][columns]
    except Exception as error:  # rdata has no error class of its own
        raise ForecheckError(
            f"{path} is not PointFore's {name}.rda, with the columns {', '.join(columns)}: {error}"
        ) from error
