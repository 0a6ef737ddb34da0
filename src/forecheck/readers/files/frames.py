"""Cells that come with types: frames, Parquet and JSON."""

import json
import re
from pathlib import Path

import pandas as pd
import pyarrow as pa

from forecheck.core.errors import ForecheckError
from forecheck.core.frames import as_table, library_of
from forecheck.readers.files import limits
from forecheck.readers.files.cell_table import TEXT, UNNAMED, tidy_label
from forecheck.readers.messages import quote
from forecheck.readers.names import KNOWN, key


def read_parquet(path: Path) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            about = file.metadata
            limits.require_rows(str(path), about.num_rows)
            groups = (about.row_group(group) for group in range(about.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
            size = max(unpacked, 8 * about.num_rows * about.num_columns)
            limits.require_bytes(f"{path}, unpacked,", size)
            frame = file.read().to_pandas()
            frame.attrs = json.loads((about.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
            return frame
    except (pa.ArrowException, OSError) as error:
        raise ForecheckError(f"{path} is a damaged Parquet file ({quote(error)}).") from None


def read_json(text: bytes, name: str) -> pd.DataFrame:
    """A reply of the FRED API, or a list of records."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ForecheckError(f"{name} is not valid JSON: {error}.") from None
    records = content.get("observations") if isinstance(content, dict) else content
    if not isinstance(records, list) or not all(isinstance(item, dict) for item in records):
        if "vintage_dates" in content:
            raise ForecheckError(
                f"{name} lists the dates of FRED's vintages and has no values. "
                "Ask the API for series/observations."
            )
        raise ForecheckError(f"{name} is JSON without a list of `observations`.")
    count = content.get("count") if isinstance(content, dict) else None
    if isinstance(count, int) and count > len(records):
        raise ForecheckError(
            f"{name} is one page of a reply: {len(records):,} of {count:,} observations."
        )
    return pd.DataFrame(records)


def frame_cells(source: object, name: str) -> pd.DataFrame:
    """With the index as columns, and with the timeline that the frame may carry."""
    frame = source.to_pandas() if isinstance(source, pa.Table) else as_table(source)
    if library_of(source) == "xarray" and getattr(source, "name", "") is None:
        frame = frame.rename(columns={"forecast": "value"})  # It may hold outcomes.
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise ForecheckError(f"Pass a path or a data frame, not {type(source).__name__}.")
    limits.require_rows(name, len(frame))
    if frame.empty:
        raise ForecheckError(f"{name} has no rows.")
    parts = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    names = [" ".join(" ".join(map(str, part)).split()) for part in parts]
    columns = [frame.iloc[:, place] for place in range(len(names))]
    for place, label in enumerate(frame.index.names):
        if label is None or str(label) not in names:
            names.insert(place, "" if label is None else str(label))
            columns.insert(place, frame.index.get_level_values(place).to_series())
    kept = distinct_columns(names, name)
    cells = pd.DataFrame({label: _plain(columns[place]) for label, place in kept.items()})
    cells.attrs["timeline"] = frame.attrs.get("timeline")
    return cells


def _plain(column: pd.Series) -> pd.Series:
    """Numbers, timestamps or text."""
    column = column.reset_index(drop=True)
    if isinstance(column.dtype, pd.PeriodDtype):
        weekly = column.dtype.name.startswith("period[W")  # A week goes by its last day.
        return column.dt.end_time.dt.normalize() if weekly else column.dt.start_time
    if column.dtype.kind in "iuf" or pd.api.types.is_datetime64_any_dtype(column):
        return column
    return column.astype(TEXT).fillna("").str.strip()


def distinct_columns(names: list[str], name: str) -> dict[str, int]:
    """The place of each column. Only the first can go without a name, as pandas writes an index."""
    kept: dict[str, int] = {}
    seen: dict[str, int] = {}
    for place, label in enumerate(names):
        if re.fullmatch(r"(Unnamed: \d+)?", label):
            if place == 0:
                kept[UNNAMED] = 0
            continue
        same = key(label) if key(label) in KNOWN else label
        if seen.setdefault(same, place) != place:
            raise ForecheckError(
                f"{name}: columns {seen[same] + 1} and {place + 1} are both called {quote(label)}."
            )
        kept[tidy_label(label)] = place
    return kept
