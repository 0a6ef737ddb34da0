"""Cutting a ragged forecast table into the portions that tests can take."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from forecheck.core.forecasts import CELL, Forecasts, subset
from forecheck.core.histories import rows_by_cell
from forecheck.core.result import Result
from forecheck.families.family import MIN_DATES
from forecheck.families.wording import horizon_words, level_words

# Cells share a panel only while each of them keeps this share of its own dates.
_KEPT_SHARE = 0.75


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

    @cached_property
    def forecasts(self) -> Forecasts:
        return subset(self.source, self.table.index)

    @cached_property
    def has_outcomes(self) -> bool:
        return bool(self.table["observed"].notna().any())

    @cached_property
    def horizons(self) -> list[int]:
        return sorted(self.table["horizon"].unique().tolist())

    @cached_property
    def most_dates(self) -> int:
        """Of any cell, counting only those with an outcome if there are outcomes."""
        return max(int(self._usable[rows].sum()) for rows in rows_by_cell(self.table))

    @cached_property
    def _usable(self) -> np.ndarray:
        usable = self.table["observed"].notna().to_numpy() | (not self.has_outcomes)
        if "sample" in self.table:  # A date counts once, however many draws it has.
            usable &= ~self.table.duplicated(["model", *CELL, "kind", "date"]).to_numpy()
        return usable

    @cached_property
    def panels(self) -> list["Portion"]:
        """Groups of cells that lose few dates when cut to those complete in the group."""
        table, cells = self.table, rows_by_cell(self.table)
        cell = np.repeat(np.arange(len(cells)), list(map(len, cells)))
        date = pd.factorize(table["date"])[0]
        present = np.zeros((cell.max() + 1, date.max() + 1), bool)
        present[cell, date] = self._usable
        groups = _groups(present)
        if len(groups) == 1:
            return [self]
        parts = [table[np.isin(cell, group)] for group in groups]
        names = [_name(part, table) for part in parts]
        if len(set(names)) < len(names):
            names = [f"{name} (group {number})" for number, name in enumerate(names, 1)]
        return [
            replace(self, table=part, part=name, results={})
            for part, name in zip(parts, names, strict=True)
        ]


def series_portions(whole: Portion) -> Iterator[Portion]:
    """Each model's forecasts of each series.

    Backcasts, at negative horizons, stand apart: their errors are mere revisions of the data.
    """
    for (model, series), rows in whole.table.groupby(["model", "series"], sort=False):
        past, case = rows["horizon"] < 0, (whole.source, str(model), str(series))
        if past.all() or not past.any():
            yield Portion(*case, rows)
        else:
            for part, backcasts in ((rows[~past], False), (rows[past], True)):
                yield Portion(*case, part, horizon_words(part["horizon"].unique()), backcasts)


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
