"""Whether point forecasts are optimal quantiles at some level."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.directive.function import directive
from forecheck.families.directive.result import DirectiveResult
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.ranges import MOMENTS
from forecheck.families.wording import horizon_words


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> DirectiveResult:
    extra = settings.regressors
    return directive(
        forecasts, instruments=None if extra is None else ["forecast", "outcome", extra]
    )


def _explain(result: DirectiveResult, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    return Finding(
        f"At {horizon_words(failed['horizon'])}, the forecasts are not optimal quantiles of any "
        "constant level."
    )


FAMILIES = [
    Family(
        "directive",
        "Directive",
        (Kind.MEAN,),
        "series",
        _run,
        _explain,
        holds=MOMENTS,
        beside=("optimality", "squared_loss"),
    )
]
