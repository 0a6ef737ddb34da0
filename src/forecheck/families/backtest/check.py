"""Hit rates and the order of exceptions."""

import pandas as pd

from forecheck.core.forecasts import Forecasts, Kind
from forecheck.families.backtest.function import Backtest, backtest
from forecheck.families.family import Earlier, Family, Finding, Question, Settings
from forecheck.families.wording import (
    between,
    cell_words,
    horizon_words,
    level_words,
    percent,
    share_interval,
)


def _run(forecasts: Forecasts, settings: Settings, earlier: Earlier) -> Backtest:
    return backtest(forecasts, draws=settings.draws, seed=settings.seed)


def _split(result: Backtest) -> dict[Question, Backtest]:
    worst = result.cells.loc[result.cells["pvalue"].idxmin()]
    return {"efficiency" if _is_in_the_order(worst) else "calibration": result}


def _is_in_the_order(cell: pd.Series) -> bool:
    """Whether it is when the exceptions come that is wrong, and not their number."""
    return bool(cell["kupiec_pvalue"] > max(0.05, cell["pvalue"]))


def _explain(result: Backtest, size: float) -> Finding:
    cells = result.cells
    failed = cells[cells["adjusted_pvalue"] <= size]
    worst = failed.loc[failed["pvalue"].idxmin()]
    where = f"Backtests fail at {cell_words(failed, cells)}"
    where += f". At {horizon_words([worst['horizon']])}," if len(cells) > 1 else ":"
    quantile = f"the {percent(worst['level'])} quantile"
    rate = worst["hit_rate"]
    interval = between(*share_interval(rate, worst["nobs"] / worst["subsamples"]), share=True)
    count = (
        f"{where} {percent(rate)} of {worst['nobs']:,} outcomes {interval} fell below {quantile}"
    )
    is_risk = worst["traffic_light_valid"] and abs(worst["level"] - 0.5) > 0.44
    light = f" (Basel zone: {worst['traffic_light']})" if is_risk else ""
    if not _is_in_the_order(worst):
        shifts = _shifts(failed[failed["kupiec_pvalue"] <= max(size, worst["kupiec_pvalue"])])
        return Finding(f"{count}{light}.", shifts, int(worst["horizon"]))
    return Finding(
        f"{count}{light}, but the exceptions cluster or can be predicted.",
        "Let the forecasts react to recent exceptions: a shift alone will not mend them.",
    )


def _shifts(failed: pd.DataFrame) -> str:
    excess = (failed["hit_rate"] - failed["level"]).groupby(failed["level"]).mean()
    moves = [
        f"{move} the forecasts at {level_words(excess.index[chosen])}."
        for move, chosen in (("Lower", excess > 0), ("Raise", excess < 0))
        if chosen.any()
    ]
    return " ".join(moves)


FAMILIES = [
    Family(
        "backtest",
        "Backtests",
        (Kind.QUANTILE,),
        "series",
        _run,
        _explain,
        split=_split,
        needs_dates=1,
    )
]
