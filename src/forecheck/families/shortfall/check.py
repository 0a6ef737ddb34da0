"""Expected shortfall, where a file has it."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.shortfall.function import ShortfallBacktest, shortfall_backtest


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> ShortfallBacktest:
    return shortfall_backtest(forecasts, draws=settings.draws, seed=settings.seed)


def _explain(result: ShortfallBacktest, size: float) -> Finding:
    return Finding(*result.fault())


FAMILIES = [
    Family(
        "shortfall_backtest",
        "Shortfall",
        (Kind.QUANTILE,),
        "series",
        _run,
        _explain,
        question="calibration",
        weight=4,
        bootstrap=True,
        needs_shortfall=True,
        rare=True,
        asks="Is the expected shortfall right?",
    )
]
