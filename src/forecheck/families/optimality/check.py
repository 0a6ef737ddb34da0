"""The headline, for each series and pooled over many."""

from dataclasses import replace

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import MIN_DATES, Brief, Earlier, Family, Finding, Question, Settings
from forecheck.families.optimality.faults import Fault
from forecheck.families.optimality.function import (
    OptimalityResult,
    each_series,
    is_pooled,
    optimality,
    pooled_optimality,
)


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> OptimalityResult:
    return optimality(forecasts, settings.regressors)


def _run_each(forecasts: Forecasts, settings: Settings) -> list[Brief]:
    """Draws are dealt, and regressors looked up, one series at a time."""
    apart = Kind.SAMPLE in forecasts.kinds or settings.regressors is not None
    return [] if apart else each_series(forecasts, settings.size, _finding)


def _run_pooled(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> OptimalityResult:
    return pooled_optimality(forecasts)


def _pools(table: pd.DataFrame) -> bool:
    if is_pooled(count := table["series"][table["observed"].notna()].nunique(), count):
        return True
    scored = table.dropna(subset="observed")
    dates = scored.groupby(["series", "horizon"])["date"].nunique().groupby("series").max()
    return is_pooled(len(dates), int((dates >= MIN_DATES).sum()))


def _split(result: OptimalityResult) -> dict[Question, OptimalityResult]:
    return {question: result.answer(question) for question in result.faults}


def _explain(result: OptimalityResult, size: float) -> Finding:
    return _finding(*result.faults.values())


def _finding(fault: Fault) -> Finding:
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
    run_each=_run_each,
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
        run_each=None,
        pools=_pools,
        extends="optimality",
        needs_dates=1,
    ),
]
