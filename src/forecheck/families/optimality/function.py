"""Whether forecasts are optimal given what was known, in any units and on short samples."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecheck.core.draws import with_sample_quantiles
from forecheck.core.errors import TOO_FEW_DATES, ForecheckError
from forecheck.core.forecasts import (
    Forecasts,
    Kind,
    checked_forecasts,
    describe,
    require_one_model,
    timed_table,
)
from forecheck.core.frames import Frame, numeric_frame
from forecheck.core.histories import at_origin
from forecheck.core.notes import Note
from forecheck.core.phrases import counted, some
from forecheck.core.result import Result, show_pvalue
from forecheck.families.family import MIN_DATES, QUESTIONS, Question
from forecheck.families.optimality.faults import Fault, fault_of
from forecheck.families.optimality.parts import CALIBRATION, is_testable, series_parts
from forecheck.families.optimality.pooled import Pool
from forecheck.families.optimality.samples import HorizonSample, horizon_samples
from forecheck.numerics.multiplicity import simes

POOLED = "all series"
MANY_SERIES = 20
_LEAST = 1e-300  # a p-value that has underflowed


class _Cell(NamedTuple):
    series: str
    kind: str
    horizon: int | None  # none if pooled
    part: str
    nobs: int
    statistic: float
    pvalue: float
    weight: float
    fault: Callable[[], Fault]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class OptimalityResult(Result):
    """`faults` has the size of the clearest fault, significant or not, for each question asked.

    The questions are "calibration" and "efficiency": whether what was known could have helped.
    """

    faults: Mapping[Question, Fault]

    def answer(self, question: Question) -> "OptimalityResult":
        """The test of those parts alone."""
        cells = self.cells[self.cells["part"].map(_question) == question]
        faults = {question: self.faults[question]}
        return replace(self, cells=cells, pvalue=_combined(cells), faults=faults)

    def _findings(self) -> list[str]:
        lines = []
        for question, fault in self.faults.items():
            pvalue = self.answer(question).pvalue
            lines.append(f"{QUESTIONS[question]} The p-value is {show_pvalue(pvalue)}.")
            if pvalue <= 0.1:
                lines[-1] += f" {fault.sentence}"
        return lines


def optimality(
    forecasts: Forecasts, regressors: Frame | None = None, *, delay: int | None = None
) -> OptimalityResult:
    """Test that quantile or mean forecasts are optimal, given what was known at their origins.

    Each series and horizon is tested on its own dates, of which it needs 20. A date's score s says
    where its outcome fell among the quantiles, or is its scaled error. Each part tests E[w s] = 0:

    bias      w = 1: too high or too low
    spread    w = 1, on a score of how far out the outcome fell: too narrow or too wide
    level     w ranks the forecast among the last fifty: a Mincer-Zarnowitz slope other than 1
    change    w ranks the forecast less the last known outcome: noise
    revision  w ranks the revision from the next longer horizon: over-reaction
    last      w ranks the last known error: sluggishness

    and one more for each column of `regressors`, a frame indexed by date. The variance allows for
    the worst overlap that the horizon permits. A series' p-value is 1 / Σ (weight / p) over its
    parts, and Simes's rule joins the series. With twenty series, or with two that are too short,
    `bias` and `spread` are also pooled over all of them, which needs five origins.

    `cells` has a row for each `series`, `horizon` and `part`, with its own `pvalue`. A positive
    `statistic` means outcomes that are too high, or too far out, where w is high.

    Of samples, it tests quantiles from half of the draws, and takes the weights from the rest.

    This test is forecheck's own. It holds for levels, trends, counts and long horizons, and needs
    no draws or seed. Hall (1992), "On the removal of skewness by transformation", gives the
    correction that it uses for means.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> result = fc.optimality(fc.Forecasts.from_arrays(signal + noise, signal + 1))
    >>> result.pvalue < 0.001, result.faults["calibration"].mend
    (True, 'Lower the forecasts.')
    """
    forecasts = checked_forecasts(forecasts, delay)
    known = None if regressors is None else numeric_frame(regressors, "regressors")
    samples = _samples(forecasts)
    found, obstacles = _own_tests(forecasts, samples, known), _obstacles(samples)
    if is_pooled(len(forecasts.series), len({cell.series for cell in found})):
        try:
            found = _pooled_tests(forecasts, samples) + found
        except ForecheckError as error:
            obstacles.insert(0, error)
    if not found:
        raise obstacles[0]
    return _result(forecasts, samples, found, obstacles)


def pooled_optimality(forecasts: Forecasts) -> OptimalityResult:
    """The pooled parts alone, for a check, which tests each series apart."""
    samples = _samples(forecasts)
    result = _result(forecasts, samples, _pooled_tests(forecasts, samples), [])
    return replace(result, test="pooled_optimality", series=POOLED)


def is_pooled(series: int, long_enough: int) -> bool:
    return series >= MANY_SERIES or series - long_enough >= 2


def _samples(forecasts: Forecasts) -> list[HorizonSample]:
    require_one_model(forecasts)
    table, _ = with_sample_quantiles(forecasts)
    samples = [
        sample for kind in (Kind.MEAN, Kind.QUANTILE) for sample in horizon_samples(table, kind)
    ]
    if not samples:
        raise ForecheckError("This test needs outcomes, and no forecast has one in `observed`.")
    return samples


def _own_tests(
    forecasts: Forecasts, samples: list[HorizonSample], regressors: pd.DataFrame | None
) -> list[_Cell]:
    def known(sample: HorizonSample) -> dict[str, np.ndarray]:
        if regressors is None:
            return {}
        dates = pd.Index(sample.dates)
        values = at_origin(forecasts, regressors, sample.series, sample.horizon, dates)
        # Without an earlier origin, a nowcast's regressors would be those of its target.
        own = forecasts.select(series=sample.series, horizon=sample.horizon)
        early = own.timeline.lead.min() >= 1
        return dict(zip(regressors, values.T, strict=True)) if early else {}

    cells = [
        _Cell(
            *key,
            p.sample.horizon,
            p.name,
            len(p.sample),
            p.z,
            p.pvalue,
            p.weight,
            partial(fault_of, p),
        )
        for key, own in groupby(samples, lambda sample: (sample.series, str(sample.kind)))
        for p in series_parts(list(own), known)
    ]
    if cells and regressors is not None:
        parts = {cell.part for cell in cells}
        if unused := [name for name in regressors if f"regressor {name}" not in parts]:
            raise ForecheckError(
                f"Regressor {unused[0]!r} is constant or missing at the origins, or is dated at "
                "the targets.",
                option="regressors",
                code="regressors_unusable",
            )
    return cells


def _pooled_tests(forecasts: Forecasts, samples: list[HorizonSample]) -> list[_Cell]:
    """Together they weigh as much as all the series' own tests."""
    cells = []
    for kind, group in groupby(samples, lambda sample: sample.kind):
        pool = Pool.of(list(group), forecasts.timeline)
        parts, tested = list(pool.parts()), {s.series for s in pool.samples if is_testable(s)}
        for part in parts:
            weight = len(part.by_series) / len(parts)
            numbers = pool.stretches, part.statistic, part.pvalue, weight
            fault = partial(pool.described, part, tested)
            cells.append(_Cell(POOLED, str(kind), None, part.name, *numbers, fault))
    return cells


