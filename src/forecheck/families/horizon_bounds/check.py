"""Whether point forecasts at several horizons fit together as optimal ones do."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.families.family import Family, Finding


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.horizon_bounds.function import horizon_bounds

    return horizon_bounds(forecasts, delay=settings.delay, seed=settings.seed)


def _explain(result: Any, size: float) -> Finding:
    members = result.cells[result.cells["in_headline"]]
    worst = members.loc[members["pvalue"].idxmin()]
    return Finding(
        f"For optimal forecasts, {worst['null']}. Here that fails ({worst['subtest']}).",
        "Revise forecasts by the news alone: no revision or error should be predictable.",
    )


FAMILY = Family(
    "horizon_bounds",
    "Horizon bounds",
    "point",
    "panel",
    _run,
    _explain,
    needs_outcomes=False,
    needs_horizons=True,
)
