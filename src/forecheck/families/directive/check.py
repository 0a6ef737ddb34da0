"""Whether point forecasts are optimal quantiles at some level."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import horizon_words


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.directive.function import directive

    extra = settings.regressors
    instruments = None if extra is None else ["forecast", "outcome", extra]
    return directive(forecasts, instruments=instruments, delay=settings.delay)


def _explain(result: Any, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    return Finding(
        f"At {horizon_words(failed['horizon'])}, the forecasts are not optimal quantiles of any "
        "constant level."
    )


FAMILY = Family("directive", "Directive", "point", "series", _run, _explain, beside="squared_loss")
