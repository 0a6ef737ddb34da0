"""Whether an asymmetric loss would explain point forecasts."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import horizon_words


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.flexible_loss.function import flexible_loss

    extra = settings.regressors
    instruments = None if extra is None else ["forecast", "error", extra]
    return flexible_loss(forecasts, instruments=instruments, delay=settings.delay)


def _explain(result: Any, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    return Finding(
        f"No asymmetry of the loss explains the errors at {horizon_words(failed['horizon'])}.",
        "Use what was known at the origin, such as the last error, in the forecast.",
    )


FAMILY = Family(
    "flexible_loss", "Flexible loss", "point", "series", _run, _explain, beside="squared_loss"
)
