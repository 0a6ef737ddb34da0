"""The paper's statistic, beside the unit-free test, and its form with the user's regressors."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.phrases import some
from forecheck.core.result import Result
from forecheck.families.autocalibration.function import AutocalibrationResult
from forecheck.families.family import Earlier, Family, Finding, Settings
from forecheck.families.quantile_mz.function import quantile_mz
from forecheck.families.ranges import REGRESSIONS
from forecheck.families.shared.mz_wording import line_finding
from forecheck.families.wording import cell_words


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Result:
    if isinstance(unit_free := earlier.get("autocalibration"), AutocalibrationResult):
        return unit_free.paper
    return quantile_mz(forecasts, **settings.bootstrap)


def _run_augmented(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Result:
    return quantile_mz(forecasts, settings.regressors, **settings.bootstrap)


def _explain(result: Result, size: float) -> Finding:
    shows = f"The Mincer-Zarnowitz lines leave the diagonal {_where(result, size)}."
    return line_finding(shows, result.cells)


def _explain_augmented(result: Result, size: float) -> Finding:
    names = some(name.removeprefix("slope_") for name in result.cells if name.startswith("slope_"))
    return Finding(
        f"Given {names} at the origin, the forecasts are miscalibrated {_where(result, size)}.",
        f"If they are calibrated otherwise, add {names} to the model.",
    )


def _where(result: Result, size: float) -> str:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    return f"at {cell_words(failed, result.cells)}" if len(failed) else "as a whole"


FAMILIES = [
    Family(
        "quantile_mz",
        "Quantile MZ",
        (Kind.QUANTILE,),
        "panel",
        _run,
        _explain,
        question="calibration",
        weight=4,
        holds=REGRESSIONS,
        beside=("autocalibration",),
        bootstrap=True,
        fits_lines=True,
    ),
    Family(
        "augmented_mz",
        "Augmented MZ",
        (Kind.QUANTILE,),
        "panel",
        _run_augmented,
        _explain_augmented,
        holds=REGRESSIONS,
        extends="quantile_mz",
        bootstrap=True,
        needs_regressors=True,
    ),
]
