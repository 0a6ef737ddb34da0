"""The tables of R's scoringutils, in its versions 2 and 1."""

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.parsing.numbers import is_numeric


class Scoringutils(Layout):
    title = "a scoringutils table"
    signatures = ("observed predicted", "true_value prediction")
    further_labels = True

    def prepare(self, table: CellTable) -> CellTable:
        column = table.find("sample_id") or table.find("sample")
        if column and is_numeric(table, column) and not table.by_name("level", table.columns):
            raise ForecheckError(f"{table.name} holds samples. Turn them into quantiles first.")
        return table
