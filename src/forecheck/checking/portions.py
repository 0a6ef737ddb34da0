"""Cutting a ragged forecast table into the portions that tests can take."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.forecasts import CELL, Forecasts, subset
from forecheck.core.histories import cell_numbers, cell_starts
from forecheck.core.result import Result
from forecheck.core.timeline import Case, case_rows
from forecheck.families.family import MIN_DATES
from forecheck.families.wording import horizon_words, level_words

# Cells share a panel only while each of them keeps this share of its own dates.
_KEPT_SHARE = 0.75


class Extent(NamedTuple):
    has_outcomes: bool
    horizons: list[int]
    most_dates: int  # of any cell, counting only those with an outcome if there are outcomes


@dataclass(frozen=True, eq=False)
class Portion:
    """Some of one model's forecasts of one series. `part` names them, unless they are all."""

    source: Forecasts
    model: str
    series: str
    table: pd.DataFrame  # rows of the source's timed table, under their numbers
    part: str = ""
    backcasts: bool = False  # set apart from forecasts of the same series
    results: dict[str, Result] = field(default_factory=dict)
    known_extent: Extent | None = None

    @cached_property
    def forecasts(self) -> Forecasts:
        return subset(self.source, self.table.index)

    @cached_property
    def extent(self) -> Extent:
        return self.known_extent or _extents(self.table, np.zeros(1, int))[0]

    @cached_property
    def panels(self) -> list["Portion"]:
        """Groups of cells that lose few dates when cut to those complete in the group."""
        table, cell = self.table, cell_numbers(self.table)
        date = pd.factorize(table["date"])[0]
        present = np.zeros((cell.max() + 1, date.max() + 1), bool)
        present[cell, date] = _counts_as_date(table) & (
            table["observed"].notna() | (not self.extent.has_outcomes)
        )
        groups = _groups(present)
        if len(groups) == 1:
            return [self]
        parts = [table[np.isin(cell, group)] for group in groups]
        names = [_name(part, table) for part in parts]
        if len(set(names)) < len(names):
            names = [f"{name} (group {number})" for number, name in enumerate(names, 1)]
        return [
            replace(self, table=part, part=name, results={}, known_extent=None)
            for part, name in zip(parts, names, strict=True)
        ]


def series_portions(whole: Portion, only: Collection[Case] | None = None) -> Iterator[Portion]:
    """Each model's forecasts of each series.

    Backcasts, at negative horizons, stand apart: their errors are mere revisions of the data.
    """
    if (table := whole.table).empty:
        return
    past, cases = table["horizon"].to_numpy() < 0, case_rows(table)
    turns = np.flatnonzero(past[1:] != past[:-1]) + 1
    starts = np.union1d([rows.start for rows in cases.values()], turns)
    extents = dict(zip(starts.tolist(), _extents(table, starts), strict=True))
    for case, rows in cases.items():
        if only is not None and case not in only:
            continue
        ahead = rows.start + int(past[rows].sum())
        split = rows.start < ahead < rows.stop
        for part in (slice(ahead, rows.stop), slice(rows.start, ahead)) if split else (rows,):
            extent, own = extents[part.start], table.iloc[part]
            name, backcasts = horizon_words(extent.horizons) * split, split and part.stop == ahead
            yield Portion(whole.source, *case, own, name, backcasts, known_extent=extent)


def _extents(table: pd.DataFrame, starts: np.ndarray) -> list[Extent]:
    """Of the stretches of rows that begin at `starts`, each of which holds whole cells."""
    cells, counts = cell_starts(table), _counts_as_date(table)
    scored, given = (
        np.add.reduceat(rows, cells, dtype=int)
        for rows in (counts & table["observed"].notna().to_numpy(), counts)
    )
    horizons, firsts = table["horizon"].to_numpy()[cells].tolist(), np.searchsorted(cells, starts)
    scored, given = (np.maximum.reduceat(dates, firsts).tolist() for dates in (scored, given))
    return [
        Extent(scored[n] > 0, sorted(set(horizons[first:stop])), scored[n] or given[n])
        for n, (first, stop) in enumerate(pairwise([*firsts.tolist(), len(cells)]))
    ]


def _counts_as_date(table: pd.DataFrame) -> np.ndarray:
    """A date counts once, however many draws it has."""
    if "sample" in table:
        return ~table.duplicated(["model", *CELL, "kind", "date"]).to_numpy()
    return np.ones(len(table), bool)


def _groups(present: np.ndarray) -> list[list[int]]:
    """From `present[cell, date]`. Each cell joins the first group that can take it.

    Cells too short for any panel make one last group, so that they are reported together.
    """
    counts = present.sum(axis=1)
    groups: list[list[int]] = []
    shared: list[np.ndarray] = []
    for cell in np.flatnonzero(counts >= MIN_DATES).tolist():
        for place, group in enumerate(groups):
            common = shared[place] & present[cell]
            if common.sum() >= max(MIN_DATES, _KEPT_SHARE * counts[[*group, cell]].max()):
                group.append(cell)
                shared[place] = common
                break
        else:
            groups.append([cell])
            shared.append(present[cell])
    short = np.flatnonzero(counts < MIN_DATES).tolist()
    return [*groups, short] if short else groups


def _name(part: pd.DataFrame, whole: pd.DataFrame) -> str:
    horizons = horizon_words(part["horizon"].unique())
    if len(part) == whole["horizon"].isin(part["horizon"]).sum():
        return horizons
    return f"{horizons}, {level_words(part['level'].unique())}"
