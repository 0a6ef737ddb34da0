"""Value-at-Risk, however it is written, as the lower quantile of returns."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.readers.files.cell_table import CellTable
from forecheck.readers.messages import Question
from forecheck.readers.options import advice


def in_lower_tail(rows: pd.DataFrame, table: CellTable) -> pd.DataFrame:
    """Each model's sign is that of its median VaR."""
    if table.options["outcome_transform"] == "negate":
        message = "Set value_at_risk or negate the outcomes, not both: each turns the tail round."
        raise ForecheckError(message, option="value_at_risk")
    quantiles = rows["kind"] == Kind.QUANTILE
    if not quantiles.any():
        raise Question(
            f"{table.name} does not give the level of its Value-at-Risk. Give the one that it was "
            f"made for, as with {advice({'level': 0.99})}.",
            {"level": 0.99},
        )
    typical = rows["forecast"].where(quantiles).groupby(rows["model"]).transform("median")
    losses = quantiles & (typical > 0)
    if losses.any():
        table.notes.assume("VaR is written as a positive loss, and was negated.", "var_negated")
    return rows.assign(
        forecast=rows["forecast"].mask(losses, -rows["forecast"]),
        level=np.minimum(rows["level"], 1 - rows["level"]).round(9),
    )
