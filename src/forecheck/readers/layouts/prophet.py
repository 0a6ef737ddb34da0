"""Prophet's cross-validation and predictions. NeuralProphet's `yhat1` is a matter of names."""

from dataclasses import replace

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout


class Prophet(Layout):
    title = "Prophet's forecasts"
    signatures = ("ds yhat yhat_lower yhat_upper",)
    usual_width = 80

    def prepare(self, table: CellTable) -> CellTable:
        """Without the trend and the other terms that make up `yhat`, each with its bounds."""
        terms = [c for c in table.columns if c != "yhat" and f"{c}_lower" in table.columns]
        if "trend" not in terms:
            return table
        parts = [term + end for term in terms for end in ("", "_lower", "_upper")]
        table.notes.add("The trend and the other terms of `yhat` are not forecasts.", "terms")
        return replace(table, cells=table.cells.drop(columns=parts, errors="ignore"))
