"""Forecasts given as samples: the draws of each target, and the quantiles that tests may take."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import CELL, Forecasts, Kind, timed_table
from forecheck.core.notes import Note

_TARGET = ["model", "series", "horizon", "date"]
_AIMS = (0.1, 0.5, 0.9)
_FEWEST = 4


class Draws(NamedTuple):
    targets: pd.DataFrame  # the first row of each
    values: np.ndarray  # [target, draw], rising, and NaN past a target's last

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Draws":
        """From rows that are sorted as a forecast table is."""
        rows = table[(table["kind"] == Kind.SAMPLE) & table["forecast"].notna()]
        if rows.empty:
            message = "This needs samples: a column `sample` that numbers the draws."
            raise ForecheckError(message, code="no_sample")
        target = rows.groupby(_TARGET, sort=False).ngroup().to_numpy()
        firsts = np.flatnonzero(np.diff(target, prepend=-1))
        place = np.arange(len(rows)) - firsts[target]
        values = np.full((len(firsts), place.max() + 1), np.nan)
        values[target, place] = rows["forecast"]
        targets = rows.iloc[firsts].drop(columns="sample").reset_index(drop=True)
        return cls(targets, np.sort(values, axis=1))

    @property
    def counts(self) -> np.ndarray:
        return (~np.isnan(self.values)).sum(axis=1)

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """[target, level]. To draw and to score, but too noisy to test."""
        places = (self.counts[:, None] - 1) * levels
        low, high = (
            np.take_along_axis(self.values, end(places).astype(int), 1)
            for end in (np.floor, np.ceil)
        )
        return low + places % 1 * (high - low)

    def as_rows(self, levels: np.ndarray, values: np.ndarray, **more: np.ndarray) -> pd.DataFrame:
        """Of quantiles, from `values[target, level]`."""
        rows = self.targets.assign(**more).iloc[np.arange(len(values)).repeat(len(levels))]
        kinds = pd.Categorical([Kind.QUANTILE.value] * len(rows), dtype=rows["kind"].dtype)
        rows = rows.assign(level=np.tile(levels, len(values)), forecast=values.ravel(), kind=kinds)
        return rows.sort_values([*CELL, "date"], ignore_index=True)


def with_sample_quantiles(forecasts: Forecasts) -> tuple[pd.DataFrame, list[Note]]:
    """One model's timed rows. If it has samples and no quantiles, these stand in for the samples.

    The kth lowest of m draws lies above the outcome with the chance k / (m + 1), whatever else was
    known. But its noise predicts its hits, so it comes from one half of the draws, and the `centre`
    that tests may use to predict them comes from the other. This is forecheck's own method.
    """
    table = timed_table(forecasts)
    others = table[table["kind"] != Kind.SAMPLE]
    if Kind.SAMPLE not in forecasts.kinds or Kind.QUANTILE in forecasts.kinds:
        return others, []
    draws = Draws.of(table)
    half = int(np.quantile(draws.counts, 0.05, method="lower")) // 2
    if 2 * half < _FEWEST:
        if len(others):
            return others, []
        message = f"Quantiles need {_FEWEST} draws, and some forecasts have {draws.counts.min()}."
        raise ForecheckError(message, code="few_draws")
    enough = draws.counts >= 2 * half
    draws = Draws(draws.targets[enough], draws.values[enough])
    # A file may hold its draws in order, so the halves must be dealt at random.
    lots = np.where(np.isnan(draws.values), 2, np.random.default_rng(0).random(draws.values.shape))
    dealt = np.take_along_axis(draws.values, lots.argsort(axis=1), 1)
    ranks = np.unique(np.clip(np.round(np.multiply(_AIMS, half + 1)), 1, half)).astype(int)
    values = np.sort(dealt[:, :half], axis=1)[:, ranks - 1]
    rows = draws.as_rows(
        (ranks / (half + 1)).round(9), values, centre=np.nanmean(dealt[:, half:], axis=1)
    )
    text = f"The quantiles are order statistics of {half} draws, at their exact levels."
    text += f" Left out {(~enough).sum()} forecasts with too few draws." * (not enough.all())
    return pd.concat([rows, others], ignore_index=True), [Note(text, "sample_quantiles")]
