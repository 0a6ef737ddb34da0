"""A table of outcomes or regressors as one row for each series, date and vintage."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_choice
from forecheck.readers.files import limits
from forecheck.readers.files.cell_table import TEXT, UNNAMED, CellTable
from forecheck.readers.messages import Question, listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.options import OUTCOME_ROLES, advice
from forecheck.readers.parsing.dates import (
    counts_years,
    date_by_name,
    looks_like_dates,
    quiet_dates,
    read_dates,
    read_split_dates,
)
from forecheck.readers.parsing.numbers import is_numeric, missing, read_numbers
from forecheck.readers.parsing.zones import zone_that_repeats
from forecheck.readers.time.periods import whole_days

# Columns of outcome files that describe a row and measure nothing.
_ASIDE = {"realtime_end", "horizon", "forecast_horizon", "output_type", "output_type_id", "index"}
_FILE = "(file name)"


class SeriesTable:
    """`values` maps each measured name to its columns, one for each vintage if there are any."""

    def __init__(self, table: CellTable) -> None:
        self.chosen = _chosen_columns(table)
        table = _with_file_names(table)
        if kind := table.find("output_type"):  # A hub's oracle also scores categories.
            table = table.keep(table.labels(kind).isin(["quantile", "mean", "median", "sample"]))
        self.table = table
        self.dates, used = self._dates()
        rest = [c for c in table.columns if c not in used and key(c) not in _ASIDE]
        self.vintage = next(
            iter(self.chosen.get("vintage", [table.by_name("vintage", rest)])), None
        )
        rest = [c for c in rest if c != self.vintage and not c.startswith(UNNAMED[:-1])]
        numeric = [c for c in rest if is_numeric(table, c) and not _holds_codes(table, c)]
        numeric = numeric or [c for c in rest if is_numeric(table, c)]
        numeric = [c for c in numeric if c not in (*self.chosen.get("series", ()), _FILE)]
        self.labels = [c for c in rest if c not in numeric and not missing(table, c).all()]
        self.labels = [c for c in self.labels if not looks_like_dates(table, c)]
        self.labels = self.chosen.get("series", self.labels)
        if empty := [c for c in rest if missing(table, c).all()]:
            table.notes.add(f"Left out the empty columns {listing(empty)}.", "empty_columns")
        self.values: dict[str, dict[str, pd.Timestamp | None]] = {}
        for column in numeric:
            name, vintage = _split_vintage(column)
            self.values.setdefault(name, {})[column] = vintage
        if not self.values:
            raise ForecheckError(
                f"{table.name} has no column of numbers: {listing(table.columns)}."
            )

    def _dates(self) -> tuple[pd.Index, tuple[str, ...]]:
        table = self.table
        named = tuple(self.chosen.get("date", ())) or date_by_name(table, table.columns)
        if len(named) > 1:
            return read_split_dates(table, named), named
        vintages = {name for group in NAMES["vintage"] for name in group}
        others = [c for c in table.columns if key(c) not in vintages | _ASIDE and c != _FILE]
        others = [c for c in others if c not in self.chosen.get("vintage", ())]
        dated = list(named) or [c for c in others if looks_like_dates(table, c)]
        dated = dated or [c for c in others if counts_years(table, c)]
        if not dated and UNNAMED in table.columns:
            dated = [UNNAMED]
        if len(dated) > 1 and _name_the_same_periods(table, dated):
            dated = [
                max(dated, key=lambda c: len(table.labels(c).iloc[0]))
            ]  # the day, not the week
        if len(dated) != 1:
            answer = {"outcome_columns": {"date": dated[0] if dated else "NAME"}}
            raise Question(
                f"{table.name} needs one column of dates, and has {listing(dated or table.columns)}"
                f". Name it with {advice(answer)}.",
                answer if dated else None,
            )
        dates = read_dates(table, dated[0])
        daily = (
            isinstance(dates, pd.DatetimeIndex) and dates.normalize().nunique() == dates.nunique()
        )
        if daily and table.options["frequency"] != "hour":
            dates = whole_days(dates, table.notes)
        return dates, (dated[0],)

    def named(self, names: list[str], option: str = "") -> list[str]:
        """The measured names that a user means. `Close` is enough for `Close ^GSPC`."""
        found = []
        for name in (part for n in names for part in ([n] if n in self.values else n.split(","))):
            same = [value for value in self.values if key(value) == key(name)]
            same = same or [
                v for v in self.values if key(v).startswith(key(name) + "_") and " " in v
            ]
            if not same and (column := self.table.find(name)):
                self.values[column] = {column: None}  # one vintage, or a column with faults
                same = [column]
            if not same:
                message = f"has no column {quote(name)}; it has {listing(self.values)}."
                raise ForecheckError(f"{self.table.name} {message}", option=option)
            found += same
        return list(dict.fromkeys(found))

    def closing_prices(self) -> list[str]:
        """Of a table of prices like Yahoo's; else nothing."""
        first_words = {key(name).split("_")[0] for name in self.values}
        if not {"open", "high", "low", "close"} <= first_words:
            return []
        return self.named(["adj close" if "adj" in first_words else "close"])

    def long(self, name: str, series: np.ndarray | int) -> pd.DataFrame:
        """`series`, `date`, `value` and perhaps `vintage`, for the rows whose series is not -1."""
        series = np.broadcast_to(series, len(self.dates))
        used = series >= 0
        table = self.table.keep(used)
        limits.require_rows(f"{table.name}, in long form,", used.sum() * len(self.values[name]))
        base = pd.DataFrame({"series": series[used], "date": self.dates[used]})
        base["row"] = table.cells.index
        if self.vintage:
            base["vintage"] = read_dates(table, self.vintage)
        parts = [
            base.assign(value=read_numbers(table, column), **({"vintage": at} if at else {}))
            for column, at in self.values[name].items()
        ]
        rows = pd.concat(parts, ignore_index=True)
        keys = [column for column in ("series", "date", "vintage") if column in rows]
        changes_only = key(self.vintage) == "realtime_start"
        rows = rows if changes_only else rows.dropna(subset="value")
        rows = rows.drop_duplicates([*keys, "value"])
        if (twice := rows.duplicated(keys)).any():
            self._refuse_two_values(rows, keys, rows[twice].iloc[0], name)
        rows = rows[[*keys, "value"]]
        return self._carried_forward(rows).dropna(subset="value") if changes_only else rows

    def _refuse_two_values(
        self, rows: pd.DataFrame, keys: list[str], second: pd.Series, name: str
    ) -> None:
        table = self.table
        first = rows[(rows[keys] == second[keys]).all(axis=1)].iloc[0]
        pair = table.cells.loc[[int(first["row"]), int(second["row"])], self.labels]
        differ = [column for column in pair if pair[column].nunique() > 1]
        way_out = ""
        if differ and differ[0] != _FILE:
            choice = {"where": {differ[0]: pair[differ[0]].iloc[0]}}
            way_out = f" They differ in {quote(differ[0])}: pick one with {advice(choice)}."
        elif differ:
            way_out = " Name each file after its series in the forecasts."
        elif not table.options["timezone"] and (zone := zone_that_repeats(second["date"])):
            way_out = (
                f" If the clocks went back then, name the place with {advice({'timezone': zone})}."
            )
        raise ForecheckError(
            f"{table.place(int(second['row']), name)}: a second value for "
            f"{show_date(second['date'])}, after that in "
            f"{table.place_beside(int(first['row']), int(second['row']))}.{way_out}"
        )

    def _carried_forward(self, rows: pd.DataFrame) -> pd.DataFrame:
        """FRED's API lists a value once, from the day it appeared. Repeat it in later vintages."""
        grid = rows.groupby(["series", "date"])["vintage"].min().rename("since").reset_index()
        vintages = rows[["series", "vintage"]].drop_duplicates()
        size = grid.groupby("series").size() @ vintages.groupby("series").size()
        limits.require_rows(f"{self.table.name}, with each vintage written out,", size)
        grid = grid.merge(vintages).query("vintage >= since").drop(columns="since")
        ordered = [frame.sort_values("vintage") for frame in (grid, rows)]
        return pd.merge_asof(*ordered, on="vintage", by=["series", "date"])


