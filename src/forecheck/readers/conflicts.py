"""Where the rows of a file contradict each other."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL, describe
from forecheck.readers.files.cell_table import UNNAMED, CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import listing, quote
from forecheck.readers.options import hint


def locate_fault(rows: pd.DataFrame, table: CellTable, layout: Layout) -> ForecheckError | None:
    """Say in terms of the file what the forecast table refused in terms of its own rows."""
    rows = rows.sort_values("row", kind="stable")
    keys = ["model", *CELL, "date"]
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
    other = f"row {table.row_in_file[first]}"
    if table.file_of_row[first] != table.file_of_row[second]:
        other = table.place(first)
    advice = _advice(table, layout, table.cells.loc[[first, second]])
    return ForecheckError(f"{table.place(second, column)}: {fault}; see also {other}.{advice}")


def _advice(table: CellTable, layout: Layout, pair: pd.DataFrame) -> str:
    differ = [column for column in pair if pair[column].nunique() > 1 and column != UNNAMED]
    if dates := [
        layout.roles[role] for role in ("origin", "date") if layout.roles.get(role) in differ
    ]:
        return (
            f" They differ in {quote(dates[0])} within one period. Keep one for each period, or "
            f"set {hint('frequency', 'NAME')}."
        )
    spare = [column for column in differ if column in layout.unused(table)]
    if spare or (differ and layout.homemade):
        return (
            f" They differ in {listing(spare or differ, 3)}. If a column tells series, models, "
            f"horizons or levels apart, name it with {hint('columns', 'series=NAME')}."
        )
    return ""
