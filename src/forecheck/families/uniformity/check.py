"""The ranks of outcomes, where a file has samples."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.uniformity.function import FEWEST, Uniformity, uniformity


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Uniformity:
    return uniformity(forecasts, seed=settings.seed)


def _explain(result: Uniformity, size: float) -> Finding:
    return Finding(*result.fault())


FAMILIES = [
    Family(
        "uniformity",
        "Uniformity",
        (Kind.SAMPLE,),
        "series",
        _run,
        _explain,
        question="calibration",
        weight=8,
        headline=True,
        rare=True,
        needs_dates=FEWEST,
    )
]
