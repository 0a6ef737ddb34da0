"""The headline for point forecasts."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding
from forecheck.families.wording import horizon_words


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.squared_loss.function import squared_loss

    return squared_loss(forecasts, regressors=settings.regressors, delay=settings.delay)


def _explain(result: Any, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    worst, where = failed.loc[failed["pvalue"].idxmin()], horizon_words(failed["horizon"])
    if worst["bias_pvalue"] > size:
        return Finding(
            f"At {where}, what was known at the origin predicts the errors.",
            "Correct each forecast by a regression of past errors on the forecast and last error.",
        )
    side, move = ("high", "Lower") if worst["bias"] > 0 else ("low", "Raise")
    return Finding(
        f"The point forecasts fail at {where}. At {horizon_words([worst['horizon']])} they are "
        f"too {side} by {abs(worst['bias']):.3g} on average.",
        f"{move} them, unless errors on one side cost more.",
    )


FAMILY = Family("squared_loss", "Squared loss", "point", "series", _run, _explain)
