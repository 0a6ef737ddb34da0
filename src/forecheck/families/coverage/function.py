"""Which of several models' quantile or interval forecasts covers better, given the origin?"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError, either
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.frames import Frame, numeric_frame
from forecheck.core.notes import Note, caveat
from forecheck.core.panel import rows_of_kind
from forecheck.core.phrases import counted, some
from forecheck.families.coverage.comparisons import (
    Comparisons,
    Intervals,
    as_intervals,
    chosen_benchmark,
    compare_columns,
    require_dates,
    require_few_variables,
    require_variation,
    show_interval,
)
from forecheck.families.coverage.coverage_errors import repaired_errors
from forecheck.families.coverage.grid import ModelGrid, model_grids
from forecheck.families.coverage.neighbours import Neighbourhood
from forecheck.families.coverage.result import CoverageResult, coverage_result

_Column = tuple[str, float, float]  # a model and an interval
_Gaps = defaultdict[str, list[tuple[str, int, str]]]  # by cause: series, horizon, rival
_TIES = 0.05
_TIED = (
    f"At some levels over {_TIES:.0%} of outcomes equal a forecast, as counts do, and even exact "
    "quantiles then seem to cover too often."
)


def compare_coverage(
    forecasts: Forecasts,
    regressors: Frame | None = None,
    benchmark: str | None = None,
    *,
    intervals: Intervals | None = None,
    block_length: int | None = None,
    draws: int = 1999,
    seed: int = 0,
    delay: int | None = None,
    conditioning: Frame | None = None,
) -> CoverageResult:
    """Test whether a rival's conditional coverage is closer to nominal than the benchmark's.

    With hit = 1{q(lower) < y ≤ q(upper)}, nominal coverage p = upper − lower, and E the kernel
    mean of hit − p over other dates with like conditioning variables, a comparison on P dates is

        S = P^(−1/2) Σ [E (hit − p) of the benchmark − E (hit − p) of the rival].

    S > 0 means that the rival covers better. One comparison gives a two-sided test. Several
    (rivals, series, horizons or levels) give the reality check Σ max(0, S)², whose null is that
    no rival is better anywhere. Each uses the dates that its two models have in common.

    regressors: up to four conditioning variables, indexed by date and taken at the origin. By
        default the last known outcome. `conditioning` is an earlier name for it.
    benchmark: by default the first model.
    intervals: pairs of levels, where 0 and 1 are open ends. By default (0, level) for every level.
    block_length: by default the larger of P^(1/3) and twice the longest overlap.
    delay: periods from a date until its outcome is known; see `Forecasts`.

    This is forecheck's repair of the test of Corradi, Fosten and Gutknecht (2021), "Conditional
    quantile coverage: an application to growth-at-risk", and not the authors' own. It takes the
    forecasts as given; `compare_quantile_models` fits linear models and corrects for that.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> import pandas as pd
    >>> models = [
    ...     fc.Forecasts.from_arrays(signal + noise, signal + shift, levels=[0.5], model=name)
    ...     for name, shift in (("biased", 1), ("exact", 0))
    ... ]
    >>> fc.compare_coverage(fc.Forecasts(pd.concat(m.to_frame() for m in models))).better
    'exact'
    """
    forecasts = checked_forecasts(forecasts, delay)
    regressors = either(regressors=regressors, conditioning=conditioning)
    chosen_benchmark(forecasts.models, benchmark)
    table, targets, notes = _usable_rows(forecasts)
    usable = table["model"].unique().tolist()
    if benchmark is not None and benchmark not in usable:
        raise ForecheckError(f"The benchmark {benchmark!r} has no quantiles with an outcome.")
    benchmark = usable[0] if benchmark is None else benchmark
    rivals = [model for model in forecasts.models if model != benchmark]
    wanted = _wanted_intervals(table, benchmark, intervals)
    known = None if regressors is None else numeric_frame(regressors, "regressors")
    if known is not None:
        require_few_variables(list(known.columns))

    groups: list[Comparisons] = []
    gaps: _Gaps = defaultdict(list)
    grids = list(model_grids(forecasts, table, known))
    for grid in grids:
        for rows, columns in _samples(grid, benchmark, rivals, wanted, gaps):
            try:
                groups.append(_compare(grid, rows, columns, benchmark))
            except ForecheckError as error:
                gaps[str(error)] += [(grid.series, grid.horizon, model) for model, *_ in columns]
    causes = _causes(gaps, forecasts, benchmark)
    if not groups:
        others = " The other comparisons cannot be made either." * (len(causes) > 1)
        raise ForecheckError(f"Cannot compare {causes[0]}{others}", code="no_comparison")
    left_out = [f"Left out {cause}" for cause in causes]
    if len(left_out) > 6:
        left_out[5:] = [f"Left out {len(left_out) - 5} smaller groups of comparisons as well."]
    return coverage_result(
        groups,
        test="compare_coverage",
        benchmark=benchmark,
        method="repaired",
        block_length=block_length,
        draws=draws,
        seed=seed,
        targets=targets,
        notes=[
            *_sample_notes(groups, targets, grids),
            *(note for note in forecasts.timeline.notes if note.severity != "info"),
            *notes,
            *(Note(text, "comparisons_left_out") for text in left_out),
        ],
    )


def _usable_rows(forecasts: Forecasts) -> tuple[pd.DataFrame, int, list[Note]]:
    """The quantiles that have an outcome, the number of target dates, and any note."""
    quantiles = rows_of_kind(forecasts, Kind.QUANTILE)
    table = quantiles.dropna(subset=["forecast", "observed"])
    if table.empty:
        raise ForecheckError("This test needs outcomes, and no quantile forecast has `observed`.")
    points = [Note("Left out the point forecasts, which cover nothing.", "means_left_out")]
    return table, quantiles["date"].nunique(), points if len(quantiles) < len(forecasts) else []


def _wanted_intervals(
    table: pd.DataFrame, benchmark: str, intervals: Intervals | None
) -> np.ndarray:
    if intervals is None:
        return as_intervals([(0, level) for level in table["level"].unique()])
    wanted = as_intervals(intervals)
    levels = np.unique(table["level"][table["model"] == benchmark]).tolist()
    if absent := sorted(set(wanted.ravel()) - {0, *levels, 1}):
        raise ForecheckError(
            f"An interval ends at level {absent[0]:g}, but {benchmark} has only {levels}."
        )
    return wanted


def _samples(
    grid: ModelGrid, benchmark: str, rivals: list[str], intervals: np.ndarray, gaps: _Gaps
) -> Iterator[tuple[np.ndarray, list[_Column]]]:
    """The rivals' columns, grouped by the dates that they can use. The rest go into `gaps`."""
    samples: dict[bytes, list[_Column]] = defaultdict(list)
    own = {(lower, upper): grid.present(benchmark, lower, upper) for lower, upper in intervals}
    for rival in rivals:
        theirs = {interval: grid.present(rival, *interval) for interval in own}
        either = [interval for interval in own if own[interval].any() or theirs[interval].any()]
        both = [interval for interval in either if own[interval].any() and theirs[interval].any()]
        place = (grid.series, grid.horizon, rival)
        if not both:
            there = grid.has(benchmark) and grid.has(rival)
            gaps[f"No {'levels' if there else 'forecasts'} in common."].append(place)
        elif lone := [show_interval(*interval) for interval in either if interval not in both]:
            gaps[f"Only one of the two models has {some(lone)}."].append(place)
        for interval in both:
            if not (common := own[interval] & theirs[interval]).any():
                gaps["No dates in common."].append(place)
            elif max(grid.ties(m, *interval)[common].mean() for m in (benchmark, rival)) > _TIES:
                gaps[_TIED].append(place)
            else:
                samples[(common & grid.known).tobytes()].append((rival, *interval))
    for rows, columns in samples.items():
        yield np.frombuffer(rows, dtype=bool), columns


