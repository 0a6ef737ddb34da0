"""Many series at once. They share shocks, so a stretch of time is one observation."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.core.forecasts import Kind
from forecheck.core.phrases import counted, listed, some
from forecheck.core.timeline import Timeline
from forecheck.families.optimality.faults import SMALL, Fault, bias_fault, share_fault, worst_event
from forecheck.families.optimality.mean_scores import sum_z
from forecheck.families.optimality.quantile_scores import normal_scores
from forecheck.families.optimality.samples import HorizonSample
from forecheck.families.wording import horizon_words
from forecheck.numerics.bootstrap.streams import stream

MIN_STRETCHES = 5
_CORRELATIONS = (0.0, 0.3, 0.6)  # of the shocks, in the simulated tails
_SIMULATIONS = 2000
_MOST_SIMULATED_STRETCHES = 60
_SIDES = {"bias": ("low", "high"), "spread": ("narrow", "wide")}


class PooledPart(NamedTuple):
    name: str
    statistic: float  # positive if outcomes are too high, or too far out
    pvalue: float
    fault: Fault
    by_series: pd.Series  # each one's own z


@dataclass(frozen=True, eq=False)
class Pool:
    """`stretch` numbers the forecasts of all `samples` in turn, and is -1 for those left out."""

    samples: Sequence[HorizonSample]
    stretch: np.ndarray

    @classmethod
    def of(cls, samples: Sequence[HorizonSample], timeline: Timeline) -> "Pool":
        """With as many steps ahead as leave five stretches that do not overlap."""
        first, *others = timeline.calendars.values()
        if any((other.unit, other.step) != (first.unit, first.step) for other in others):
            message = "The series come in different periods, so they cannot be pooled."
            raise ForecheckError(message, code="mixed_periods")
        ends = first.joined(others).number(pd.Index(np.concatenate([s.dates for s in samples])))
        steps = np.concatenate([s.period - s.last_known for s in samples])
        for longest in np.unique(steps)[::-1]:
            stretch = _stretches(ends - steps, ends, longest)
            if stretch.max() + 1 >= MIN_STRETCHES:
                return cls(samples, stretch)
        raise ForecheckError(
            f"Too few dates: pooling the series needs {MIN_STRETCHES} origins whose targets do not "
            f"overlap, and there are {stretch.max() + 1}.",
            code=TOO_FEW_DATES,
        )

    @property
    def stretches(self) -> int:
        return int(self.stretch.max()) + 1

    @cached_property
    def _runs(self) -> list[HorizonSample]:
        """Neighbours with the same levels, end to end: only their values and outcomes count."""
        runs = (list(run) for _, run in groupby(self.samples, lambda s: s.levels.tobytes()))
        return [
            replace(
                run[0],
                values=np.concatenate([sample.values for sample in run]),
                observed=np.concatenate([sample.observed for sample in run]),
            )
            for run in runs
        ]

    def column(self, values: ArrayLike) -> np.ndarray:
        """From a value for each sample, one for each forecast."""
        return np.repeat(np.array(values), [len(sample) for sample in self.samples])

    def parts(self) -> Iterator[PooledPart]:
        if self.samples[0].kind is Kind.MEAN:
            yield self._of_means()
            return
        usual = Counter(tuple(sample.levels) for sample in self.samples).most_common(1)[0][0]
        for name in ("bias", "spread")[: len(usual)]:
            yield self._of_quantiles(name, usual)

    def described(self, part: PooledPart, tested_alone: set[str]) -> Fault:
        """With the series that stand out, among those that have no test of their own."""
        horizons = self.column([sample.horizon for sample in self.samples])[self.stretch >= 0]
        text = (
            f"Pooled over {counted(len(part.by_series), 'series')}, {self.stretches} stretches "
            f"of time and {horizon_words(horizons)}, {part.fault.sentence}."
        )
        own = part.by_series.drop(list(tested_alone), errors="ignore")
        own = own[own != 0].sort_values(key=abs, ascending=False, kind="stable")
        sure = own[2 * ndtr(-own.abs()) * len(part.by_series) <= 0.05]
        names = [f"{name} (too {_SIDES[part.name][int(z < 0)]})" for name, z in own.items()]
        if len(sure):
            text += f" Series that stand out, given their number: {some(names[: len(sure)])}."
        elif names:
            text += f" Furthest out, but within chance for so few dates: {listed(names[:3])}."
        return part.fault._replace(sentence=text)

    def _by_series_and_stretch(self, **columns: np.ndarray) -> "pd.api.typing.DataFrameGroupBy":
        codes, names = pd.factorize(pd.Index([sample.series for sample in self.samples]), sort=True)
        series = pd.Categorical.from_codes(self.column(codes), names)
        rows = pd.DataFrame({"series": series, "stretch": self.stretch, **columns})
        return rows[self.stretch >= 0].groupby(["series", "stretch"], observed=True)

    def _of_quantiles(self, name: str, levels: tuple[float, ...]) -> PooledPart:
        floor = min(run.observed.min() for run in self._runs)
        each = [normal_scores(tuple(run.levels), name).bounds(run, floor) for run in self._runs]
        low, high = np.hstack(each)
        bounds = self._by_series_and_stretch(low=low, high=high).mean()
        least, most = _t_ratios(bounds.groupby("stretch").mean().to_numpy().T)
        t = least if least > 0 else min(most, 0)  # ties count in the forecaster's favour
        series = int(bounds.groupby("stretch").size().median())
        simulated = _simulated_t(
            levels, name, series, min(self.stretches, _MOST_SIMULATED_STRETCHES)
        )
        tail = max(
            stdtr(self.stretches - 1, -abs(t)), (simulated * np.sign(t) >= abs(t)).mean(1).max()
        )
        scores = normal_scores(levels, name)
        by_series = _of_each_series(bounds, lambda own: scores.z(own, np.ones(own.shape[1:])))
        fault = self._share_fault(name, t, levels)
        return PooledPart(name, t, min(2 * tail, 1), fault, by_series)

    def _share_fault(self, name: str, t: float, levels: tuple[float, ...]) -> Fault:
        alike = [tuple(run.levels) == levels for run in self._runs]
        stretch = self.stretch[np.repeat(alike, [len(run.observed) for run in self._runs])]
        sides = (run.sides for run, kept in zip(self._runs, alike, strict=True) if kept)
        below, at_most = (np.vstack(side)[stretch >= 0] for side in zip(*sides, strict=True))
        event = worst_event(name, t, np.array(levels), below, at_most)
        share = event.happened.mean()
        reach = _reach(pd.Series(event.happened).groupby(stretch[stretch >= 0]).mean())
        return share_fault(event, share - reach, share + reach)

    def _of_means(self) -> PooledPart:
        """A series' scale comes from its earlier stretches alone: its own would bias the sum."""
        errors = np.concatenate([sample.observed - sample.centre for sample in self._runs])
        groups = self._by_series_and_stretch(
            error=errors, size=np.abs(errors), count=errors * 0 + 1
        )
        sums = groups.sum()
        earlier = (
            sums.groupby("series", observed=True).cumsum().groupby("series", observed=True).shift()
        )
        scale = (earlier["size"] / earlier["count"]).where(
            (earlier["count"] > 1) & (earlier["size"] > 0)
        )
        terms = (sums["error"] / sums["count"] / scale).dropna()
        squares = (terms**2).groupby("stretch").sum()
        ratios = (terms.groupby("stretch").sum() / np.sqrt(squares)).dropna()
        if len(ratios) < 3:
            message = "Too few dates with errors to pool the series: their size is not known."
            raise ForecheckError(message, code=TOO_FEW_DATES)
        t, z = float(_t_ratios(ratios.to_numpy())), float(sum_z(terms.to_numpy()))
        # The first allows for shared shocks, and the second for skew.
        pvalue = 2 * max(stdtr(len(ratios) - 1, -abs(t)), ndtr(-abs(z))) if t * z > 0 else 1.0
        bias, reach = -terms.mean(), _reach(terms.groupby("stretch").mean())
        fault = bias_fault(bias, reach, abs(bias) < SMALL * terms.std(), " mean absolute errors")
        by_series = _of_each_series(terms.to_frame(), lambda own: sum_z(own[0]))
        return PooledPart("bias", t, float(pvalue), fault, by_series)


