"""Whether an asymmetric loss would explain point forecasts."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.flexible_loss.function import FlexibleLossResult, flexible_loss
from forecheck.families.ranges import MOMENTS
from forecheck.families.wording import horizon_words


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> FlexibleLossResult:
    extra = settings.regressors
    return flexible_loss(
        forecasts, instruments=None if extra is None else ["forecast", "error", extra]
    )


def _explain(result: FlexibleLossResult, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    return Finding(
        f"No asymmetry of the loss explains the errors at {horizon_words(failed['horizon'])}.",
        "Use what was known at the origin, such as the last error, in the forecast.",
    )


FAMILIES = [
    Family(
        "flexible_loss",
        "Flexible loss",
        (Kind.MEAN,),
        "series",
        _run,
        _explain,
        holds=MOMENTS,
        beside=("optimality", "squared_loss"),
    )
]
