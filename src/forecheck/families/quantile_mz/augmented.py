"""Whether the user's regressors, known at the origin, would have improved the quantiles."""

from typing import Any

from forecheck.checking.settings import Settings
from forecheck.core.phrases import some
from forecheck.families.family import Family, Finding
from forecheck.families.wording import cell_words


def _run(forecasts: Any, settings: Settings, earlier: dict[str, Any]) -> Any:
    from forecheck.families.quantile_mz.function import quantile_mz

    return quantile_mz(forecasts, settings.regressors, **settings.bootstrap)


def _explain(result: Any, size: float) -> Finding:
    cells = result.cells
    names = some(name.removeprefix("slope_") for name in cells if name.startswith("slope_"))
    failed = cells[cells["adjusted_pvalue"] <= size]
    where = f"at {cell_words(failed, cells)}" if len(failed) else "as a whole"
    return Finding(
        f"Given {names} at the origin, the forecasts are miscalibrated {where}.",
        f"If they are calibrated otherwise, add {names} to the model.",
    )


FAMILY = Family(
    "augmented_mz",
    "Augmented MZ",
    "quantile",
    "panel",
    _run,
    _explain,
    bootstrap=True,
    needs_regressors=True,
)
