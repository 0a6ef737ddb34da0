"""The Philadelphia Fed's Greenbook file, as forecasts lined up by target quarter."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from zipfile import BadZipFile

import pandas as pd

from forecheck.core.errors import ForecheckError


def make_forecasts(
    path: Path,
    sheets: Mapping[str, str],
    first_target: str,
    last_target: str,
    horizons: Sequence[int],
    outcome_after: int,
) -> pd.DataFrame:
    table = line_up(read_books(path, sheets), first_target, last_target, horizons, outcome_after)
    return table.dropna(subset="forecast")


def read_books(path: Path, sheets: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """For each series, the Greenbook nearest the middle of each quarter.

    Column F<h> is its forecast h quarters ahead, and B<k> its figure for k quarters back.
    """
    try:
        tables = pd.read_excel(path, sheet_name=list(sheets.values()), engine="openpyxl")
    except (ValueError, KeyError, OSError, BadZipFile) as error:
        raise ForecheckError(f"Could not read the Greenbook file {path}: {error}.") from error
    books = {}
    for series, sheet in sheets.items():
        table = tables[sheet]
        try:
            issued = pd.to_datetime(table["GBdate"].astype(str), format="%Y%m%d")
            # DATE, such as 1982.1, is the quarter that F0 is about.
            labels = [f"{date:.1f}".replace(".", "Q") for date in table["DATE"]]
            quarters = pd.PeriodIndex(labels, freq="Q")
        except (KeyError, ValueError) as error:
            raise ForecheckError(
                f"{path}, sheet {sheet}: no valid columns DATE and GBdate ({error})."
            ) from error
        middles = quarters.start_time + pd.Timedelta(days=45)
        nearest = (issued - middles).abs().groupby(quarters).idxmin()
        book = table.loc[nearest].set_axis(nearest.index)
        books[series] = book.rename(columns={name: str(name).removeprefix(sheet) for name in book})
    return books


def line_up(
    books: Mapping[str, pd.DataFrame],
    first_target: str,
    last_target: str,
    horizons: Sequence[int],
    outcome_after: int,
) -> pd.DataFrame:
    """The forecast table. A forecast that the Greenbook did not make is missing."""
    targets = pd.period_range(first_target, last_target, freq="Q")
    if targets.empty:
        raise ForecheckError(f"bounds: last_target {last_target} is before {first_target}.")

    def column(series: str, name: str, quarters: pd.PeriodIndex) -> pd.Series:
        if name not in books[series]:
            raise ForecheckError(f"The Greenbook's sheet for {series} has no column {name}.")
        return books[series][name].reindex(quarters).reset_index(drop=True)

    cells = [
        {
            "model": "Greenbook",
            "series": series,
            "date": targets.to_timestamp(),
            "horizon": horizon,
            "forecast": column(series, f"F{horizon}", targets - horizon),
            "observed": column(series, f"B{outcome_after}", targets + outcome_after),
        }
        for series in books
        for horizon in horizons
    ]
    return pd.concat(map(pd.DataFrame, cells), ignore_index=True)