def _obstacles(samples: list[HorizonSample]) -> list[ForecheckError]:
    """Why some horizons have no test of their own."""

    def where(some_samples: list[HorizonSample]) -> str:
        if len(some_samples) == len(samples):
            return ""
        names = (
            describe(pd.Series({"series": s.series, "horizon": s.horizon})) for s in some_samples
        )
        return f" at {some(dict.fromkeys(f'({name})' for name in names), 2)}"

    short = [sample for sample in samples if len(sample) < MIN_DATES]
    flat = [sample for sample in samples if len(sample) >= MIN_DATES and not is_testable(sample)]
    found = []
    if flat:
        text = f"All outcomes are equal{where(flat)}, which says nothing about a mean's forecasts."
        found.append(ForecheckError(text, code="constant_outcomes"))
    if short:
        text = (
            f"Too few dates{where(short)}: at most {max(map(len, short))} have an outcome and all "
            f"levels, and a series' own test needs {MIN_DATES}."
        )
        found.append(ForecheckError(text, code=TOO_FEW_DATES))
    return found


def _result(
    forecasts: Forecasts,
    samples: list[HorizonSample],
    found: list[_Cell],
    obstacles: list[ForecheckError],
) -> OptimalityResult:
    def evidence(cell: _Cell) -> tuple[float, float]:
        return cell.weight / max(cell.pvalue, _LEAST), abs(cell.statistic)

    faults = {}
    for question in QUESTIONS:
        if asked := [cell for cell in found if _question(cell.part) == question]:
            worst = max(asked, key=evidence)
            fault = worst.fault()
            named = len(forecasts.series) > 1 and worst.horizon is not None
            faults[question] = fault._replace(sentence=f"{worst.series}: " * named + fault.sentence)
    cells = pd.DataFrame([cell[:-1] for cell in found], columns=list(_Cell._fields[:-1]))
    pooled = found[0].horizon is None
    used = [sample.dates for sample in samples if pooled or is_testable(sample)]
    dates = len(np.unique(np.concatenate(used)))
    return OptimalityResult(
        test="optimality",
        title="forecheck's own test of optimality",
        null="the forecasts are calibrated, and nothing known at the origin would have helped.",
        statistic=max(found, key=evidence).statistic,
        pvalue=_combined(cells),
        nobs=dates,
        dropped=timed_table(forecasts)["date"].nunique() - dates,
        cells=cells,
        series=forecasts.series[0] if len(forecasts.series) == 1 else "joint",
        model=forecasts.models[0],
        settings={"delay": forecasts.timeline.delay},
        notes=(*forecasts.timeline.notes, *_notes(samples, obstacles)),
        faults=faults,
    )


def _question(part: str) -> Question:
    return "calibration" if part in CALIBRATION else "efficiency"


def _combined(cells: pd.DataFrame) -> float:
    """The harmonic mean within a series, and Simes's rule over series and pooled parts."""
    series, kind, horizon, pvalue, weight = (
        cells[name].to_numpy() for name in ("series", "kind", "horizon", "pvalue", "weight")
    )
    opens = pd.isna(horizon) | (series != np.roll(series, 1)) | (kind != np.roll(kind, 1))
    unit = np.cumsum(opens) - opens[0]
    weights, inverses = (
        np.bincount(unit, w) for w in (weight, weight / np.maximum(pvalue, _LEAST))
    )
    return min(simes(weights / inverses, weights), 1)


def _notes(samples: list[HorizonSample], obstacles: list[ForecheckError]) -> Iterator[Note]:
    for error in obstacles:
        yield Note(str(error), error.code)
    if left_out := sum(sample.left_out for sample in samples):
        text = "on dates that lack a level, or at levels that most dates lack"
        yield Note(f"Left out {counted(left_out, 'forecast')} {text}.", "incomplete_dates")
    ties = sum((at_most & ~below).sum() for below, at_most in (s.sides for s in samples))
    if ties > 0.25 * sum(sample.values.size for sample in samples):
        text = "Outcomes often equal the forecast, and the test then has less power."
        yield Note(text, "ties")
