"""Whether point forecasts are unbiased, with errors that could not be predicted."""

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.core.result import Result
from forecheck.families.family import Earlier, Family, Finding, Question, Settings
from forecheck.families.ranges import MOMENTS
from forecheck.families.squared_loss.function import squared_loss
from forecheck.families.wording import horizon_words


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Result:
    return squared_loss(forecasts, regressors=settings.regressors)


def _split(result: Result) -> dict[Question, Result]:
    worst = result.cells.loc[result.cells["pvalue"].idxmin()]
    return {"calibration" if worst["bias_pvalue"] <= 0.05 else "efficiency": result}


def _explain(result: Result, size: float) -> Finding:
    failed = result.cells[result.cells["adjusted_pvalue"] <= size]
    worst, where = failed.loc[failed["pvalue"].idxmin()], horizon_words(failed["horizon"])
    if worst["bias_pvalue"] > 0.05:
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


FAMILIES = [
    Family(
        "squared_loss",
        "Squared loss",
        (Kind.MEAN,),
        "series",
        _run,
        _explain,
        split=_split,
        holds=MOMENTS,
        beside=("optimality",),
    )
]
