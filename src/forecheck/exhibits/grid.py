"""A table as rows of text, with its headings merged: what LaTeX and HTML both start from."""

import re
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

_NUMBER = re.compile(r"[\s(\[<>≤≥+−-]*\.?\d[^A-Za-z]*(e[+−-]?\d+)?|n/a|[–—−-]?")


@dataclass(frozen=True)
class Grid:
    """Each row starts with `stubs` labels. A label that repeats the one above is blank.

    The rows in `published` have a paper's numbers, for the row above.
    """

    stub_names: list[str]
    columns: list[tuple[str, ...]]
    column_names: list[str]  # of the levels of headings
    rows: list[list[str]]
    group_starts: set[int]
    published: set[int]

    @property
    def stubs(self) -> int:
        return len(self.stub_names)

    def headings(self, chosen: range) -> list[list[tuple[str, int]]]:
        """For each level, the headings over the chosen columns and how many each spans."""
        keys, depth = [self.columns[column] for column in chosen], len(self.column_names)
        merged = [
            [(key[-1], len(list(run))) for key, run in groupby(k[: level + 1] for k in keys)]
            for level in range(depth - 1)
        ]
        return [*merged, [(key[-1], 1) for key in keys]]

    def corner(self, level: int) -> list[str]:
        """What stands above the row labels, beside one level of headings."""
        name = self.column_names[level]
        if level == len(self.column_names) - 1 and any(self.stub_names):
            return self.stub_names
        return [*[""] * (self.stubs - 1), name][: self.stubs]

    def is_numeric(self, column: int) -> bool:
        texts = [row[self.stubs + column] for row in self.rows]
        short = all(len(text) <= 28 for text in texts)
        return short and 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= len(texts)


def table_grid(body: pd.DataFrame, published: pd.DataFrame | None = None) -> Grid:
    """Rows that are merely numbered from 0 get no labels."""
    numbered = body.index.names == [None] and body.index.equals(pd.RangeIndex(len(body)))
    labels = [() if numbered else _key(key) for key in body.index]
    theirs = None if published is None else published.reindex(body.index, columns=body.columns)
    rows, starts, printed = list[list[str]](), set(), set()
    for place, (label, values) in enumerate(zip(labels, body.to_numpy(object), strict=True)):
        above = labels[place - 1] if place else ()
        shown = [
            "" if level < len(label) - 1 and label[: level + 1] == above[: level + 1] else word
            for level, word in enumerate(label)
        ]
        if place and len(label) > 1 and label[0] != above[0]:
            starts.add(len(rows))
        rows.append([*shown, *map(_text, values)])
        if theirs is not None and any(numbers := list(map(_text, theirs.iloc[place]))):
            printed.add(len(rows))
            rows.append([*[*[""] * len(shown), "in the paper"][1:], *numbers])
    stub_names = [] if numbered else list(map(_text, body.index.names))
    columns, names = list(map(_key, body.columns)), list(map(_text, body.columns.names))
    if names[-1] and any(stub_names):  # the corner is taken, so the name goes over its columns
        columns = [(*key[:-1], names[-1], key[-1]) for key in columns]
        names = [*names[:-1], "", ""]
    starts = starts if len(starts) < len(body) - 1 else set()
    return Grid(stub_names, columns, names, rows, starts, printed)


def _key(key: Any) -> tuple[str, ...]:
    return tuple(map(_text, key if isinstance(key, tuple) else (key,)))


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value)