def _chosen_columns(table: CellTable) -> dict[str, list[str]]:
    """Those of the option `outcome_columns`. The outcome's own name can stand for several."""
    chosen = {}
    for role, names in table.options["outcome_columns"].items():
        require_choice("A role in outcome_columns", key(role), OUTCOME_ROLES)
        filled = [name for name in names if name]
        chosen[key(role)] = filled if key(role) == "observed" else table.named(filled)
    return chosen


def _with_file_names(table: CellTable) -> CellTable:
    """In a folder of like files, their names may be what tells the series apart."""
    if len(table.files) < 2 or not all(
        pd.Series(~missing(table, column)).groupby(table.file_of_row[table.cells.index]).any().all()
        for column in table.columns
        if is_numeric(table, column)
    ):
        return table
    words = [re.split(r"([-_ .])", Path(name).stem) for name in table.files]
    for end in (0, -1):  # what all names share, as in obs_wind and obs_rain
        while all(len(own) > 2 and own[end] == words[0][end] for own in words):
            words = [own[2:] if end == 0 else own[:-2] for own in words]
    names = pd.array(["".join(own) for own in words], TEXT)[table.file_of_row[table.cells.index]]
    return replace(table, cells=table.cells.assign(**{_FILE: names}))


def _name_the_same_periods(table: CellTable, columns: list[str]) -> bool:
    """As a week's number does beside its last day."""
    first, *others = (quiet_dates(table, column) for column in columns)
    gap = np.diff(first.unique().sort_values()).min() if first.nunique() > 1 else 0
    return all(
        other.dtype == first.dtype
        and other.nunique() == first.nunique()
        and (abs(other - first) < gap).all()
        for other in others
    )


def _holds_codes(table: CellTable, column: str) -> bool:
    cells = table.cells[column]
    padded = cells.dtype == TEXT and cells.str.fullmatch(r"0\d+").any()
    return bool(padded) or key(column) in NAMES["series"][0]


def _split_vintage(column: str) -> tuple[str, pd.Timestamp | None]:
    """ALFRED's `GDP_20200130`, the Philadelphia Fed's `ROUTPUT65Q4`, or a date alone."""
    if match := re.fullmatch(r"(?:(.+)[_ ])?((?:19|20)\d\d)-?(\d\d)-?(\d\d)", column):
        vintage = pd.to_datetime("".join(match.groups()[1:]), format="%Y%m%d", errors="coerce")
        if not pd.isna(vintage):
            return match[1] or "value", vintage.as_unit("us")
    if match := re.fullmatch(r"([A-Za-z]\w*?)(\d\d)(?:Q([1-4])|M(1[0-2]|[1-9]))", column):
        year = int(match[2]) + (1900 if int(match[2]) >= 60 else 2000)
        month = 3 * int(match[3]) - 1 if match[3] else int(match[4])
        return match[1], pd.Timestamp(year, month, 15).as_unit("us")
    return column, None
