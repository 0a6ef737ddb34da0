"""The parts of the test of one series: for each horizon, a score against an instrument."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from forecheck.core.forecasts import Kind
from forecheck.families.family import MIN_DATES
from forecheck.families.optimality.mean_scores import error_weights, sum_z
from forecheck.families.optimality.quantile_scores import normal_scores
from forecheck.families.optimality.samples import HorizonSample, revisions, running_ranks

CALIBRATION = ("bias", "spread", "level")
_HEAVY = 3  # the weight of bias, of spread, and of all regressors together
_SPARSE = 0.25  # the share of outcomes at the floor

Regressors = Callable[[HorizonSample], dict[str, np.ndarray]]


class Part(NamedTuple):
    """`z` is positive if outcomes are too high, or too far out, where the instrument is high."""

    sample: HorizonSample
    name: str
    z: float
    weight: float
    instrument: np.ndarray
    meaning: str  # of the instrument, for words
    date_weights: np.ndarray | None  # of the errors of means

    @property
    def pvalue(self) -> float:
        return float(2 * ndtr(-abs(self.z)))


def is_testable(sample: HorizonSample) -> bool:
    """Sparse demand can be constant by chance, and its mean forecasts are then all too high."""
    constant = sample.kind is Kind.MEAN and not np.ptp(sample.observed)
    return len(sample) >= MIN_DATES and not constant


def series_parts(samples: Sequence[HorizonSample], regressors: Regressors) -> list[Part]:
    """Of one series' horizons, with weights that sum to 1."""
    parts: list[Part] = []
    short = next(filter(is_testable, samples), None)
    for sample, longer in zip(samples, [*samples[1:], None], strict=True):
        if short is not None and is_testable(sample):
            own = list(_horizon_parts(sample, short, longer, regressors(sample)))
            total = sum(part.weight for part in own) * sample.steps
            parts += [part._replace(weight=part.weight / total) for part in own]
    total = sum(part.weight for part in parts)
    return [part._replace(weight=part.weight / total) for part in parts]


def _horizon_parts(
    sample: HorizonSample,
    short: HorizonSample,
    longer: HorizonSample | None,
    regressors: dict[str, np.ndarray],
) -> Iterator[Part]:
    floor = short.observed.min()
    weights = error_weights(sample, short) if sample.kind is Kind.MEAN else None

    def part(name: str, weight: float, instrument: np.ndarray, meaning: str = "") -> Part:
        if weights is not None:
            terms = instrument * weights * (sample.observed - sample.centre)
            z = sum_z(terms, sample.inflation(instrument))
        else:
            scores = normal_scores(tuple(sample.levels), "spread" if name == "spread" else "bias")
            if not meaning and np.mean(sample.observed == floor) > _SPARSE:
                z = scores.sparse_z(sample, floor)
            else:
                z = scores.z(scores.bounds(sample, floor), instrument, sample.inflation(instrument))
        return Part(sample, name, z, weight, instrument, meaning, weights)

    for name in ("bias", "spread")[: len(sample.levels)]:
        yield part(name, _HEAVY, np.ones(len(sample)))
    for name, meaning, ranks in _instruments(sample, short, longer):
        if ranks.any():
            yield part(name, 1, ranks, meaning)
    for name, values in regressors.items():
        if (ranks := running_ranks(values)).any():
            yield part(f"regressor {name}", _HEAVY / len(regressors), ranks, name)


def _instruments(
    sample: HorizonSample, short: HorizonSample, longer: HorizonSample | None
) -> Iterator[tuple[str, str, np.ndarray]]:
    """The name, the meaning and the running ranks of each."""
    centre, rounding = sample.centre, 1e-9 * np.abs(sample.centre).mean()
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
        errors = location.bounds(short, short.observed.min()).mean(axis=0)
    last = running_ranks(sample.known_of(short, errors))
    yield "last", "the last outcome less its forecast", last
