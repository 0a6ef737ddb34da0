"""One model against a benchmark."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, checked_forecasts
from forecheck.core.notes import Note, caveat
from forecheck.core.result import Result, show_pvalue
from forecheck.families.ranking.cosines import require_dates, standard_error
from forecheck.families.shared.score_series import ByDate, by_date, pair_of
from forecheck.families.shared.score_table import score_table

_COLUMNS = ["difference", "low", "high", "statistic", "pvalue", "better_pvalue"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DieboldMariano(Result):
    """`uniform_pvalue` is for the claim that the model is better at every horizon."""

    benchmark: str
    uniform_pvalue: float

    def _findings(self) -> list[str]:
        if not self.statistic:
            return ["The two score the same."]
        lines = [f"{self.model if self.statistic < 0 else self.benchmark} scores better."]
        uniform = show_pvalue(self.uniform_pvalue)
        return lines + [
            f"That {self.model} is better at every horizon has the p-value {uniform}."
        ] * (len(self.cells) > 1)


def diebold_mariano(
    forecasts: Forecasts,
    model: str | None = None,
    *,
    benchmark: str | None = None,
    score: str | None = None,
    method: str = "cosine",
    weights: str = "relative",
    delay: int | None = None,
) -> DieboldMariano:
    """Test that `model` and `benchmark` have the same expected score (Diebold and Mariano, 1995).

    The difference is the model's score less the benchmark's, so a negative statistic favours the
    model. It is averaged over the series and horizons of each date that both have, by the `weights`
    of `rank_models`. `cells` has each horizon's own test, with the mean `difference`, its 95%
    interval from `low` to `high`, and the one-sided `better_pvalue`.

    method: "cosine" takes the variance from the first cosine terms (Lazarus, Lewis, Stock and
        Watson, 2018), and holds where errors overlap. "hln" is Harvey, Leybourne and Newbold's
        (1997), which has more power and rejects too often there.

    >>> import forecheck as fc, numpy as np, pandas as pd
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> table = pd.DataFrame({"date": range(300), "y": signal + noise, "zero": 0, "sharp": signal})
    >>> result = fc.diebold_mariano(fc.read_forecasts(table), benchmark="zero")
    >>> result.statistic < 0, result.pvalue < 0.001
    (True, True)
    """
    require_choice("method", method, ("cosine", "hln"))
    table = score_table(checked_forecasts(forecasts, delay), score)
    pair, both = pair_of(table, model, benchmark)
    dated = by_date(table, pair, both, weights)
    whole, notes, rows = _test(dated, method), [*table.notes], []
    horizons, several = table.targets["horizon"].to_numpy(), table.targets["series"].nunique() > 1
    for horizon in np.unique(horizons[both]):
        own = by_date(table, pair, both & (horizons == horizon), weights if several else "equal")
        row = {"horizon": horizon, "nobs": len(own.dates)}
        try:
            row |= _test(own, method)
        except ForecheckError as error:
            notes.append(Note(f"Horizon {horizon} has no test of its own. {error}", error.code))
        rows.append(row)
    if method == "hln" and dated.overlap > 1:
        notes.append(caveat("Where errors overlap, this form rejects too often.", "hln_overlap"))
    cells = pd.DataFrame(rows, columns=["horizon", "nobs", *_COLUMNS])
    names, series = [table.models[place] for place in pair], table.forecasts.series
    cells.insert(0, "series", series[0] if len(series) == 1 else "joint")
    return DieboldMariano(
        test="diebold_mariano",
        title="Diebold-Mariano test",
        null=f"{names[0]} and {names[1]} have the same expected {table.rule.title}.",
        statistic=whole["statistic"],
        pvalue=whole["pvalue"],
        nobs=len(dated.dates),
        dropped=table.targets["date"].nunique() - len(dated.dates),
        cells=cells,
        series=cells["series"][0],
        model=names[0],
        benchmark=names[1],
        uniform_pvalue=float(cells["better_pvalue"].max(skipna=False)),
        settings={
            "score": table.rule.score,
            "method": method,
            "weights": weights,
            "overlap": dated.overlap,
        },
        notes=(*table.forecasts.timeline.notes, *notes),
    )


def _test(dated: ByDate, method: str) -> dict[str, float]:
    require_dates(len(dated.dates), dated.overlap)
    differences, rounding = dated.values[0] - dated.values[1], 1e-12 * np.abs(dated.values).mean()
    if np.abs(differences).max() <= rounding:
        return dict(zip(_COLUMNS, (0.0, 0.0, 0.0, 0.0, 1.0, 1.0), strict=True))
    error, freedom = standard_error(differences, dated.overlap, method)
    mean, margin = differences.mean(), stdtrit(freedom, 0.975) * error
    t = mean / max(error, rounding)
    numbers = mean, mean - margin, mean + margin, t, 2 * stdtr(freedom, -abs(t)), stdtr(freedom, t)
    return dict(zip(_COLUMNS, map(float, numbers), strict=True))
