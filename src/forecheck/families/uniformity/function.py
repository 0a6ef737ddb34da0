"""Whether outcomes look like further draws from their forecasts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from forecheck.core.draws import Draws
from forecheck.core.errors import TOO_FEW_DATES, ForecheckError, require_choice, require_count
from forecheck.core.forecasts import Forecasts, checked_forecasts, require_one_model, timed_table
from forecheck.core.histories import histories, with_outcomes
from forecheck.core.notes import Note
from forecheck.core.result import Result
from forecheck.families.family import MIN_DATES
from forecheck.families.uniformity.ranks import BINS, histogram, lots, rank_spans
from forecheck.families.uniformity.statistics import far_tail, knueppel, smooth_terms
from forecheck.families.wording import percent
from forecheck.numerics.bootstrap.step_down import holm_pvalues

FEWEST = 10  # dates in a subsample


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Uniformity(Result):
    def fault(self) -> tuple[str, str]:
        """What the worst cell shows, and what would mend it."""
        cell = self.cells.loc[self.cells["pvalue"].idxmin()]
        where = f"At horizon {cell['horizon']}, the forecasts"
        if max(abs(cell["bias"]), abs(cell["spread"])) < 0.1:
            return f"{where} have the wrong shape.", ""
        if abs(cell["bias"]) >= abs(cell["spread"]):
            side, mend = ("low", "Raise") if cell["bias"] > 0 else ("high", "Lower")
            below = f"{percent(0.5 + cell['bias'] / 12**0.5)} of the draws lie below the outcome"
            return f"{where} are too {side}: on average, {below}.", f"{mend} the forecasts."
        side, mend = ("narrow", "Widen") if cell["spread"] > 0 else ("wide", "Narrow")
        text = (
            f"{where} are too {side}: their central 80% holds {percent(cell['coverage_80'])} of "
            "outcomes."
        )
        return text, f"{mend} the forecasts."

    def _findings(self) -> list[str]:
        return [self.fault()[0]] * (self.pvalue <= 0.1)


def uniformity(
    forecasts: Forecasts, *, method: str = "smooth", delay: int | None = None, seed: int = 0
) -> Uniformity:
    """Test one model's samples: the outcome's rank among its draws should be uniform.

    With b of m draws below the outcome and t equal to it, the rank is (b + V (t + 1)) / (m + 1),
    for a seeded uniform V. That is exact for counts and for any m, even 1. The draws must be
    random; a grid of quantiles belongs in the tests of quantiles.

    method: "smooth" is Neyman's (1937) test of four polynomials, on subsamples that do not overlap
        and have ten dates each. "knueppel" is Knüppel's (2015), which needs twenty dates. It is
        better at finding forecasts that are too wide at long horizons, and else much weaker.

    `cells` has a row for each series and horizon. A positive `bias` means forecasts that are too
    low, and a positive `spread` too narrow. `adjusted_pvalue` is Holm's over the cells. `curves`
    has each horizon's histogram of ranks, which `plot()` draws.

    >>> import forecheck as fc, numpy as np, pandas as pd
    >>> outcomes, *draws = np.random.default_rng(0).standard_normal((21, 100))
    >>> table = pd.DataFrame({f"sample_{n}": draw / 2 for n, draw in enumerate(draws)})
    >>> result = fc.uniformity(fc.read_forecasts(table.assign(date=range(100), y=outcomes)))
    >>> result.pvalue < 0.001, result.fault()[1]
    (True, 'Widen the forecasts.')
    """
    require_choice("method", method, ("smooth", "knueppel"))
    require_count("seed", seed, minimum=0)
    forecasts = checked_forecasts(forecasts, delay)
    model, draws = require_one_model(forecasts), Draws.of(timed_table(forecasts))
    targets, spans = with_outcomes(draws.targets), rank_spans(draws)
    ranks = spans[0] + lots(targets, seed) * (spans[1] - spans[0])
    scored, rows = [history for history in histories(targets) if len(history.scored)], []
    for history in scored:
        own, known = history.scored, history.known[history.scored - history.rows[0]]
        stride = int((np.arange(len(own)) - known).max()) + 1
        bias, spread, *_ = smooth_terms(ranks[own]) / np.sqrt(len(own))
        row = targets[["series", "horizon"]].iloc[own[0]].to_dict() | {"nobs": len(own)}
        row |= {"subsamples": stride, "bias": bias, "spread": spread}
        row["coverage_80"] = histogram(spans[:, own])[1:-1].sum()
        rows.append(row | cell_test(ranks[own], stride, method, among_many=len(scored) > 1))
    cells = pd.DataFrame(rows)
    needs = (
        f"{MIN_DATES} dates" if method == "knueppel" else f"{FEWEST} dates for each step of overlap"
    )
    if "pvalue" not in cells:
        message = (
            f"Too few dates: no horizon has more than {cells['nobs'].max()}, and the test needs "
            f"{needs}."
        )
        raise ForecheckError(message, code=TOO_FEW_DATES)
    tested = cells["pvalue"].dropna()
    cells["adjusted_pvalue"] = pd.Series(holm_pvalues(tested), tested.index)
    short, seen = int(cells["pvalue"].isna().sum()), targets.dropna(subset="observed")
    text = f"{short} of {len(cells)} cells were not tested: each needs {needs}."
    bins = (np.arange(BINS) + 0.5) / BINS
    curves = [
        pd.DataFrame({"horizon": horizon, "rank": bins, "share": histogram(spans[:, own.index])})
        for horizon, own in seen.groupby("horizon")
    ]
    return Uniformity(
        test="uniformity",
        title="Uniformity of the outcomes' ranks",
        null="each outcome is like one more draw from its forecast.",
        statistic=float(cells["statistic"][cells["pvalue"].idxmin()]),
        pvalue=float(cells["adjusted_pvalue"].min()),
        nobs=seen["date"].nunique(),
        dropped=targets["date"].nunique() - seen["date"].nunique(),
        cells=cells,
        curves=pd.concat(curves, ignore_index=True),
        series=str(cells["series"][0]) if cells["series"].nunique() == 1 else "joint",
        model=model,
        settings={"method": method, "delay": delay, "seed": seed},
        notes=(*forecasts.timeline.notes, *[Note(text, "short_cells")] * bool(short)),
    )


def cell_test(ranks: np.ndarray, stride: int, method: str, *, among_many: bool) -> dict[str, float]:
    if method == "knueppel" and len(ranks) >= MIN_DATES:
        return {"statistic": (statistic := knueppel(ranks)), "pvalue": chdtrc(4, statistic)}
    if method == "knueppel" or len(ranks) // stride < FEWEST:
        return {}
    statistic = max(np.square(smooth_terms(ranks[first::stride])).sum() for first in range(stride))
    pvalue = far_tail(statistic, len(ranks) // stride) if among_many else chdtrc(4, statistic)
    return {"statistic": statistic, "pvalue": min(stride * pvalue, 1)}
