"""A user's file, folder or frame as one table of raw cells that remembers where each came from."""

from __future__ import annotations

import json
import os
import re
import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers import limits
from forecheck.readers.grids import Grid
from forecheck.readers.options import hint
from forecheck.readers.text_files import as_utf8, read_delimited
from forecheck.readers.words import KNOWN, NAMES, key, listing, quote
from forecheck.readers.workbooks import read_workbook

SUFFIXES = (".csv", ".tsv", ".tab", ".parquet", ".pq", ".xlsx", ".xlsm", ".xls")
UNNAMED = "(unnamed)"


@dataclass(frozen=True)
class Table:
    """Cells as text, or typed where the source has types. The index counts the rows as read."""

    cells: pd.DataFrame
    name: str
    files: list[str]
    file_of_row: np.ndarray
    row_in_file: np.ndarray
    separator: str
    options: dict[str, Any]
    notes: list[str]
    in_percent: set[str] = field(default_factory=set)  # columns that had per cent signs

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def keep(self, rows: Any, reason: str = "") -> Table:
        """Only `rows`. With a `reason`, a note counts the others."""
        rows = np.asarray(rows, bool)
        if rows.all():
            return self
        if not rows.any():
            raise ForecheckError(f"{self.name} has only rows {reason or 'that were left out'}.")
        if reason:
            self.notes.append(f"Left out {counted((~rows).sum(), 'row')} {reason}.")
        return replace(self, cells=self.cells[rows])

    def place(self, row: int, column: str | None = None) -> str:
        where = f"{self.files[self.file_of_row[row]]}, row {self.row_in_file[row]}"
        return where if column is None else f"{where}, column {quote(column)}"

    def refuse(self, bad: Any, column: str, fault: str) -> NoReturn:
        """Stop at the first `bad` cell of a column."""
        row = self.cells.index[int(np.argmax(bad))]
        cell = self.cells[column][row]
        said = "the cell is empty" if pd.isna(cell) or cell == "" else f"{quote(cell)} {fault}"
        raise ForecheckError(f"{self.place(row, column)}: {said}.")

    def find(self, name: str) -> str | None:
        if name in self.cells:
            return name
        return next((column for column in self.columns if key(column) == key(name)), None)

    def named(self, names: list[str]) -> list[str]:
        """The columns that a user has named, each alone or between commas."""
        parts = [
            part for name in names for part in ([name] if self.find(name) else name.split(","))
        ]
        if absent := [part for part in parts if not self.find(part)]:
            raise ForecheckError(
                f"{self.name} has no column {quote(absent[0])}; it has {listing(self.columns, 20)}."
            )
        return list(dict.fromkeys(str(self.find(part)) for part in parts))

    def by_name(self, role: str, among: list[str]) -> str | None:
        """The column whose name says that it has this role."""
        for group in NAMES[role]:
            found = [column for column in among if key(column) in group]
            if len(found) > 1 and role != "vintage":
                raise ForecheckError(
                    f"{self.name}: any of {listing(found)} could be the column `{role}`. "
                    f"Name it with {hint('columns', f'{role}=NAME')}."
                )
            if found:
                return found[0]
        return None

    def labels(self, column: str) -> pd.Series:
        """A column as categories of tidy text, with "" for an empty cell. `06` and `NA` stay."""
        codes, values = pd.factorize(self.cells[column], use_na_sentinel=False)
        tidy, texts = pd.factorize(np.array([_label(value) for value in values], object))
        return pd.Series(pd.Categorical.from_codes(tidy[codes], texts), index=self.cells.index)


def _label(value: Any) -> str:
    if pd.isna(value):
        return ""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    text = re.sub(r"\x1b\[[\d;]*m|[\u200b\ufeff]", "", text)
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text).split()))


def load(
    source: Any, options: dict[str, Any], notes: list[str], what: str, skip: Any = None
) -> Table:
    """Read `source`. `what` names a frame in messages; `skip` is a file to pass over."""
    if not isinstance(source, str | os.PathLike):
        name = f"The frame of {what}"
        cells = _from_frame(source, name)
        rows = np.arange(len(cells))
        return Table(cells, name, [name], rows * 0, rows + 1, "", options, notes)
    root = Path(source).expanduser()
    try:
        paths = _files(root, skip)
        limits.require_bytes(str(root), sum(path.stat().st_size for path in paths))
        if sum(path.stat().st_size for path in paths) > limits.MAX_ROWS:
            limits.require_rows(str(root), sum(_count_lines(path) - 1 for path in paths))
        grids, total = [], 0
        for path in paths:
            grids.append(_named(_read(path, options, notes), path, root))
            limits.require_rows(str(root), total := total + len(grids[-1].rows))
    except OSError as error:
        raise ForecheckError(
            f"Could not read {error.filename or root}: {error.strerror or error}."
        ) from None
    return Table(
        _stacked([grid.cells for grid in grids]),
        str(root),
        [str(path) for path in paths],
        np.repeat(np.arange(len(grids)), [len(grid.rows) for grid in grids]),
        np.concatenate([grid.rows for grid in grids]),
        grids[0].separator,
        options,
        notes,
    )


