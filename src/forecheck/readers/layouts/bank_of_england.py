"""The Bank of England's forecast evaluation data."""

from forecheck.core.errors import ForecheckError
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout
from forecheck.readers.names import folded, key
from forecheck.readers.options import hint


class BankOfEngland(Layout):
    title = "the Bank of England's forecast table"
    signatures = ("date vintage_date variable source value",)
    one_forecast_column = real_time = True

    def prepare(self, table: CellTable) -> CellTable:
        # Its unique_id joins the source with any further names of a model.
        names = [name for name in (table.find("source"), table.find("unique_id")) if name]
        self.roles.setdefault("model", max(names, key=lambda name: table.cells[name].nunique()))
        column = table.find("frequency")
        if column and len(mixed := table.labels(column).map(folded).unique()) > 1:
            choice = hint("where", f"{column}={mixed[0].upper()}")
            message = f"{table.name} mixes frequencies. Pick one with {choice}."
            raise ForecheckError(message, option="where")
        return table

    def series_columns(self, table: CellTable, free: list[str]) -> list[str]:
        usual = [c for c in super().series_columns(table, free) if key(c) != "unique_id"]
        return usual + [c for c in free if key(c) == "metric" and table.cells[c].nunique() > 1]
