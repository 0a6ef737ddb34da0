"""Where the rows of a file contradict each other."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL, describe
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import Answer, Question, listing, quote
from forecheck.readers.options import advice, hint
from forecheck.readers.parsing.numbers import is_numeric
from forecheck.readers.parsing.zones import zone_that_repeats


def locate_fault(rows: pd.DataFrame, table: CellTable, layout: Layout) -> ForecheckError | None:
    """Say in terms of the file what the forecast table refused in terms of its own rows."""
    rows = rows.sort_values("row", kind="stable")
    keys = ["model", *CELL, "date", *["sample"] * ("sample" in rows)]
    if (repeated := rows.duplicated(keys)).any():
        group = rows.groupby(keys, dropna=False).ngroup()
        pair = rows[group == group[repeated].iloc[0]].iloc[:2]
        fault = f"a duplicate forecast for {describe(pair.iloc[0][keys])}"
        column = None
    else:
        keys = ["series", "date", "horizon"]
        known = rows.dropna(subset="observed")
        groups = known.groupby(keys)
        differs = ~np.isclose(known["observed"], groups["observed"].transform("first"), 1e-6, 0)
        if not differs.any():
            return None
        group = groups.ngroup()
        pair = pd.concat([known[group == group[differs].iloc[0]][:1], known[differs][:1]])
        values = " and ".join(f"{value:.8g}" for value in pair["observed"])
        fault = f"two outcomes, {values}, for {describe(pair.iloc[0][keys])}"
        column = layout.roles.get("observed")
    first, second = pair["row"]
    if first == second:
        return ForecheckError(
            f"{table.place(first)}: {fault}, in two columns. Keep one, or name the columns to "
            f"use with {hint('columns', 'forecast=A,B')}."
        )
    way_out, answer = _advice(table, layout, pair)
    place, other = table.place(second, column), table.place_beside(first, second)
    return Question(f"{place}: {fault}; see also {other}.{way_out}", answer)


def _advice(table: CellTable, layout: Layout, rows: pd.DataFrame) -> tuple[str, Answer]:
    pair = table.cells.loc[rows["row"]]
    differ = [column for column in pair if pair[column].nunique() > 1 and column != UNNAMED]
    if dates := [
        layout.roles[role] for role in ("origin", "date") if layout.roles.get(role) in differ
    ]:
        return (
            f" They differ in {quote(dates[0])} within one period. Keep one for each period, or "
            f"set {hint('frequency', 'NAME')}."
        ), {}
    spare = [column for column in differ if column in layout.unused(table)]
    labels = [column for column in spare if not is_numeric(table, column)]
    if (
        labels
        and "model" not in layout.roles
        and rows["observed"].nunique() == rows["observed"].count() - 1 == 1
    ):
        answer: Answer = {"columns": {"model": labels[0]}}
        return f" If {quote(labels[0])} names the model, set {advice(answer)}.", answer
    if labels:
        answer = {"columns": {"series": [*layout.series, labels[0]]}}
        return f" If {quote(labels[0])} tells series apart, set {advice(answer)}.", answer
    if not table.options["timezone"] and (zone := zone_that_repeats(rows["date"].iloc[0])):
        answer = {"timezone": zone}
        return f" If the clocks went back then, name the place, as with {advice(answer)}.", answer
    if spare or (differ and layout.homemade):
        return (
            f" They differ in {listing(spare or differ, 3)}. If a column tells series, models, "
            f"horizons or levels apart, give it that role with {hint('columns')}."
        ), {}
    return "", {}
