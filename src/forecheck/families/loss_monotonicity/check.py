"""Whether quantile forecasts improve as their target nears."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import percent


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.loss_monotonicity.function import loss_monotonicity

    return loss_monotonicity(forecasts, **settings.bootstrap)


def _explain(result: Any, size: float) -> Finding:
    worst = result.cells.loc[result.cells["contribution"].idxmax()]
    return Finding(
        f"Older forecasts beat newer ones, most clearly horizon {worst['longer_horizon']} over "
        f"horizon {worst['horizon']} at level {percent(worst['level'])}.",
        "Revise less: average each new forecast with the one before it.",
    )


FAMILY = Family(
    "loss_monotonicity",
    "Loss monotonicity",
    "quantile",
    "panel",
    _run,
    _explain,
    bootstrap=True,
    needs_horizons=True,
)
