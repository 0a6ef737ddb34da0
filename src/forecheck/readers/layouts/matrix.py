"""A row for each vintage and a column for each target, or the other way round."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import TEXT, CellTable
from forecheck.readers.files.grids import names_a_period
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing, quote
from forecheck.readers.names import NAMES, key
from forecheck.readers.parsing.dates import quiet_dates, read_dates, years_as_dates
from forecheck.readers.parsing.numbers import is_numeric, missing, read_numbers
from forecheck.readers.parsing.value_columns import ValueColumn

_OUTCOME = {name for group in NAMES["observed"] for name in group} | {"outturns", "outcomes"}
_MARKS = r"^'|[*†¹²³]+$"  # of text, and of footnotes
_FISCAL = r"((?:19|20)\d\d)[-/–](?:19|20)?(\d\d)"


class Matrix(Layout):
    title = "a matrix of vintages and targets"
    fixed_columns = True

    @classmethod
    def fits(cls, table: CellTable) -> bool:
        return sum(map(_is_period, table.columns)) > 2 and _stub(table) is not None

    def prepare(self, table: CellTable) -> CellTable:
        stub, periods = str(_stub(table)), list(filter(_is_period, table.columns))
        others = [
            c for c in table.columns if c not in (stub, *periods) and not missing(table, c).all()
        ]
        labels = [c for c in others if not is_numeric(table, c) and not c.startswith("(unnamed c")]
        labels = [c for c in labels if table.labels(c).ne("").mean() > 0.8]
        asides = [c for c in others if c not in labels and _names_outcomes(c)]
        cells = _melted(table, stub, [*periods, *asides], labels)
        dated = cells["down"].map(_is_period) & cells["across"].map(_is_period)
        places = cells.pop("row").to_numpy()
        long = replace(
            table,
            cells=cells,
            file_of_row=table.file_of_row[places],
            row_in_file=table.row_in_file[places],
        )
        made, target = _sides(long.keep(dated), stub)
        known = ~dated & cells[target].map(_is_period) & cells[made].map(_names_outcomes)
        if len(kinds := cells[made][known].unique()) > 1:
            raise ForecheckError(f"{table.name} has outcomes in {listing(kinds)}. Keep one.")
        outcomes = cells[known].set_index([*labels, target])["value"]
        outcomes = outcomes[~outcomes.index.duplicated()]
        wanted = cells.set_index([*labels, target]).index
        cells = cells.assign(observed=outcomes.reindex(wanted).to_numpy())
        cells = cells.rename(columns={made: "vintage", target: "target", "value": "forecast"})
        long = replace(long, cells=cells).keep(~known)
        strays = listing(cells["vintage"][~dated & ~known].unique(), 3)
        long = _without_fiscal_years(long.keep(dated[~known], f"of {strays}, which is no vintage"))
        self.roles = {"date": "target", "origin": "vintage"}
        if known.any():
            self.roles["observed"] = "observed"
            self.outcomes = quote(kinds[0])
        else:
            long = replace(long, cells=long.cells.drop(columns="observed"))
        if models := table.by_name("model", labels):
            self.roles["model"] = models
        self.series = [label for label in labels if label != models]
        self.values = [ValueColumn("forecast")]
        self.fixed_events = bool(long.cells["target"].str.fullmatch(r"\d{4}").all())
        return long


def _is_period(label: str) -> bool:
    return names_a_period(re.sub(_MARKS, "", label))


def _names_outcomes(label: str) -> bool:
    return (
        bool(set(re.findall("[a-z]+", key(label))) & (_OUTCOME - {"y"})) or key(label) in _OUTCOME
    )


def _texts(table: CellTable, column: str) -> pd.Series:
    return table.labels(column).astype(TEXT).str.replace(_MARKS, "", regex=True)


def _stub(table: CellTable) -> str | None:
    """The column that dates the rows."""
    for column in table.columns:
        labels = None if _is_period(column) else _texts(table, column)
        if (
            labels is not None
            and labels[labels != ""].iloc[:200].map(_is_period).astype(bool).mean() > 0.6
        ):
            return column
    return None


def _melted(table: CellTable, stub: str, columns: list[str], labels: list[str]) -> pd.DataFrame:
    """The filled cells, with the labels `down` the side and `across` the top."""
    rows = table.cells[labels].assign(down=_texts(table, stub), row=table.cells.index)
    parts = [
        rows.assign(across=re.sub(_MARKS, "", name), value=read_numbers(table, name))
        for name in columns
    ]
    cells = pd.concat(parts).dropna(subset="value").sort_values("row", kind="stable")
    if cells.empty:
        raise ForecheckError(f"{table.name} has no number under {listing(columns)}.")
    if table.in_percent:
        table.in_percent.update(["forecast", "observed"])
    return cells.astype({"across": TEXT}).reset_index(drop=True)


def _sides(long: CellTable, stub: str) -> tuple[str, str]:
    """That of the vintages, and that of the targets, which lie mostly after them."""
    roles = {key(role): names for role, names in long.options["columns"].items()}
    vintages = {name for role in ("origin", "vintage") for group in NAMES[role] for name in group}
    if stub in roles.get("date", ()):
        return "across", "down"
    if stub in roles.get("origin", ()) or key(stub) in vintages:
        return "down", "across"
    plain = long.cells.assign(
        **{side: _first_years(long.cells[side]) for side in ("down", "across")}
    )
    down, across = (
        years_as_dates(quiet_dates(replace(long, cells=plain), side), long.name)
        for side in ("down", "across")
    )
    return (
        ("down", "across")
        if np.mean(across > down) >= np.mean(across < down)
        else ("across", "down")
    )


def _first_years(labels: pd.Series) -> pd.Series:
    """Of fiscal years; other labels stay as they are. 2011-12 alone could be a month."""
    years = labels.str.extract(f"^{_FISCAL}$").astype(float)
    fiscal = ((years[0] + 1) % 100 == years[1]).all() and labels.nunique() > 1
    return labels.str[:4] if fiscal else labels


def _without_fiscal_years(long: CellTable) -> CellTable:
    targets = _first_years(long.cells["target"])
    if targets.equals(long.cells["target"]):
        return long
    long.notes.assume("A fiscal year such as 2012-13 runs from April, and goes by 2012.", "fiscal")
    made = _first_years(long.cells["vintage"])
    vintages = read_dates(replace(long, cells=long.cells.assign(vintage=made)), "vintage")
    if isinstance(vintages, pd.DatetimeIndex):
        vintages -= pd.DateOffset(months=3)
    return replace(long, cells=long.cells.assign(target=targets, vintage=vintages))
