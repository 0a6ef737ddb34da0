"""How large a fault is, in a forecaster's terms and with a 95% interval."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from forecheck.families.optimality.parts import Part
from forecheck.families.wording import NORMAL, between, number, percent, share_interval

# A fault is small if it is under this share of the errors' deviation, so costs about 1% in loss,
SMALL = 0.1
# and a share of outcomes is also off by under this much of its tail.
_SMALL_IN_TAIL = 0.25
_MENDS = {  # for a positive and a negative z
    "bias": ("Raise the forecasts.", "Lower the forecasts."),
    "spread": ("Widen the intervals.", "Narrow the intervals."),
    "level": ("Let the forecasts move more.", "Shrink the forecasts towards their average."),
    "change": ("Move further from the last outcome.", "Stay nearer to the last outcome."),
    "revision": ("Revise more boldly.", "Revise less: average each forecast with the one before."),
    "last": ("React more to the last error.", "React less to the last error."),
}


class Fault(NamedTuple):
    """`size` lies from `low` to `high`. It is a share of outcomes, or in their units."""

    sentence: str
    mend: str
    size: float
    low: float
    high: float
    small: bool
    horizon: int | None = None


class Event(NamedTuple):
    """Something that a `nominal` share of outcomes should do, with ties against it and for it."""

    words: str  # with a place for the share
    nominal: float
    fewest: np.ndarray
    most: np.ndarray
    level: int | None = None  # the column, if it is a single quantile's

    @property
    def happened(self) -> np.ndarray:
        """With ties in the forecaster's favour."""
        fewest, most = (np.count_nonzero(side) / side.size for side in (self.fewest, self.most))
        share = (min(max(self.nominal, fewest), most) - fewest) / ((most - fewest) or 1)
        return np.asarray(self.fewest + share * (self.most & ~self.fewest))

    @property
    def deviation(self) -> float:
        return float(np.sqrt(self.nominal * (1 - self.nominal)))

    def is_small(self, gap: float) -> bool:
        tail = min(self.nominal, 1 - self.nominal)
        return bool(abs(gap) < min(SMALL * self.deviation, _SMALL_IN_TAIL * tail))


def worst_event(
    part: str, z: float, levels: np.ndarray, below: np.ndarray, at_most: np.ndarray
) -> Event:
    """The interval or the quantile that shows most of a fault in `spread` or `bias`."""

    def excess(event: Event) -> float:
        return float(event.happened.mean() - event.nominal) / event.deviation

    intervals = list(_intervals(levels, below, at_most)) if part == "spread" else []
    if part == "spread" and not intervals:
        return max(_hits(levels, below, at_most), key=lambda event: abs(excess(event)))
    return max(intervals or _hits(levels, below, at_most), key=lambda event: -z * excess(event))


def share_fault(event: Event, low: float, high: float) -> Fault:
    share = float(event.happened.mean())
    low, high, too_many = max(low, 0), min(high, 1), share > event.nominal
    text = event.words.format(f"{percent(share)} of outcomes {between(low, high, share=True)}")
    mend = _MENDS["spread" if event.level is None else "bias"][int(too_many)]
    return Fault(text, mend, share, low, high, event.is_small(share - event.nominal))


def bias_fault(bias: float, reach: float, small: bool, unit: str = "") -> Fault:
    """`bias` is the forecast less the outcome."""
    size, side = abs(bias), "high" if bias > 0 else "low"
    text = (
        f"the forecasts are {number(size)}{unit} too {side} {between(size - reach, size + reach)}"
    )
    return Fault(text, _MENDS["bias"][int(bias > 0)], bias, bias - reach, bias + reach, small)


def fault_of(part: Part) -> Fault:
    found = (part.meaning and _gap_fault(part)) or _constant_fault(part)
    sentence = f"At horizon {part.sample.horizon}, {found.sentence}."
    return found._replace(sentence=sentence, horizon=part.sample.horizon)


