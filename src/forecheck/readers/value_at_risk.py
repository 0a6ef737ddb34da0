"""Value-at-Risk and expected shortfall, however they are written, in the tail that is meant."""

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
    if "shortfall" in rows:
        rows = rows.assign(shortfall=rows["shortfall"].mask(losses, -rows["shortfall"]))
    return rows.assign(
        forecast=rows["forecast"].mask(losses, -rows["forecast"]),
        level=np.minimum(rows["level"], 1 - rows["level"]).round(9),
    )


def with_shortfall_beyond(rows: pd.DataFrame, table: CellTable) -> pd.DataFrame:
    """The shortfall may have the other sign than its VaR, and must lie further out."""
    outward, models = np.where(rows["level"] > 0.5, 1, -1), rows["model"]
    given, quantile = rows["shortfall"], rows["forecast"]

    def mostly(holds: pd.Series) -> pd.Series:
        return holds.where(given.notna()).astype(float).groupby(models).transform("mean") > 0.95

    turned = mostly((given * quantile < 0) & (outward * (given - quantile) < 0))
    if turned.any():
        table.notes.assume("The shortfall has the other sign than VaR, and was negated.", "es_sign")
    shortfall = given.mask(turned, -given)
    inside = (outward * (shortfall - quantile) < 0).to_numpy()
    if not inside.any():
        return rows.assign(shortfall=shortfall)
    first, everywhere = rows.iloc[inside.argmax()], inside.sum() == given.count()
    fault = (
        f"{table.place(first['row'])}: the shortfall {first['shortfall']:g} does not lie beyond "
        f"the {first['level']:g} quantile {first['forecast']:g}, as in {inside.sum():,} of "
        f"{given.count():,} rows."
    )
    if (
        everywhere
        and table.options["value_at_risk"] is None
        and (shortfall.abs() > quantile.abs())[inside].all()
    ):
        answer = {"value_at_risk": True}
        raise Question(f"{fault} If both are for the lower tail, set {advice(answer)}.", answer)
    swapped = " Are the two columns swapped?" * bool(everywhere)
    raise ForecheckError(
        f"{fault}{swapped} To test VaR alone, set {advice({'columns': {'shortfall': ''}})}."
    )