def _compare(
    grid: ModelGrid, rows: np.ndarray, rivals: list[_Column], benchmark: str
) -> Comparisons:
    what = "have both forecasts, the outcome and the conditioning variables at their origin"
    require_dates(rows.sum(), grid.overlap, what)
    conditioning = grid.conditioning[rows]
    require_variation(conditioning)
    columns = [*dict.fromkeys((benchmark, lower, upper) for _, lower, upper in rivals), *rivals]
    errors = repaired_errors(
        Neighbourhood(conditioning.to_numpy(), grid.steps, grid.periods[rows]),
        np.column_stack([grid.hits(*column)[rows] for column in columns]),
        np.array([upper - lower for _, lower, upper in columns]),
    )
    labels = pd.DataFrame(
        [(grid.series, grid.horizon, *column) for column in columns],
        columns=["series", "horizon", "model", "lower", "upper"],
    )
    return compare_columns(labels, errors, conditioning, benchmark=benchmark, overlap=grid.overlap)


def _sample_notes(
    groups: list[Comparisons], targets: int, grids: list[ModelGrid]
) -> Iterator[Note]:
    sizes = [len(group.dates) for group in groups]
    yield caveat(
        "The forecasts are taken as given. If a model was fitted once, on fewer than "
        f"{4 * max(sizes)} dates, the test rejects too often.",
        "taken_as_given",
    )
    if min(sizes) < targets:
        used = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else sizes[0]
        yield Note(
            f"A comparison uses {used} of the {targets} target dates: those with both forecasts, "
            "the outcome and the conditioning variables at their origin.",
            "incomplete_dates",
        )
    if delay := max(grid.steps - grid.horizon for grid in grids):
        yield Note(
            f"The last outcome known to a forecast is taken to be that of up to "
            f"{counted(delay, 'period')} before the origin that its horizon implies.",
            "late_outcomes",
        )


def _causes(gaps: _Gaps, forecasts: Forecasts, benchmark: str) -> list[str]:
    """Which comparisons could not be made and why, the commonest cause first."""
    sentences = []
    for cause, places in sorted(gaps.items(), key=lambda gap: -len(gap[1])):
        series, horizons, rivals = (list(dict.fromkeys(part)) for part in zip(*places, strict=True))
        where = [some(series)] * (len(forecasts.series) > 1)
        where += [f"horizon {some(horizons)}"] * (len(forecasts.horizons) > 1)
        place = f" ({'; '.join(where)})" if where else ""
        sentences.append(f"{benchmark} against {some(rivals)}{place}. {cause}")
    return sentences
