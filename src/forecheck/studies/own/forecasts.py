"""A user's file as the forecast table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from forecheck.checking.reading import read_file


def read_table(
    options: Mapping[str, Any], file: Path, observed: Path | None = None
) -> pd.DataFrame:
    return read_file(file, observed, options).to_frame()