def _constant_fault(part: Part) -> Fault:
    sample = part.sample
    inflation = float(sample.inflation(np.ones(len(sample))))
    if (weights := part.date_weights) is not None:
        errors = sample.centre - sample.observed
        bias, terms = _weighted_mean(errors, weights)
        deviation = np.sqrt(terms @ terms)
        small = abs(bias) < SMALL * deviation * np.sqrt(len(sample))
        return bias_fault(bias, NORMAL * deviation * np.sqrt(inflation), bool(small))
    z = part.z * np.sign(part.instrument.sum())
    event = worst_event(part.name, z, sample.levels, *sample.sides)
    fault = share_fault(event, *share_interval(event.happened.mean(), len(sample) / inflation))
    if event.level is None:
        return fault
    errors = sample.observed - sample.values[:, event.level]
    if not (shift := np.quantile(errors, event.nominal, method="inverted_cdf")):
        return fault
    side = "low" if shift > 0 else "high"
    return fault._replace(sentence=f"{fault.sentence}, which is {number(abs(shift))} too {side}")


def _gap_fault(part: Part) -> Fault | None:
    """The dates with a high instrument against the rest. None if a trend leaves no contrast."""
    sample, ranks = part.sample, part.instrument
    high = ranks > ranks.mean()
    if not 0 < high.mean() < 1:
        return None
    contrast = np.where(high, 1 / high.sum(), -1 / (~high).sum())
    reach = NORMAL * np.sqrt(sample.inflation(contrast))
    mend = _MENDS.get(part.name, (f"Add {part.meaning} to the model.",) * 2)[int(part.z < 0)]
    if (weights := part.date_weights) is not None:
        errors = sample.observed - sample.centre
        (upper, terms), (lower, more) = (_weighted_mean(errors, weights * s) for s in (high, ~high))
        gap, error = upper - lower, np.sqrt(terms @ terms + more @ more)
        small, reach = abs(gap) < SMALL * error * np.sqrt(len(sample)), reach * error
        text = (
            f"outcomes come in {number(abs(gap))} {'higher' if gap > 0 else 'lower'} against the "
            f"forecast when {part.meaning} is high than when it is low "
            f"{between(abs(gap) - reach, abs(gap) + reach)}"
        )
        found = Fault(text, mend, gap, gap - reach, gap + reach, bool(small))
        return found if gap * part.z > 0 else None
    events = _hits(sample.levels, *sample.sides)
    event = max(events, key=lambda each: -part.z * (each.happened @ contrast) / each.deviation)
    hits = event.happened
    gap, reach = hits @ contrast, reach * hits.std() * np.sqrt(contrast @ contrast)
    ends = np.clip(100 * (abs(gap) + np.array([-reach, reach])), -100, 100)
    text = (
        f"{event.words.format(percent(hits[high].mean()) + ' of outcomes')} when {part.meaning} "
        f"was high, and {percent(hits[~high].mean())} when it was low: a gap of "
        f"{number(100 * abs(gap))} points {between(*ends)}"
    )
    found = Fault(text, mend, gap, gap - reach, gap + reach, event.is_small(gap / 2))
    return found if gap * part.z < 0 else None


def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """And the terms whose squares sum to its variance."""
    shares = weights / (weights.sum() or 1)
    mean = float(shares @ values)
    return mean, shares * (values - mean)


def _hits(levels: np.ndarray, below: np.ndarray, at_most: np.ndarray) -> Iterator[Event]:
    for k, level in enumerate(levels):
        words = f"{{}} fell below the {percent(level)} quantile"
        yield Event(words, float(level), below[:, k], at_most[:, k], k)


def _intervals(levels: np.ndarray, below: np.ndarray, at_most: np.ndarray) -> Iterator[Event]:
    lower, upper = np.flatnonzero(levels < 0.5), np.flatnonzero(levels > 0.5)[::-1]
    for i, j in zip(lower, upper, strict=False):
        width = float(levels[j] - levels[i])
        name = f"{percent(width)} interval"
        if abs(levels[i] + levels[j] - 1) > 1e-6:
            name += f" that starts at the {percent(levels[i])} quantile"
        inside = below[:, j] & ~at_most[:, i], at_most[:, j] & ~below[:, i]
        yield Event(f"the {name} covers {{}}", width, *inside)
