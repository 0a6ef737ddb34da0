"""The headline, for each series and pooled over many."""

from dataclasses import replace

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import MIN_DATES, Earlier, Family, Finding, Question, Settings
from forecheck.families.optimality.function import (
    OptimalityResult,
    is_pooled,
    optimality,
    pooled_optimality,
)


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> OptimalityResult:
    return optimality(forecasts, settings.regressors)


def _run_pooled(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> OptimalityResult:
    return pooled_optimality(forecasts)


def _pools(table: pd.DataFrame) -> bool:
    scored = table.dropna(subset="observed")
    dates = scored.groupby(["series", "horizon"])["date"].nunique().groupby("series").max()
    return is_pooled(len(dates), int((dates >= MIN_DATES).sum()))


def _split(result: OptimalityResult) -> dict[Question, OptimalityResult]:
    return {question: result.answer(question) for question in result.faults}


def _explain(result: OptimalityResult, size: float) -> Finding:
    (fault,) = result.faults.values()
    if fault.small:
        small = "That is a small fault, worth about 1% of the loss or less."
        return Finding(f"{fault.sentence} {small}", horizon=fault.horizon, small=True)
    return Finding(fault.sentence, fault.mend, fault.horizon)


_OWN = Family(
    "optimality",
    "Optimality (ours)",
    (Kind.MEAN, Kind.QUANTILE, Kind.SAMPLE),
    "series",
    _run,
    _explain,
    split=_split,
    weight=8,
    headline=True,
)
FAMILIES = [
    _OWN,
    replace(
        _OWN,
        name="pooled_optimality",
        title="Pooled optimality (ours)",
        takes="pool",
        run=_run_pooled,
        pools=_pools,
        extends="optimality",
        needs_dates=1,
    ),
]
