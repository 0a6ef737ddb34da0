"""The real data that ships with arch and statsmodels, read without their slow imports."""

from __future__ import annotations

from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from forecheck.core.errors import ForecheckError

if TYPE_CHECKING:
    import pandas as pd

LAST_OBSERVATION = "2018-12-31"

_MACRODATA = (
    *("realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi"),
    *("m1", "tbilrate", "unemp", "pop", "infl", "realint"),
)
# The package, the file in it, and what the file holds.
_FILES = {
    "sp500": ("arch", "data/sp500/sp500.csv.gz", "daily S&P 500 prices"),
    "baa_aaa": ("arch", "data/default/default.csv.gz", "Moody's monthly BAA less AAA yield"),
    **dict.fromkeys(
        _MACRODATA, ("statsmodels", "datasets/macrodata/macrodata.csv", "quarterly US macro data")
    ),
}


def packaged_path(name: str) -> Path | None:
    if name not in _FILES:
        return None
    package, file, _ = _FILES[name]
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ForecheckError(f"The packaged series {name} comes with {package}. Install it.")
    return Path(spec.origin).parent / file


def packaged_origin(name: str) -> str:
    package, _, content = _FILES[name]
    return f"{content}, shipped with {package} {version(package)}"


def not_packaged(name: str) -> str:
    return (
        f"{name} is not in the packaged data, which has {', '.join(_FILES)}. "
        "Use --config data=online to download it, or data=<folder> to read it from a folder."
    )


def read_packaged(name: str, path: Path) -> pd.DataFrame:
    import pandas as pd

    from forecheck.sources.frames import price_frame, series_frame

    table = pd.read_csv(path)
    if name in _MACRODATA:
        quarters = pd.PeriodIndex.from_fields(
            year=table["year"], quarter=table["quarter"], freq="Q"
        )
        return series_frame(quarters.to_timestamp(), table[name], str(path))
    dates = pd.to_datetime(table["Date"], format="%m/%d/%Y")
    if name == "sp500":
        return price_frame(dates, table["Open"], table["Close"], str(path))
    return series_frame(dates, (table["BAA"] - table["AAA"]).round(2), str(path))
