"""Scores as one number for each date, which is what the comparisons of models test."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts
from forecheck.core.timeline import dates_spanned
from forecheck.families.shared.score_table import ScoreTable

WEIGHTS = ("relative", "equal")


class ByDate(NamedTuple):
    dates: pd.Index
    values: np.ndarray  # [model, date]
    overlap: int  # how many of these dates one forecast's error can span


def by_date(table: ScoreTable, models: list[int], chosen: np.ndarray, weights: str) -> ByDate:
    """The mean over the `chosen` targets of each date: series are no independent observations.

    Relative weights divide each series and horizon by its mean score, so that large units and
    long horizons do not dominate. FZ0 has no units, and can be negative.
    """
    require_choice("weights", weights, WEIGHTS)
    targets, values = table.targets[chosen], table.values[models][:, chosen]
    if weights == "relative" and table.rule.score != "fz0":
        cell = targets.groupby(["series", "horizon"]).ngroup().to_numpy()
        sizes = np.bincount(cell, values.mean(axis=0)) / np.bincount(cell)
        values = values / np.where(sizes > 0, sizes, 1)[cell]
    date, dates = pd.factorize(targets["date"], sort=True)
    means = np.array([np.bincount(date, row) for row in values]) / np.bincount(date)
    return ByDate(dates, means, overlap_of(table.forecasts, targets))


def overlap_of(forecasts: Forecasts, rows: pd.DataFrame) -> int:
    """Of rows with a `series`, `date` and `steps`, counted in the dates of all series together."""
    date, dates = pd.factorize(rows["date"], sort=True)
    series, names = pd.factorize(rows["series"])
    present, reaches = np.zeros((len(names), len(dates)), bool), np.zeros(len(names))
    present[series, date] = True
    np.maximum.at(reaches, series, rows["steps"].to_numpy(float))
    most, seen = 1, set()
    for number, reach in enumerate(reaches.tolist()):
        if (key := (present[number].tobytes(), reach)) not in seen:
            seen.add(key)
            if len(places := np.flatnonzero(present[number])) > 1:
                periods = forecasts.timeline.calendar(str(names[number])).number(dates[places])
                most = max(most, dates_spanned(reach, periods) * int(np.median(np.diff(places))))
    return most


def pair_of(
    table: ScoreTable, model: str | None, benchmark: str | None
) -> tuple[list[int], np.ndarray]:
    """The places of the model and the benchmark, and the targets that both have."""
    if len(table.models) < 2:
        raise ForecheckError("This compares two models, and there is one.", code="one_model")
    others = [name for name in table.models if name != model]
    base = table.place_of(others[0] if benchmark is None else benchmark, "benchmark")
    rivals = [name for name in table.models if name != table.models[base]]
    if model is None and len(rivals) > 1:
        message = f"Name one of the {len(rivals)} rivals, as in model={rivals[0]!r}."
        raise ForecheckError(f"{message} rank_models compares them all.", option="model")
    if (own := table.place_of(rivals[0] if model is None else model, "model")) == base:
        raise ForecheckError(f"{model} is both the model and the benchmark.", option="benchmark")
    if not (both := table.present[own] & table.present[base]).any():
        names = f"{table.models[own]} and {table.models[base]}"
        raise ForecheckError(f"{names} have no dates in common.", code="no_common_dates")
    return [own, base], both
