"""The parts of the test of each series: for each horizon, a score against an instrument."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from forecheck.core.forecasts import Kind
from forecheck.families.family import MIN_DATES
from forecheck.families.optimality.mean_scores import error_weights, sum_z
from forecheck.families.optimality.quantile_scores import Scores, normal_scores
from forecheck.families.optimality.samples import HorizonSample, revisions, running_ranks, stack

CALIBRATION = ("bias", "spread", "level")
_HEAVY = 3  # the weight of bias, of spread, and of all regressors together
_STACKED_FORECASTS = 50_000  # of one horizon: more would not stay in the cache
_SPARSE = 0.25  # the share of outcomes at the floor

Regressors = Callable[[HorizonSample], dict[str, np.ndarray]]


class Part(NamedTuple):
    """`z` is positive if outcomes are too high, or too far out, where the instrument is high."""

    sample: HorizonSample
    name: str
    z: float
    pvalue: float
    weight: float
    instrument: np.ndarray
    meaning: str  # of the instrument, for words
    date_weights: np.ndarray | None  # of the errors of means


class _StackedPart(NamedTuple):
    """A part for each series of a stack. One whose instrument is all zero is no test."""

    name: str
    z: np.ndarray
    weight: np.ndarray
    instrument: np.ndarray
    meaning: str
    date_weights: np.ndarray | None


def is_testable(sample: HorizonSample) -> bool:
    """Sparse demand can be constant by chance, and its mean forecasts are then all too high."""
    constant = sample.kind is Kind.MEAN and not np.ptp(sample.observed)
    return len(sample) >= MIN_DATES and not constant


def all_parts(
    series: Sequence[Sequence[HorizonSample]], regressors: Regressors | None
) -> list[list[Part]]:
    """From each series' horizons, its parts, with weights that sum to 1.

    Series with the same pattern of dates, horizons and levels are tested together.
    """
    alike: dict[tuple[object, ...], list[int]] = {}
    for number, samples in enumerate(series):
        start = samples[0].period[0]
        alike.setdefault(tuple((s.layout(start), is_testable(s)) for s in samples), []).append(
            number
        )
    found: dict[int, list[Part]] = {}
    for numbers in alike.values():
        largest = max(max(s.values.size, s.steps**2) for s in series[numbers[0]])
        size = max(1, _STACKED_FORECASTS // largest)
        for some in (numbers[first : first + size] for first in range(0, len(numbers), size)):
            found.update(
                zip(some, _alike_parts([series[n] for n in some], regressors), strict=True)
            )
    return [found[number] for number in range(len(series))]


def _alike_parts(
    series: list[Sequence[HorizonSample]], regressors: Regressors | None
) -> list[list[Part]]:
    horizons = list(zip(*series, strict=True))
    stacks = list(map(stack, horizons))
    tested = [place for place, samples in enumerate(horizons) if is_testable(samples[0])]
    parts: list[tuple[int, _StackedPart]] = []
    for place in tested:
        known = list(map(regressors, horizons[place])) if regressors else []
        longer = stacks[place + 1] if place + 1 < len(stacks) else None
        own = list(_horizon_parts(stacks[place], stacks[tested[0]], longer, known))
        total = sum(part.weight for part in own) * stacks[place].steps
        parts += [(place, part._replace(weight=part.weight / total)) for part in own]
    total = sum(part.weight for _, part in parts)
    found: list[list[Part]] = [[] for _ in series]
    for place, part in parts:
        numbers = np.column_stack([part.z, 2 * ndtr(-np.abs(part.z)), part.weight / total])
        for n, (z, pvalue, weight) in enumerate(numbers.tolist()):
            if weight:
                weights = None if part.date_weights is None else part.date_weights[n]
                sample, ranks = series[n][place], part.instrument[n]
                found[n].append(
                    Part(sample, part.name, z, pvalue, weight, ranks, part.meaning, weights)
                )
    return found


def _horizon_parts(
    sample: HorizonSample,
    short: HorizonSample,
    longer: HorizonSample | None,
    known: list[dict[str, np.ndarray]],
) -> Iterator[_StackedPart]:
    """Of stacks. `known` has each series' regressors."""
    floor = short.observed.min(axis=1, keepdims=True)
    weights = error_weights(sample, short) if sample.kind is Kind.MEAN else None

    @cache
    def scored(name: str) -> tuple[Scores, np.ndarray]:
        scores = normal_scores(tuple(sample.levels), name)
        return scores, scores.bounds(sample, floor)

    def part(name: str, weight: float, instrument: np.ndarray, meaning: str = "") -> _StackedPart:
        inflation = sample.inflation(instrument if meaning else instrument[:1])
        if weights is not None:
            z = sum_z(instrument * weights * (sample.observed - sample.centre), inflation)
        else:
            scores, bounds = scored("spread" if name == "spread" else "bias")
            z = scores.z(bounds, instrument, inflation)
            if (
                not meaning
                and (sparse := np.mean(sample.observed == floor, axis=1) > _SPARSE).any()
            ):
                z = np.where(sparse, scores.sparse_z(sample, floor), z)
        shares = np.where(instrument.any(axis=1), weight, 0)
        return _StackedPart(name, z, shares, instrument, meaning, weights)

    for name in ("bias", "spread")[: len(sample.levels)]:
        yield part(name, _HEAVY, np.ones(sample.observed.shape))
    for name, meaning, ranks in _instruments(sample, short, longer):
        yield part(name, 1, ranks, meaning)
    names, missing = max(known, key=len, default={}), np.full(len(sample), np.nan)
    for name in names:
        ranks = running_ranks(np.array([own.get(name, missing) for own in known]))
        yield part(f"regressor {name}", _HEAVY / len(names), ranks, name)


def _instruments(
    sample: HorizonSample, short: HorizonSample, longer: HorizonSample | None
) -> Iterator[tuple[str, str, np.ndarray]]:
    """The name, the meaning and the running ranks of each."""
    centre, rounding = sample.centre, 1e-9 * np.abs(sample.centre).mean(axis=1, keepdims=True)
    yield "level", "the forecast", running_ranks(centre, rounding)
    change = centre - sample.known_of(short, short.observed)
    yield "change", "the forecast less the last outcome", running_ranks(change, rounding)
    if (revised := revisions(sample, longer)) is not None:
        yield "revision", "the revision", running_ranks(revised, rounding)
    else:
        moved = np.diff(centre, prepend=np.nan)
        yield "revision", "the forecast less the one before", running_ranks(moved, rounding)
    if short.kind is Kind.MEAN:
        errors = short.observed - short.centre
    else:
        location = normal_scores(tuple(short.levels), "bias")
        errors = location.bounds(short, short.observed.min(axis=1, keepdims=True)).mean(axis=0)
    last = running_ranks(sample.known_of(short, errors))
    yield "last", "the last outcome less its forecast", last
