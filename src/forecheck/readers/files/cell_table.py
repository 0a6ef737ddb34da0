"""A table of raw cells that remembers where each came from."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecheck.core.errors import ForecheckError
from forecheck.core.phrases import counted
from forecheck.readers.messages import Notes, listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import Options, hint

UNNAMED = "(unnamed)"
# The `str` of pandas 3, which 2.2 spells differently.
TEXT = (
    pd.StringDtype("pyarrow_numpy")
    if pd.__version__.startswith("2.2")
    else pd.StringDtype("pyarrow", np.nan)
)


@dataclass(frozen=True)
class CellTable:
    """Cells as text, or typed where the source has types. The index counts the rows as read."""

    cells: pd.DataFrame
    name: str
    mention: str  # the name within a sentence
    files: list[str]
    file_of_row: np.ndarray
    row_in_file: np.ndarray
    separator: str
    options: Options
    notes: Notes
    saved_timeline: str | None  # of a table that `Forecasts.to_frame` made
    in_percent: set[str] = field(default_factory=set)  # columns that had per cent signs
    # For each column of times of day that was put in UTC, its zone's name or offset; "" for none.
    zones: dict[str, str] = field(default_factory=dict)
    set_aside: set[str] = field(default_factory=set)  # columns that are accounted for, untested
    naming: str = "columns"  # the option that names its columns

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def afresh(self, options: Options, notes: Notes) -> CellTable:
        """For another reading of the same cells."""
        return replace(
            self, options=options, notes=notes, in_percent=set(), zones={}, set_aside=set()
        )

    def keep(self, rows: ArrayLike, reason: str = "") -> CellTable:
        """Only `rows`. With a `reason`, a note counts the others."""
        kept = np.asarray(rows, bool)
        if kept.all():
            return self
        if not kept.any():
            raise ForecheckError(f"{self.name} has only rows {reason or 'that were left out'}.")
        if reason:
            self.notes.add(f"Left out {counted((~kept).sum(), 'row')} {reason}.", "rows_left_out")
        return replace(self, cells=self.cells[kept])

    def place(self, row: int, column: str | None = None) -> str:
        where = f"{self.files[self.file_of_row[row]]}, row {self.row_in_file[row]}"
        return where if column is None else f"{where}, column {quote(column)}"

    def place_beside(self, row: int, other: int) -> str:
        """Of `row`, in a message that has named the place of `other`."""
        same = self.file_of_row[row] == self.file_of_row[other]
        return f"row {self.row_in_file[row]}" if same else self.place(row)

    def refuse(self, bad: ArrayLike, column: str, fault: str, option: str = "") -> NoReturn:
        """Stop at the first `bad` cell of a column."""
        row = self.cells.index[int(np.argmax(bad))]
        cell = self.cells[column][row]
        said = "the cell is empty" if pd.isna(cell) or cell == "" else f"{quote(cell)} {fault}"
        raise ForecheckError(f"{self.place(row, column)}: {said}.", option=option)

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
            message = f"has no column {quote(absent[0])}; it has {listing(self.columns, 20)}."
            raise ForecheckError(f"{self.name} {message}", option="columns")
        return list(dict.fromkeys(str(self.find(part)) for part in parts))

    def by_name(self, role: str, among: list[str]) -> str | None:
        """The column whose name says that it has this role."""
        for group in NAMES[role]:
            found = [column for column in among if key(column) in group]
            if len(found) > 1 and role != "vintage":
                raise ForecheckError(
                    f"{self.name}: any of {listing(found)} could be the column `{role}`. "
                    f"Name it with {hint(self.naming, f'{role}=NAME')}.",
                    option=self.naming,
                )
            if found:
                return found[0]
        return None

    def labels(self, column: str) -> pd.Series:
        """A column as categories of tidy text, with "" for an empty cell. `06` and `NA` stay."""
        codes, values = pd.factorize(self.cells[column], use_na_sentinel=False)
        tidy, texts = pd.factorize(np.array([tidy_label(value) for value in values], object))
        return pd.Series(pd.Categorical.from_codes(tidy[codes], texts), index=self.cells.index)


def tidy_label(value: object) -> str:
    if pd.isna(value):
        return ""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    text = re.sub(r"\x1b\[[\d;]*m|[\u200b\ufeff]", "", text)
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[\0-\x1f\x7f-\x9f]", " ", text).split()))
