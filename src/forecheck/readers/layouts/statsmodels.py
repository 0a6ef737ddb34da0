"""The `summary_frame()` of statsmodels' forecasts and predictions."""

from dataclasses import replace

from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.layouts.layout import Layout


class Statsmodels(Layout):
    title = "a summary frame of statsmodels"
    signatures = ("mean mean_se mean_ci_lower mean_ci_upper", "mean pi_lower pi_upper")
    homemade = True  # People add their own outcomes and horizons.
    usual_width = 95

    def prepare(self, table: CellTable) -> CellTable:
        """In a regression the mean's error is not the forecast's; in a time series model it is."""
        if table.find("obs_ci_lower"):
            table.notes.add("The interval of the mean is no forecast of outcomes.", "mean_interval")
            of_mean = table.named(["mean_se", "mean_ci_lower", "mean_ci_upper"])
            return replace(table, cells=table.cells.drop(columns=of_mean))
        if deviation := table.find("mean_se"):
            self.spreads = {"sd": [deviation]}
        return table
