"""Forecasts of budget balances in per cent of GDP. Horizon 1 is the current year, 2 the next."""

from pathlib import Path

import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts
from forecheck.readers.forecast_files import read_forecasts

HORIZONS = (1, 2)
_COLUMNS = ["projected_fiscal_year", "projected_year_number", "value", "actual_value", "GDP"]


def read_cbo(path: Path) -> pd.DataFrame:
    """The Congressional Budget Office's spring projections, not adjusted for later laws."""
    try:
        rows = pd.read_csv(path, usecols=_COLUMNS, dtype=float)
    except ValueError as error:
        raise ForecheckError(f"{path} is not CBO's file of deficit projections: {error}") from None
    rows = rows[rows["projected_year_number"].isin(HORIZONS)]
    years = rows["projected_fiscal_year"].astype(int).astype(str)
    table = {
        "model": "CBO",
        "series": "balance",
        "date": years + "-09-30",  # the end of the fiscal year
        "horizon": rows["projected_year_number"],
        "forecast": 100 * rows["value"] / rows["GDP"],
        "observed": 100 * rows["actual_value"] / rows["GDP"],
    }
    return Forecasts(pd.DataFrame(table)).to_frame()


def read_paper(path: Path) -> pd.DataFrame:
    """A user's copy of the paper's data."""
    forecasts = read_forecasts(path)
    if not set(forecasts.horizons) <= set(HORIZONS):
        raise ForecheckError(
            f"{path} has the horizons {list(forecasts.horizons)}. The paper's data has 1 for the "
            "current year and 2 for the year ahead."
        )
    if odd := [name for name in forecasts.series if not name.startswith(("IMF ", "OECD "))]:
        raise ForecheckError(f"{path}: name each series like 'IMF Canada', not {odd[0]!r}.")
    return forecasts.to_frame()
