"""A user's file, folder or frame as one table of cells."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from forecheck.core.errors import ForecheckError
from forecheck.core.frames import Frame
from forecheck.readers.files import limits
from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.files.frames import distinct_columns, frame_cells, read_json, read_parquet
from forecheck.readers.files.grids import Grid
from forecheck.readers.files.text_files import as_utf8, read_delimited
from forecheck.readers.files.workbooks import read_workbook
from forecheck.readers.messages import Notes
from forecheck.readers.names import key
from forecheck.readers.options import Options

SUFFIXES = (".csv", ".tsv", ".tab", ".parquet", ".pq", ".xlsx", ".xlsm", ".xls")
Source: TypeAlias = str | os.PathLike[str] | Frame


def load(
    source: Source,
    options: Options,
    notes: Notes,
    what: str,
    skip: Source | None = None,
    subfolders: Sequence[str] = (),
) -> CellTable:
    """Read `source`. `what` names a frame in messages.

    Of a folder that has one of the `subfolders`, only that is read. The file `skip` never is.
    """
    if not isinstance(source, str | os.PathLike):
        name, mention = f"The frame of {what}", f"the frame of {what}"
        cells = frame_cells(source, name)
        rows, saved = np.arange(len(cells)), cells.attrs.pop("timeline")
        return CellTable(
            cells, name, mention, [name], rows * 0, rows + 1, "", options, notes, saved
        )
    root = Path(source).expanduser()
    try:
        paths = _files(root, skip, subfolders)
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
    timelines = {grid.saved_timeline for grid in grids}
    if len(timelines) > 1:
        notes.add("The files were not saved with one timeline, so it was found anew.", "timelines")
    return CellTable(
        _stacked([grid.cells for grid in grids]),
        str(root),
        str(root),
        [str(path) for path in paths],
        np.repeat(np.arange(len(grids)), [len(grid.rows) for grid in grids]),
        np.concatenate([grid.rows for grid in grids]),
        grids[0].separator,
        options,
        notes,
        timelines.pop() if len(timelines) == 1 else None,
    )


def _files(root: Path, skip: Source | None, subfolders: Sequence[str]) -> list[Path]:
    if root.is_file():
        return [root]
    if not root.is_dir():
        raise ForecheckError(f"There is no file or folder {root}.")
    folder = next((root / name for name in subfolders if (root / name).is_dir()), root)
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


def _read(path: Path, options: Options, notes: Notes) -> Grid:
    name, kind = str(path), _format(path)
    if kind == "workbook":
        return read_workbook(path, name, options["sheet"], notes)
    if kind == "parquet":
        cells = read_parquet(path)
    else:
        text = as_utf8(path.read_bytes(), name, options["encoding"], notes)
        if not re.match(rb'\s*(\[\s*)?\{\s*"', text):
            return read_delimited(text, name, notes)
        cells = read_json(text, name)
    frame = frame_cells(cells, name)
    rows, saved = np.arange(len(frame)) + 1, frame.attrs.pop("timeline")
    return Grid(pa.Table.from_pandas(frame, preserve_index=False), rows, saved_timeline=saved)


def _named(grid: Grid, path: Path, root: Path) -> Grid:
    """With distinct names, and with the columns that folders like `model=ar` stand for."""
    names = grid.cells.column_names
    kept = distinct_columns(names, str(path))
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
    texts = dict.fromkeys([pa.string(), pa.large_string()], TEXT)
    try:
        frame = pa.concat_tables(parts, promote_options="permissive").to_pandas(
            types_mapper=texts.get
        )
    except pa.ArrowException:
        frame = pd.concat([part.to_pandas().astype(TEXT) for part in parts], ignore_index=True)
    return frame.fillna({name: "" for name in frame if frame[name].dtype == TEXT})
