"""The frames of arch's `forecast()`: a row for each origin, and the columns h.1, h.2 and so on."""

import re

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.messages import quote
from forecheck.readers.options import advice
from forecheck.readers.parsing.dates import date_by_name, looks_like_dates


class Arch(Layout):
    title = "the forecasts of arch"
    homemade = outcome_of_origin = True

    @classmethod
    def fits(cls, table: CellTable) -> bool:
        return any(re.fullmatch(r"(.+[ _])?h\.0*1", name) for name in table.columns)

    def prepare(self, table: CellTable) -> CellTable:
        if self.dated or table.by_name("origin", table.columns):
            return table
        dated = date_by_name(table, table.columns) or [
            name for name in table.columns if looks_like_dates(table, name)
        ]
        column = self.roles["origin"] = (dated or table.columns)[0]
        table.notes.assume(
            f"The date of a row is its origin, as arch writes it. After align={quote('target')}, "
            f"set {advice({'columns': {'date': column}})}.",
            "row_date_is_origin",
        )
        return table
