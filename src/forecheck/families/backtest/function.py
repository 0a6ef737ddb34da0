"""The classic backtests of quantile forecasts, made valid for overlap, ties and thin tails."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtr

from forecheck.core.errors import require_count
from forecheck.core.forecasts import (
    CELL,
    Forecasts,
    Kind,
    checked_forecasts,
    describe,
    require_one_model,
)
from forecheck.core.histories import forecast_table, histories
from forecheck.core.notes import Note
from forecheck.core.result import Result, show_pvalue
from forecheck.families.backtest.subsamples import TESTS, Subsamples
from forecheck.families.registry import USUAL_DRAWS
from forecheck.numerics.bootstrap.step_down import holm_pvalues

# Independence is a part of Christoffersen's test, so it is not counted again.
_COUNTED = [f"{name}_pvalue" for name in TESTS[:3]]
_MOST_DRAWS = 100_000
_MIN_DATES = 12  # in each subsample, for the tests that look at the order of exceptions


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Backtest(Result):
    def _findings(self) -> list[str]:
        cells = self.cells
        failed = cells[cells["adjusted_pvalue"] <= 0.05].sort_values("pvalue", kind="stable")
        lines = [f"{len(failed)} of {len(cells)} cells fail at the 5% level, given their number."]
        for _, cell in failed.head(3).iterrows():
            test = str(cell[_COUNTED].astype(float).idxmin()).removesuffix("_pvalue")
            lines.append(
                f"At {describe(cell)}, the hit rate is {cell['hit_rate']:.1%} on {cell['nobs']} "
                f"dates, and the {test.replace('_', ' ').capitalize()} test has a p-value of "
                f"{show_pvalue(cell[test + '_pvalue'])}."
            )
        return lines


def backtest(
    forecasts: Forecasts, *, delay: int | None = None, draws: int | None = None, seed: int = 0
) -> Backtest:
    """Count how often outcomes fall beyond one model's quantile forecasts, and when.

    A hit is an outcome below its forecast, so `hit_rate` should be near the level. An exception is
    an outcome in the nearer tail: a hit at levels up to 0.5, and an outcome above the forecast at
    higher ones. Under the null, nothing known at the origin predicts an exception.

    `cells` has a row for each series, horizon and level, on all its own dates, with these tests:

    kupiec            the number of exceptions (Kupiec, 1995); exact
    christoffersen    that number and their independence (Christoffersen, 1998); exact
    independence      the second part alone; exact given the number
    dynamic_quantile  whether the last four exceptions or the forecast predict the next (Engle and
                      Manganelli, 2004); Monte Carlo, from `draws` simulations
    traffic_light     the Basel Committee's (1996) zone, which holds only if `traffic_light_valid`

    Forecasts that overlap are dealt into `subsamples` that do not. Each test reports its worst
    subsample, with the p-value multiplied by their number. An outcome equal to its forecast counts
    in the forecaster's favour. A test that does not hold has no p-value, and `note` says why.

    A cell's `pvalue` is Bonferroni's bound over its tests, and `adjusted_pvalue` is Holm's over the
    cells. The headline is the least of the latter, and `statistic` the least of the former.

    draws: by default 1000. If that floor holds the headline back, the most extreme dynamic quantile
        test is repeated with up to 100,000. A given number is never raised.
    delay: periods from a date until its outcome is known; see `Forecasts`.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> result = fc.backtest(too_high)
    >>> result.pvalue < 0.001, float(result.cells["hit_rate"].round(1)[0])
    (True, 0.8)
    """
    most_draws = _MOST_DRAWS if draws is None else require_count("draws", draws)
    draws = draws or USUAL_DRAWS
    require_count("seed", seed, minimum=0)
    forecasts = checked_forecasts(forecasts, delay)
    table, model = forecast_table(forecasts, Kind.QUANTILE), require_one_model(forecasts)
    forecast, observed, level = table[["forecast", "observed", "level"]].to_numpy().T
    ties = np.abs(observed - forecast) <= 1e-12 * np.abs(forecast)
    exceptions = np.where(level > 0.5, observed > forecast, observed < forecast) & ~ties

    scored, strides = [], []
    for history in histories(table):
        if len(history.scored):
            known = history.known[history.scored - history.rows[0]]
            scored.append(history.scored)
            strides.append(int((np.arange(len(known)) - known).max()) + 1)
    firsts = [rows[0] for rows in scored]
    rates = np.minimum(level, 1 - level)[firsts].round(9)
    subsamples = Subsamples(exceptions, ties, forecast, scored, np.array(strides), rates)
    columns = _columns(subsamples, level[firsts], draws, most_draws, seed)
    cells = pd.DataFrame({name: table[name].array[firsts] for name in CELL} | columns)
    dates = table["date"][table["observed"].notna()].nunique()
    return Backtest(
        test="backtest",
        title="Backtests of hits",
        null="outcomes fall below each forecast as often as its level says, and unpredictably.",
        statistic=float(cells["pvalue"].min()),
        statistic_is="the smallest p-value of a cell",
        pvalue=float(cells["adjusted_pvalue"].min()),
        nobs=dates,
        dropped=table["date"].nunique() - dates,
        cells=cells,
        series=str(cells["series"][0]) if cells["series"].nunique() == 1 else "joint",
        model=model,
        settings={"delay": delay, "draws": draws, "seed": seed},
        notes=(*forecasts.timeline.notes, *_notes(cells, len(table), most_draws)),
    )


def _columns(
    subsamples: Subsamples, levels: np.ndarray, draws: int, most_draws: int, seed: int
) -> dict[str, np.ndarray]:
    rates, strides = subsamples.rates, subsamples.strides
    dates, exceptions, ties = np.array(
        [
            (len(rows), subsamples.exceptions[rows].sum(), subsamples.ties[rows].sum())
            for rows in subsamples.rows
        ]
    ).T
    # Of the ties, as many count as hits as brings the rate nearest to the level.
    below = np.where(levels <= 0.5, exceptions, dates - exceptions - ties)
    hits = (dates * levels).round().clip(below, below + ties).astype(int)
    columns = {"nobs": dates, "hits": hits, "hit_rate": hits / dates, "exceptions": exceptions}
    columns |= {"ties": ties, "subsamples": strides}

    # Where ties are common, the chance of an exception changes from date to date even if the
    # forecasts are right. A few, as rounding makes, are lost in the noise of the count.
    tied, short = ties > np.sqrt(dates * rates * (1 - rates)) / 4, dates // strides < _MIN_DATES
    found = subsamples.tests(~tied & ~short, draws, seed)
    subsamples.lift_floor(found, draws, most_draws, seed)
    for name, (statistics, pvalues) in zip(TESTS, found, strict=True):
        columns[f"{name}_statistic"] = statistics
        columns[f"{name}_pvalue"] = np.minimum(pvalues * strides, 1)
    valid = np.array([columns[name] for name in _COUNTED])
    pvalues = np.minimum(np.nanmin(valid, axis=0) * (~np.isnan(valid)).sum(axis=0), 1)

    # Basel's zones are green to the 95th percentile of the count, and red from the 99.99th.
    chance = bdtr(exceptions, dates, rates) * (exceptions > 0)
    only_kupiec = [
        "Only Kupiec's test holds: outcomes often equal the forecast.",
        f"Only Kupiec's test holds: fewer than {_MIN_DATES} dates that do not overlap.",
    ]
    return columns | {
        "traffic_light": np.select([chance < 0.95, chance < 0.9999], ["green", "yellow"], "red"),
        "traffic_light_valid": strides == 1,
        "pvalue": pvalues,
        "adjusted_pvalue": holm_pvalues(pvalues),
        "note": np.select([tied, short], only_kupiec, ""),
    }


def _notes(cells: pd.DataFrame, given: int, draws: int) -> Iterator[Note]:
    if left_out := given - cells["nobs"].sum():
        text = f"{left_out} of {given} quantile forecasts have no outcome and were left out."
        yield Note(text, "no_outcome")
    if overlapping := (cells["subsamples"] > 1).sum():
        yield Note(
            f"Forecasts overlap in {overlapping} of {len(cells)} cells. There the tests run on "
            "subsamples that do not overlap, and the traffic light is not valid.",
            "subsamples",
        )
    for note, count in Counter(filter(None, cells["note"])).most_common():
        yield Note(f"{note[:-1]} ({count} of {len(cells)} cells).", "kupiec_only")
    tested = cells["subsamples"][cells["dynamic_quantile_pvalue"].notna()]
    if len(tested) and (needed := 20 * len(_COUNTED) * len(cells) * tested.min()) > draws + 1:
        yield Note(
            f"Among so many tests, the dynamic quantile test needs draws={needed} to move the "
            "headline below 5%. The other two are exact.",
            "few_draws",
        )