def _files(root: Path, skip: Any) -> list[Path]:
    if root.is_file():
        return [root]
    if not root.is_dir():
        raise ForecheckError(f"There is no file or folder {root}.")
    folder = root / "model-output" if (root / "model-output").is_dir() else root
    skipped = Path(skip).expanduser().resolve() if isinstance(skip, str | os.PathLike) else None
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in SUFFIXES
        and path.is_file()
        and path.resolve() != skipped
        and not any(part.startswith((".", "~$", "__")) for part in path.relative_to(root).parts)
    ]
    if not paths:
        raise ForecheckError(f"The folder {folder} has no CSV, TSV, Parquet or Excel file.")
    return paths


def _format(path: Path) -> str:
    """By content, since exports often have the wrong extension."""
    with path.open("rb") as file:
        start = file.read(4)
    formats = {b"PAR1": "parquet", b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook"}
    return formats.get(start, "text")


def _count_lines(path: Path) -> int:
    if _format(path) != "text":
        return 1
    lines = 0
    with path.open("rb") as file:
        while lines <= limits.MAX_ROWS + 1 and (block := file.read(1 << 22)):
            lines += block.count(b"\n") or block.count(b"\r")
    return lines


def _read(path: Path, options: dict[str, Any], notes: list[str]) -> Grid:
    name, kind = str(path), _format(path)
    if kind == "workbook":
        return read_workbook(path, name, options["sheet"], notes)
    if kind == "parquet":
        cells = _parquet(path)
    else:
        text = as_utf8(path.read_bytes(), name, options["encoding"], notes)
        if not re.match(rb'\s*(\[\s*)?\{\s*"', text):
            return read_delimited(text, name, notes)
        cells = _json(text, name)
    frame = _from_frame(cells, name)
    return Grid(pa.Table.from_pandas(frame, preserve_index=False), np.arange(len(frame)) + 1)


def _parquet(path: Path) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            about = file.metadata
            limits.require_rows(str(path), about.num_rows)
            groups = (about.row_group(group) for group in range(about.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
            size = max(unpacked, 8 * about.num_rows * about.num_columns)
            limits.require_bytes(f"{path}, unpacked,", size)
            return file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise ForecheckError(f"{path} is a damaged Parquet file ({quote(error)}).") from None


def _json(text: bytes, name: str) -> pd.DataFrame:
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


def _from_frame(source: Any, name: str) -> pd.DataFrame:
    frame = source.to_pandas() if hasattr(source, "to_pandas") else source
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
    kept = _distinct(names, name)
    return pd.DataFrame({label: _plain(columns[place]) for label, place in kept.items()})


def _plain(column: pd.Series) -> pd.Series:
    """Numbers, timestamps or text."""
    column = column.reset_index(drop=True)
    if isinstance(column.dtype, pd.PeriodDtype):
        weekly = column.dtype.name.startswith("period[W")  # A week goes by its last day.
        return column.dt.end_time.dt.normalize() if weekly else column.dt.start_time
    if column.dtype.kind in "iuf" or pd.api.types.is_datetime64_any_dtype(column):
        return column
    return column.astype("str").fillna("").str.strip()


def _distinct(names: list[str], name: str) -> dict[str, int]:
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
        kept[_label(label)] = place
    return kept


def _named(grid: Grid, path: Path, root: Path) -> Grid:
    """With distinct names, and with the columns that folders like `model=ar` stand for."""
    names = grid.cells.column_names
    kept = _distinct(names, str(path))
    for place in sorted(set(range(len(names))) - set(kept.values())):
        if any(grid.cells.column(place).unique().to_pylist()):
            kept[f"(unnamed column {place + 1})"] = place
    columns = {label: grid.cells.column(place) for label, place in kept.items()}
    for part in path.relative_to(root).parts[:-1]:
        label, equals, value = part.partition("=")
        if equals and label not in columns:
            columns[label] = pa.repeat(value, len(grid.rows))
    return replace(grid, cells=pa.table(columns))


def _stacked(parts: list[pa.Table]) -> pd.DataFrame:
    """One frame from files that may differ in the order, spelling and types of their columns."""
    if len(parts) > 1:
        spelling: dict[str, str] = {}
        parts = [
            part.rename_columns([spelling.setdefault(key(n), n) for n in part.column_names])
            if len({key(n) for n in part.column_names}) == part.num_columns
            else part
            for part in parts
        ]
    try:
        frame = pa.concat_tables(parts, promote_options="permissive").to_pandas()
    except pa.ArrowException:
        frame = pd.concat([part.to_pandas().astype("str") for part in parts], ignore_index=True)
    return frame.fillna({name: "" for name in frame if frame[name].dtype == "str"})
