"""Whether quantile forecasts improve as their target nears."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.result import Result
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.loss_monotonicity.function import loss_monotonicity
from forecheck.families.ranges import MONOTONICITY
from forecheck.families.wording import NORMAL, between, number, percent


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Result:
    return loss_monotonicity(forecasts, **settings.bootstrap)


def _explain(result: Result, size: float) -> Finding:
    worst = result.cells.loc[result.cells["contribution"].idxmax()]
    gap = -worst["loss_gap"]
    reach = NORMAL * gap / -worst["t_ratio"]
    return Finding(
        f"Older forecasts beat newer ones, most clearly horizon {worst['longer_horizon']} over "
        f"horizon {worst['horizon']} at level {percent(worst['level'])}, where their loss is "
        f"{number(gap)} lower {between(gap - reach, gap + reach)}.",
        "Revise less: average each new forecast with the one before it.",
    )


FAMILIES = [
    Family(
        "loss_monotonicity",
        "Loss monotonicity",
        (Kind.QUANTILE,),
        "panel",
        _run,
        _explain,
        holds=MONOTONICITY,
        bootstrap=True,
        needs_horizons=True,
    )
]
