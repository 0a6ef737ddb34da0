"""What miscalibration costs in each cell, and what mending it has saved."""

import pandas as pd

from forecheck.core.presentation import Plot, Table
from forecheck.families.display import cell_map, formatted
from forecheck.families.wording import number


def change_map(cells: pd.DataFrame) -> Plot:
    title = "Out-of-sample change in loss (−: mending helps)"
    return cell_map(cells, 100 * cells["change"], title, "Per cent", (2, 5, 10, 20))


def change_columns(cells: pd.DataFrame) -> Table:
    note = (
        "Recalibrated: the out-of-sample change in loss when each forecast is mended by the "
        "line known at its origin. Below zero, mending helps."
    )
    body = formatted(cells, {"change": ("Recalibrated", "{:+.1%}".format)})
    return Table("changes", "The change in loss", body, note)


def loss_columns(losses: pd.DataFrame) -> Table:
    parts = ("loss", "miscalibration", "discrimination", "uncertainty")
    body = formatted(losses, {part: (part.capitalize(), number) for part in parts})
    note = "Mean quantile loss = miscalibration − discrimination + uncertainty."
    return Table("losses", "The parts of the loss", body, note)
