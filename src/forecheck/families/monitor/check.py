"""The monitor, which a check runs only if it is named."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.monitor.function import Monitor, monitor


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Monitor:
    return monitor(forecasts, size=settings.size)


def _explain(result: Monitor, size: float) -> Finding:
    return Finding(f"The monitor: {result.notes[0]}")


FAMILIES = [
    Family(
        "monitor",
        "Monitor",
        (Kind.QUANTILE,),
        "models",
        _run,
        _explain,
        needs_models=1,
        on_request=True,
        needs_dates=1,
    )
]
