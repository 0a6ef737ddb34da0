"""Whether expected shortfall is right, given the Value-at-Risk beside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError, require_count
from forecheck.core.forecasts import (
    CELL,
    Forecasts,
    Kind,
    checked_forecasts,
    describe,
    require_one_model,
)
from forecheck.core.histories import forecast_table, histories, with_outcomes
from forecheck.core.notes import Note
from forecheck.core.result import Result
from forecheck.families.shortfall.statistics import NAMES, centred_ranks, statistics, tail_pvalues
from forecheck.families.wording import percent
from forecheck.numerics.bootstrap.step_down import holm_pvalues
from forecheck.numerics.quantile.regression import quantile_regression

_DRAWS, _MOST_DRAWS = 9999, 199_999
_FEWEST_FOR_SLOPE = 5  # exceptions expected
_FEWEST_FOR_LINE = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShortfallBacktest(Result):
    def fault(self) -> tuple[str, str]:
        """What the worst cell shows, and what would mend it."""
        cell = self.cells.loc[self.cells["pvalue"].idxmin()]
        name = str(cell[[f"{name}_pvalue" for name in NAMES]].astype(float).idxmin())[:-7]
        where = f"At horizon {cell['horizon']} and level {percent(cell['level'])},"
        high = cell[f"{name}_statistic"] > 0
        if name == "slope":
            how, mend = ("little", "more") if high else ("much", "less")
            return f"{where} the shortfall moves too {how}.", f"Let the shortfall react {mend}."
        if name == "depth":
            text = (
                f"{where} exceptions go {cell['mean_depth']:.2f} times as far beyond VaR as the "
                "shortfall says."
            )
            return text, "Give the forecasts a heavier tail."
        text = (
            f"{where} risk is {'understated' if high else 'overstated'}: losses beyond VaR add up "
            f"to {cell['excess_ratio']:.2f} times what the shortfall implies, with "
            f"{cell['exceptions']} exceptions where {cell['expected']:.3g} are expected."
        )
        return text, f"Move VaR and shortfall {'further into' if high else 'out of'} the tail."

    def _findings(self) -> list[str]:
        return [self.fault()[0]] * (self.pvalue <= 0.1)


def shortfall_backtest(
    forecasts: Forecasts, *, delay: int | None = None, draws: int | None = None, seed: int = 0
) -> ShortfallBacktest:
    """Test one model's expected shortfall e, in the column `shortfall`, beside its quantile q.

    An exception is an outcome y beyond q, in the nearer tail, whose chance is α. Its depth is
    x = (q - y) / (q - e), and w is x / α on an exception and else 0. Both should average 1. Each
    series, horizon and level has three statistics, with their `_statistic` and `_pvalue`:

    level  w too large, so that risk is understated, or too small (Acerbi and Székely, 2017)
    depth  x too large: the tail beyond VaR is too thin (McNeil and Frey, 2000)
    slope  w rises or falls with the shortfall, which then moves too little or too much

    The slope and the simulated p-values are forecheck's own. Forecasts that overlap are dealt into
    `subsamples`. A cell's `pvalue` is Bonferroni's bound, and `adjusted_pvalue` Holm's over cells.
    `understated_pvalue` is the level's one-sided one, `excess_ratio` the mean of w, and `z2` Acerbi
    and Székely's (2014) second statistic. `intercept` and `slope` give a line of realised on
    forecast shortfall, which is too noisy to test or to recalibrate with.

    draws: by default 9999, and more where so many cells could not otherwise reject.

    >>> import forecheck as fc, numpy as np, pandas as pd
    >>> returns = np.random.default_rng(0).standard_t(3, 2000) / np.sqrt(3)
    >>> table = pd.DataFrame({"date": range(2000), "observed": returns, "horizon": 1})
    >>> as_if_normal = fc.Forecasts(table.assign(level=0.025, forecast=-1.96, shortfall=-2.34))
    >>> fc.shortfall_backtest(as_if_normal).pvalue < 0.01
    True
    """
    require_count("seed", seed, minimum=0)
    forecasts = checked_forecasts(forecasts, delay)
    model, table = require_one_model(forecasts), forecast_table(forecasts, Kind.QUANTILE)
    if "shortfall" not in table or table["shortfall"].isna().all():
        message = "This needs the column `shortfall`, beside `forecast` and `level`."
        raise ForecheckError(message, code="no_shortfall")
    table = with_outcomes(table.dropna(subset="shortfall"))
    sign = np.where(table["level"] > 0.5, -1, 1)
    y, q, e = sign * table[["observed", "forecast", "shortfall"]].to_numpy().T
    _require_beyond(table, e >= q)
    scored = [history for history in histories(table) if len(history.scored)]
    known = (history.known[history.scored - history.rows[0]] for history in scored)
    strides = [int((np.arange(len(own)) - own).max()) + 1 for own in known]
    needed = min(200 * 3 * min(strides) * len(scored), _MOST_DRAWS)
    draws = max(_DRAWS, needed) if draws is None else require_count("draws", draws, 19)
    rows = []
    for history, stride in zip(scored, strides, strict=True):
        own, keys = history.scored, table[CELL].iloc[history.scored[0]].to_dict()
        tail = round(min(keys["level"], 1 - keys["level"]), 9)
        row = _described(y[own], q[own], e[own], tail, sign[own[0]])
        if (y[own] == q[own]).sum() <= np.sqrt(len(own) * tail * (1 - tail)) / 4:
            row |= cell_test(y[own], q[own], e[own], tail, stride, draws, seed)
        rows.append(keys | row | {"subsamples": stride})
    cells = pd.DataFrame(rows)
    if "pvalue" not in cells:
        message = (
            "Outcomes often equal the forecast, as counts do, and the test then does not hold."
        )
        raise ForecheckError(message, code="ties")
    tested = cells["pvalue"].dropna()
    cells["adjusted_pvalue"] = pd.Series(holm_pvalues(tested), tested.index)
    dates = table["date"][table["observed"].notna()].nunique()
    return ShortfallBacktest(
        test="shortfall_backtest",
        title="Backtest of expected shortfall",
        null="Value-at-Risk and expected shortfall are both right.",
        statistic=float(cells["pvalue"].min()),
        statistic_is="the smallest p-value of a cell",
        pvalue=float(cells["adjusted_pvalue"].min()),
        nobs=dates,
        dropped=table["date"].nunique() - dates,
        cells=cells,
        series=str(cells["series"][0]) if cells["series"].nunique() == 1 else "joint",
        model=model,
        settings={"delay": delay, "draws": draws, "seed": seed},
        notes=(*forecasts.timeline.notes, *_notes(cells)),
    )


def _require_beyond(table: pd.DataFrame, wrong: np.ndarray) -> None:
    if not wrong.any():
        return
    first = table.iloc[int(wrong.argmax())]
    cause = " Is its sign wrong, or are the two swapped?" * bool(wrong.all())
    raise ForecheckError(
        f"The shortfall must lie beyond its quantile, and in {wrong.sum():,} of {len(wrong):,} "
        f"rows it does not: {first['shortfall']:g} beside {first['forecast']:g} at "
        f"{describe(first)}.{cause}",
        code="shortfall_inside",
    )


def _depths(y: np.ndarray, q: np.ndarray, e: np.ndarray) -> np.ndarray:
    return np.maximum(q - y, 0) / (q - e)


def _described(
    y: np.ndarray, q: np.ndarray, e: np.ndarray, tail: float, sign: int
) -> dict[str, float]:
    depths, hits = _depths(y, q, e), y < q
    row = {"nobs": len(y), "exceptions": hits.sum(), "expected": len(y) * tail}
    row |= {
        "excess_ratio": depths.mean() / tail,
        "mean_depth": depths[hits].mean() if hits.any() else np.nan,
    }
    row["z2"] = 1 - np.mean(y * hits / (tail * e)) if (e < 0).all() else np.nan
    intercept = slope = np.nan
    if len(y) * tail >= _FEWEST_FOR_LINE and min(np.ptp(q), np.ptp(e)) > 1e-9 * np.abs(e).max():
        design = np.column_stack([np.ones(len(q)), q])
        fitted = design @ quantile_regression(y, design, tail)
        slope, intercept = np.polyfit(e, fitted - np.maximum(fitted - y, 0) / tail, 1)
    return row | {"intercept": sign * intercept, "slope": slope}


def cell_test(
    y: np.ndarray, q: np.ndarray, e: np.ndarray, tail: float, stride: int, draws: int, seed: int
) -> dict[str, float]:
    """Each statistic is that of its worst subsample."""
    found, pvalues, understated = [], [], []
    for own in (slice(first, None, stride) for first in range(stride)):
        ranks = centred_ranks(e[own])
        found.append(statistics(_depths(y[own], q[own], e[own]), ranks, len(ranks), tail))
        upper, lower = tail_pvalues(found[-1], ranks, tail, draws, seed)
        both = np.minimum(2 * np.minimum(upper, lower), 1)
        has_slope = ranks.any() and len(ranks) * tail >= _FEWEST_FOR_SLOPE
        pvalues.append([both[0], upper[1], both[2] if has_slope else np.inf])
        understated.append(upper[0])
    row = {"understated_pvalue": min(stride * min(understated), 1)}
    for name, values, least in zip(NAMES, np.transpose(found), np.transpose(pvalues), strict=True):
        valid = np.isfinite(least.min())
        row[f"{name}_statistic"] = values[least.argmin()] if valid else np.nan
        row[f"{name}_pvalue"] = min(stride * least.min(), 1) if valid else np.nan
    counted = np.array([row[f"{name}_pvalue"] for name in NAMES])
    return row | {"pvalue": min(np.nanmin(counted) * np.isfinite(counted).sum(), 1)}


def _notes(cells: pd.DataFrame) -> Iterator[Note]:
    if (expected := cells["expected"] / cells["subsamples"]).max() < 10:
        text = (
            f"At most {expected.max():.3g} exceptions are expected in a sample, which says little."
        )
        yield Note(text, "few_exceptions")
    if tied := cells["pvalue"].isna().sum():
        yield Note(f"Skipped {tied} of {len(cells)} cells, whose outcomes often equal VaR.", "ties")
    if (cells["subsamples"] > 1).any():
        yield Note("Forecasts that overlap were tested on subsamples that do not.", "subsamples")
