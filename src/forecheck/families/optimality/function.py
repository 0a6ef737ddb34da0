"""Whether forecasts are optimal given what was known, in any units and on short samples."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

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
from forecheck.core.timeline import case_rows
from forecheck.families.family import MIN_DATES, QUESTIONS, Brief, Finding, Question
from forecheck.families.optimality.faults import Fault, fault_of
from forecheck.families.optimality.parts import CALIBRATION, all_parts, is_testable
from forecheck.families.optimality.pooled import Pool
from forecheck.families.optimality.samples import TIE, HorizonSample, horizon_samples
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


class _Test(NamedTuple):
    cell: _Cell
    fault: Callable[[], Fault]

    @property
    def evidence(self) -> tuple[float, float]:
        return self.cell.weight / max(self.cell.pvalue, _LEAST), abs(self.cell.statistic)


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
        return replace(self, cells=cells, pvalue=_combined(list(cells.itertuples())), faults=faults)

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
    if is_pooled(len(forecasts.series), len({test.cell.series for test in found})):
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


def each_series(
    forecasts: Forecasts, size: float, finding: Callable[[Fault], Finding]
) -> list[Brief]:
    """`optimality` of every series that has a test of its own, all at once."""
    table = timed_table(forecasts)
    samples = [s for kind in (Kind.MEAN, Kind.QUANTILE) for s in horizon_samples(table, kind)]
    own_samples, own_tests = defaultdict(list), defaultdict(list)
    for sample in samples:
        own_samples[sample.series].append(sample)
    for test in _own_tests(forecasts, samples, None):
        own_tests[test.cell.series].append(test)
    briefs, dates, timeline = [], table["date"].to_numpy(), forecasts.timeline
    for (model, series), rows in case_rows(table).items():
        if not (found := own_tests[series]):
            continue
        answers, own = {}, own_samples[series]
        for question, asked in _by_question(found).items():
            pvalue = _combined([test.cell for test in asked])
            answers[question] = (
                pvalue,
                finding(_clearest(asked).fault()) if pvalue <= size else Finding(),
            )
        used, cells = _dates_used(filter(is_testable, own)), [test.cell for test in found]
        late = replace(timeline, least_delay=timeline.least_delay[rows]).notes
        numbers = _clearest(found).cell.statistic, _combined(cells), used
        dropped, notes = len(pd.unique(dates[rows])) - used, (*late, *_notes(own, _obstacles(own)))
        briefs.append(Brief(model, series, *numbers, dropped, notes, answers, cells))
    return briefs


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
) -> list[_Test]:
    def known(sample: HorizonSample) -> dict[str, np.ndarray]:
        assert regressors is not None
        dates = pd.Index(sample.dates)
        values = at_origin(forecasts, regressors, sample.series, sample.horizon, dates)
        # Without an earlier origin, a nowcast's regressors would be those of its target.
        own = forecasts.select(series=sample.series, horizon=sample.horizon)
        early = own.timeline.lead.min() >= 1
        return dict(zip(regressors, values.T, strict=True)) if early else {}

    series = [list(own) for _, own in groupby(samples, lambda s: (s.series, s.kind))]
    cells = [
        _Test(
            _Cell(s.series, s.kind.value, s.horizon, p.name, len(s), p.z, p.pvalue, p.weight),
            partial(fault_of, p),
        )
        for parts in all_parts(series, None if regressors is None else known)
        for p in parts
        for s in [p.sample]
    ]
    if cells and regressors is not None:
        parts = {test.cell.part for test in cells}
        if unused := [name for name in regressors if f"regressor {name}" not in parts]:
            raise ForecheckError(
                f"Regressor {unused[0]!r} is constant or missing at the origins, or is dated at "
                "the targets.",
                option="regressors",
                code="regressors_unusable",
            )
    return cells


def _pooled_tests(forecasts: Forecasts, samples: list[HorizonSample]) -> list[_Test]:
    """Together they weigh as much as all the series' own tests."""
    cells = []
    for kind, group in groupby(samples, lambda sample: sample.kind):
        pool = Pool.of(list(group), forecasts.timeline)
        parts, tested = list(pool.parts()), {s.series for s in pool.samples if is_testable(s)}
        for part in parts:
            weight = len(part.by_series) / len(parts)
            numbers = pool.stretches, part.statistic, part.pvalue, weight
            fault = partial(pool.described, part, tested)
            cells.append(_Test(_Cell(POOLED, str(kind), None, part.name, *numbers), fault))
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
    found: list[_Test],
    obstacles: list[ForecheckError],
) -> OptimalityResult:
    faults = {}
    for question, asked in _by_question(found).items():
        worst = _clearest(asked)
        fault, named = worst.fault(), len(forecasts.series) > 1 and worst.cell.horizon is not None
        faults[question] = fault._replace(
            sentence=f"{worst.cell.series}: " * named + fault.sentence
        )
    cells, pooled = pd.DataFrame([test.cell for test in found]), found[0].cell.horizon is None
    dates = _dates_used(sample for sample in samples if pooled or is_testable(sample))
    return OptimalityResult(
        test="optimality",
        title="forecheck's own test of optimality",
        null="the forecasts are calibrated, and nothing known at the origin would have helped.",
        statistic=_clearest(found).cell.statistic,
        pvalue=_combined([test.cell for test in found]),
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


def _by_question(found: list[_Test]) -> dict[Question, list[_Test]]:
    asked = {q: [test for test in found if _question(test.cell.part) == q] for q in QUESTIONS}
    return {question: tests for question, tests in asked.items() if tests}


def _clearest(found: list[_Test]) -> _Test:
    return max(found, key=lambda test: test.evidence)


def _dates_used(samples: Iterable[HorizonSample]) -> int:
    return len(pd.unique(np.concatenate([sample.dates for sample in samples])))


def _combined(cells: Sequence[Any]) -> float:
    """The harmonic mean within a series, and Simes's rule over series and pooled parts."""
    weights, inverses = defaultdict[object, float](float), defaultdict[object, float](float)
    for cell in cells:
        unit = cell.series, cell.kind, cell.series == POOLED and pd.isna(cell.horizon) and cell.part
        weights[unit] += cell.weight
        inverses[unit] += cell.weight / max(cell.pvalue, _LEAST)
    pvalues = [weights[unit] / inverses[unit] for unit in weights]
    return min(simes(pvalues, list(weights.values())) if pvalues[1:] else pvalues[0], 1)


def _notes(samples: list[HorizonSample], obstacles: list[ForecheckError]) -> Iterator[Note]:
    for error in obstacles:
        yield Note(str(error), error.code)
    if left_out := sum(sample.left_out for sample in samples):
        text = "on dates that lack a level, or at levels that most dates lack"
        yield Note(f"Left out {counted(left_out, 'forecast')} {text}.", "incomplete_dates")
    values = np.concatenate([sample.values.ravel() for sample in samples])
    observed = np.concatenate([sample.observed.repeat(len(sample.levels)) for sample in samples])
    if np.count_nonzero(np.abs(observed - values) <= TIE * np.abs(values)) > 0.25 * len(values):
        text = "Outcomes often equal the forecast, and the test then has less power."
        yield Note(text, "ties")
