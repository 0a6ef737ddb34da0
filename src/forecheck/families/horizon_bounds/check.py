"""Whether point forecasts at several horizons fit together as optimal ones do."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.horizon_bounds.function import HorizonBounds, horizon_bounds
from forecheck.families.ranges import BOUNDS


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> HorizonBounds:
    return horizon_bounds(forecasts, seed=settings.seed)


def _explain(result: HorizonBounds, size: float) -> Finding:
    members = result.cells[result.cells["in_headline"]]
    worst = members.loc[members["pvalue"].idxmin()]
    return Finding(
        f"For optimal forecasts, {worst['null']}. Here that fails ({worst['subtest']}).",
        "Revise forecasts by the news alone: no revision or error should be predictable.",
    )


FAMILIES = [
    Family(
        "horizon_bounds",
        "Horizon bounds",
        (Kind.MEAN,),
        "panel",
        _run,
        _explain,
        holds=BOUNDS,
        beside=("optimality",),
        needs_outcomes=False,
        needs_horizons=True,
    )
]
