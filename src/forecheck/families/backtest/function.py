"""The classic backtests of quantile forecasts, made valid for overlap, ties and thin tails."""

from collections import defaultdict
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
from forecheck.families.backtest.dynamic_quantile import dynamic_quantile
from forecheck.families.backtest.exception_tests import christoffersen, independence, kupiec
from forecheck.numerics.bootstrap.step_down import holm_pvalues
from forecheck.numerics.bootstrap.streams import stream

_TESTS = ("kupiec", "christoffersen", "dynamic_quantile", "independence")
# Independence is a part of Christoffersen's test, so it is not counted again.
_COUNTED = [f"{name}_pvalue" for name in _TESTS[:3]]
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
    forecasts: Forecasts, *, delay: int | None = None, draws: int = 1000, seed: int = 0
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

    delay: periods from a date until its outcome is known; see `Forecasts`.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> result = fc.backtest(too_high)
    >>> result.pvalue < 0.001, float(result.cells["hit_rate"].round(1)[0])
    (True, 0.8)
    """
    require_count("draws", draws)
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
    cells = table.loc[[rows[0] for rows in scored], CELL].reset_index(drop=True)
    cells["nobs"] = [len(rows) for rows in scored]
    cells["exceptions"] = [exceptions[rows].sum() for rows in scored]
    cells["ties"] = [ties[rows].sum() for rows in scored]
    cells["subsamples"] = strides
    cells = _with_hit_rates(cells)

    rates = _rates(cells)
    # Where ties are common, the chance of an exception changes from date to date even if the
    # forecasts are right. A few, as rounding makes, are lost in the noise of the count.
    tied = cells["ties"] > np.sqrt(cells["nobs"] * rates * (1 - rates)) / 4
    short = cells["nobs"] // cells["subsamples"] < _MIN_DATES
    samples = defaultdict(list)
    for cell, (rows, stride, rate) in enumerate(zip(scored, strides, rates, strict=True)):
        for first in range(stride):
            samples[len(rows[first::stride]), rate].append((cell, rows[first::stride]))
    found = _test_samples(
        samples, exceptions, ties, forecast, (~tied & ~short).to_numpy(), draws, seed
    )
    for name, (statistics, pvalues) in zip(_TESTS, found, strict=True):
        cells[f"{name}_statistic"] = statistics
        cells[f"{name}_pvalue"] = np.minimum(pvalues * cells["subsamples"], 1)

    # Basel's zones are green to the 95th percentile of the count, and red from the 99.99th.
    chance = bdtr(cells["exceptions"], cells["nobs"], rates) * (cells["exceptions"] > 0)
    cells["traffic_light"] = np.select([chance < 0.95, chance < 0.9999], ["green", "yellow"], "red")
    cells["traffic_light_valid"] = cells["subsamples"] == 1
    cells["pvalue"] = np.minimum(cells[_COUNTED].min(axis=1) * cells[_COUNTED].count(axis=1), 1)
    cells["adjusted_pvalue"] = holm_pvalues(cells["pvalue"].to_numpy())
    cells["note"] = np.select(
        [tied, short],
        [
            "Only Kupiec's test holds: outcomes often equal the forecast.",
            f"Only Kupiec's test holds: fewer than {_MIN_DATES} dates that do not overlap.",
        ],
        "",
    )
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
        notes=(*forecasts.timeline.notes, *_notes(cells, len(table), draws)),
    )


def _rates(cells: pd.DataFrame) -> np.ndarray:
    return np.minimum(cells["level"], 1 - cells["level"]).round(9).to_numpy()


def _with_hit_rates(cells: pd.DataFrame) -> pd.DataFrame:
    """Of the ties, as many count as hits as brings the rate nearest to the level."""
    dates, ties = cells["nobs"], cells["ties"]
    below = cells["exceptions"].where(cells["level"] <= 0.5, dates - cells["exceptions"] - ties)
    hits = (dates * cells["level"]).round().clip(below, below + ties).astype(int)
    cells.insert(4, "hits", hits)
    cells.insert(5, "hit_rate", hits / dates)
    return cells


def _test_samples(
    samples: dict[tuple[int, float], list[tuple[int, np.ndarray]]],
    exceptions: np.ndarray,
    ties: np.ndarray,
    forecast: np.ndarray,
    in_order: np.ndarray,
    draws: int,
    seed: int,
) -> np.ndarray:
    """[test, statistic or p-value, cell] of each cell's worst subsample.

    `samples` lists (cell, rows) by length and rate. Only cells `in_order` get more than Kupiec's.
    """
    owners, results = [], []
    for (dates, rate), members in samples.items():
        cell, rows = (np.array(part) for part in zip(*members, strict=True))
        found = np.full((len(_TESTS), 2, len(cell)), np.nan)
        counts = exceptions[rows].sum(axis=1)
        found[0] = kupiec(counts, counts + ties[rows].sum(axis=1), dates, rate)
        if (chosen := in_order[cell]).any():
            these, rng = exceptions[rows[chosen]], stream(seed, "dynamic quantile", dates, rate)
            found[1][:, chosen] = christoffersen(these, rate)
            found[2][:, chosen] = dynamic_quantile(these, forecast[rows[chosen]], rate, draws, rng)
            found[3][:, chosen] = independence(these)
        owners.append(cell)
        results.append(found)
    owner, worst = np.concatenate(owners), []
    firsts = np.searchsorted(np.sort(owner), np.arange(len(in_order)))
    for test in np.concatenate(results, axis=2):
        worst.append(test[:, np.lexsort((-test[0], test[1], owner))[firsts]])
    return np.array(worst)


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
    for note, count in cells["note"][cells["note"] != ""].value_counts().items():
        yield Note(f"{str(note)[:-1]} ({count} of {len(cells)} cells).", "kupiec_only")
    tested = cells["subsamples"][cells["dynamic_quantile_pvalue"].notna()]
    if len(tested) and (needed := 20 * len(_COUNTED) * len(cells) * tested.min()) > draws + 1:
        yield Note(
            f"Among so many tests, the dynamic quantile test needs draws={needed} to move the "
            "headline below 5%. The other two are exact.",
            "few_draws",
        )
