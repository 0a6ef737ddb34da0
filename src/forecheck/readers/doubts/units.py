"""Signs that forecasts and outcomes are not in the same units."""

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.readers.messages import Notes, listing
from forecheck.readers.options import hint
from forecheck.readers.outcomes.outcomes import Outcomes


def align_percent(rows: pd.DataFrame, signed: str, notes: Notes) -> None:
    """Only the column `signed` had per cent signs: is the other 2.5 or 0.025?"""
    sizes = rows[["forecast", "observed"]].dropna().abs().mean()
    if sizes.drop(signed).iloc[0] > 10 * sizes[signed]:
        rows[signed] *= 100
        notes[:] = [note for note in notes if note.code != "percent_as_fraction"]
        notes.add(
            "5% was read as 5, to match the size of the values without a per cent sign.",
            "percent_kept",
        )


def compare_units(rows: pd.DataFrame, name: str | None, notes: Notes) -> None:
    """Warn of forecasts and outcomes on different scales.

    Given the `name` of a file of outcomes, refuse if they have nothing in common.
    """
    both = rows[["forecast", "observed"]].assign(series=rows["series"].astype("category")).dropna()
    groups = both.groupby("series", observed=True)
    low, high = groups.min(), groups.max()
    sizes = both[["forecast", "observed"]].abs().groupby(both["series"], observed=True).mean()
    ratio = sizes.max(axis=1) / sizes.min(axis=1)
    apart = (low.max(axis=1) > high.min(axis=1)) & (ratio > 10) & (sizes.min(axis=1) > 0)
    # A good point forecast of returns or of rare counts is far smaller than its outcomes.
    small_by_right = (sizes["forecast"] < sizes["observed"]) & (low["observed"] <= 0)
    odd = apart | ((ratio > 20) & ~small_by_right & (sizes.min(axis=1) > 0))
    if not odd.any():
        return
    series = (apart if apart.any() else odd).idxmax()
    ranges = "; ".join(
        f"{title} run from {low[column][series]:.4g} to {high[column][series]:.4g}"
        for title, column in (("forecasts", "forecast"), ("outcomes", "observed"))
    )
    if name and apart.all():
        raise ForecheckError(
            f"The outcomes in {name} are not in the units of the forecasts: {ranges}. Check that "
            f"they are for this target, or set {hint('outcome_transform')}.",
            option="outcome_transform",
        )
    notes.warn(
        f"the forecasts and outcomes of {listing(odd.index[odd], 3)} seem to be in "
        f"different units: {ranges}.",
        "different_units",
    )


def warn_of_rebasing(outcomes: Outcomes, names: pd.Series, notes: Notes) -> None:
    """Levels that a whole vintage moves at once cannot be compared with older forecasts."""
    values = outcomes.values
    if "vintage" not in values:
        return
    values = values.sort_values("vintage")
    periods = values.groupby(["series", "period"])["value"]
    moved = (periods.last() / periods.first())[periods.size() > 1]
    positive = values.groupby("series")["value"].min() > 0
    rebased = positive & (np.abs(moved - 1).groupby("series").median() > 0.05).reindex(
        positive.index, fill_value=False
    )
    affected = names[outcomes.targets[names.index].isin(rebased.index[rebased])]
    if len(affected):
        notes.warn(
            f"the levels of {listing(affected)} are rebased between vintages, so errors "
            f"in levels mix units. Compare growth, with {hint('transform', 'yearly_growth')}.",
            "rebased",
        )