def _of_each_series(rows: pd.DataFrame, z: Callable[[np.ndarray], np.ndarray]) -> pd.Series:
    """`z` takes [column, series, stretch], and gets the series of one length at a time."""
    lengths = rows.groupby("series", observed=True).size()
    found, firsts = np.empty(len(lengths)), (lengths.cumsum() - lengths).to_numpy()
    for length in lengths.unique():
        chosen = (lengths == length).to_numpy()
        found[chosen] = z(rows.to_numpy().T[:, firsts[chosen, None] + np.arange(length)])
    return pd.Series(found, lengths.index.astype(str))


def _stretches(starts: np.ndarray, ends: np.ndarray, length: float) -> np.ndarray:
    """Each stretch opens at an origin, and holds the forecasts made and settled within it."""
    opens = [-np.inf]
    for start in np.unique(starts[ends - starts <= length]):
        if start >= opens[-1] + length:
            opens.append(start)
    number = np.searchsorted(opens, starts, "right") - 1
    return np.where(ends <= np.array(opens)[number] + length, number - 1, -1)


def _t_ratios(averages: np.ndarray) -> np.ndarray:
    """Over the last axis. Equal averages give a large ratio, not an infinite one."""
    error = averages.std(axis=-1, ddof=1) / np.sqrt(averages.shape[-1])
    return np.asarray(np.round(averages.mean(axis=-1) / np.maximum(error, 1e-3), 6))


def _reach(averages: pd.Series) -> float:
    return float(stdtrit(len(averages) - 1, 0.975) * averages.sem()) if len(averages) > 1 else 1.0


@cache
def _simulated_t(levels: tuple[float, ...], part: str, series: int, stretches: int) -> np.ndarray:
    """[correlation, draw] for optimal forecasts of normal shocks that have one common factor.

    Shared shocks skew the averages: most origins are calm, and their intervals look too wide.
    """
    rng, scores = stream(0, "pooled"), normal_scores(levels, part).of_bins
    factor = ndtri((np.arange(_SIMULATIONS) + 0.5) / _SIMULATIONS)[:, None]
    found = []
    for shared in _CORRELATIONS:
        below = ndtr((ndtri(levels) - np.sqrt(shared) * factor) / np.sqrt(1 - shared))
        averages = rng.multinomial(series, np.diff(below, prepend=0, append=1)) @ scores / series
        found.append(_t_ratios(rng.choice(averages, (_SIMULATIONS, stretches))))
    return np.array(found)
