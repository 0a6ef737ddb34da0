"""The single tests behind `horizon_bounds`, on arrays, under Patton and Timmermann's names.

Rows are target dates. In a label, "h=1" means that the shortest forecast stands in for the outcome.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from forecheck.core.errors import ForecheckError
from forecheck.families.horizon_bounds.orthogonality import (
    bartlett_freedom,
    basis_with_constant,
    least_squares_wald,
    newey_west_score,
    newey_west_wald,
    wald_tail,
)
from forecheck.families.horizon_bounds.wolak import Inequalities, inequalities

Weigh = Callable[[Inequalities, float | None], float]  # a p-value, given degrees of freedom


class Outcome(NamedTuple):
    """`fault` says why there is no p-value."""

    statistic: float
    pvalue: float
    restrictions: int
    note: str = ""
    fault: str = ""


@dataclass(frozen=True)
class ByHorizon:
    """`values[date, horizon]`, shortest horizon first.

    The outcome is known `delay` periods after its date, and dates are `spacing` periods apart.
    `as_published` asks for the paper's covariances and chi-squared tails.
    """

    observed: np.ndarray | None
    values: np.ndarray
    horizons: np.ndarray
    lags: int
    as_published: bool
    delay: int = 0
    spacing: int = 1

    @property
    def freedom(self) -> float | None:
        return None if self.as_published else bartlett_freedom(len(self.values), self.lags)

    def against(self, proxy: bool) -> tuple[np.ndarray, np.ndarray]:
        """The target and its forecasts. With `proxy`, the target is the shortest forecast."""
        if proxy:
            return self.values[:, 0], self.values[:, 1:]
        if self.observed is None:
            raise ForecheckError("needs outcomes")
        return self.observed, self.values

    def overlaps(self, proxy: bool) -> np.ndarray:
        """For each forecast of that target, how many later errors its error overlaps."""
        steps = self.horizons[1:] - self.horizons[0] if proxy else self.horizons + self.delay
        return np.maximum(-(-steps // self.spacing) - 1, 0)


@dataclass(frozen=True, eq=False)
class Bound:
    """Each part gives [date, inequality] terms, whose means are at least zero under the null."""

    label: str
    null: str
    needs_outcomes: bool
    parts: tuple[Callable[[ByHorizon], np.ndarray], ...]
    over_rejects: int = 0

    def terms(self, sample: ByHorizon) -> np.ndarray:
        terms = [part(sample) for part in self.parts]
        if not all(part.shape[1] for part in terms):
            raise ForecheckError("needs three horizons")
        return np.concatenate(terms, axis=1)

    def test(self, sample: ByHorizon, weigh: Weigh) -> Outcome:
        terms = self.terms(sample)
        found = inequalities(terms, sample.lags)
        return Outcome(found.statistic, weigh(found, sample.freedom), terms.shape[1])


@dataclass(frozen=True, eq=False)
class Regression:
    label: str
    null: str
    needs_outcomes: bool
    fit: Callable[[ByHorizon, np.ndarray, np.ndarray, np.ndarray], Outcome]
    over_rejects: int = 0  # per cent: the most in the paper's Table 1

    def test(self, sample: ByHorizon, weigh: Weigh) -> Outcome:
        proxy = not self.needs_outcomes
        return self.fit(sample, *sample.against(proxy), sample.overlaps(proxy))


Subtest = Bound | Regression


@dataclass(frozen=True, eq=False)
class Combination:
    label: str
    members: tuple[Subtest, ...]

    def test(self, pvalues: Mapping[Subtest, float]) -> Outcome:
        """Bonferroni's bound over the members that could be computed."""
        found = [pvalues[member] for member in self.members if not math.isnan(pvalues[member])]
        if not found:
            return Outcome(np.nan, np.nan, 0, fault="none of its tests could be")
        some = f"Over {len(found)} of its {len(self.members)} tests."
        note = some * (len(found) < len(self.members))
        return Outcome(min(found), min(1.0, len(found) * min(found)), len(found), note)


def usual_lags(dates: int) -> int:
    """Newey and West's (1994) rule, which the paper uses."""
    return int(4 * (dates / 100) ** (2 / 9))


def _on_revisions(
    sample: ByHorizon, target: np.ndarray, values: np.ndarray, overlaps: np.ndarray
) -> Outcome:
    regressors = np.column_stack([values[:, -1], _steps(values)])
    basis = basis_with_constant(regressors)
    outcome = _regression(sample, target - values[:, 0], basis, overlaps[0], None)
    return outcome._replace(note=_redundant(regressors.shape[1] + 1 - basis.shape[1]))


def _jointly(sample: ByHorizon, target: np.ndarray, values: np.ndarray, _: np.ndarray) -> Outcome:
    equations, size, note = _equations(target, values)
    statistic = newey_west_wald(equations, sample.lags)
    return Outcome(statistic, float(wald_tail(statistic, size, sample.freedom)), size, note)


def _one_by_one(
    sample: ByHorizon, target: np.ndarray, values: np.ndarray, overlaps: np.ndarray
) -> Outcome:
    equations, _, note = _equations(target, values)
    # The authors' code gives the single regressions one lag fewer than the rest.
    each = [
        _regression(sample, errors, basis, overlap, max(sample.lags - 1, 0))
        for (errors, basis), overlap in zip(equations, overlaps, strict=True)
    ]
    worst = min(each, key=lambda outcome: outcome.pvalue)
    return worst._replace(pvalue=min(1.0, len(each) * worst.pvalue), note=note)


def _equations(
    target: np.ndarray, values: np.ndarray
) -> tuple[list[tuple[np.ndarray, np.ndarray]], int, str]:
    equations = [(target - column, basis_with_constant(column[:, None])) for column in values.T]
    size = sum(basis.shape[1] for _, basis in equations)
    return equations, size, _redundant(2 * len(equations) - size)


def _regression(
    sample: ByHorizon, errors: np.ndarray, basis: np.ndarray, overlap: int, paper_lags: int | None
) -> Outcome:
    dates, size = basis.shape
    if sample.as_published:
        statistic = (
            least_squares_wald(errors, basis)
            if paper_lags is None
            else newey_west_wald([(errors, basis)], paper_lags)
        )
        return Outcome(statistic, float(wald_tail(statistic, size, None)), size)
    # The first is right if the variance changes but rejects too often in short samples, and
    # the second is the reverse. Both fail on counts, where the third holds. The largest is safe.
    robust = newey_west_wald([(errors, basis)], 2 * overlap)
    robust_tail = float(wald_tail(robust, size, bartlett_freedom(dates, 2 * overlap)))
    plain = least_squares_wald(errors, basis, overlap)
    plain_tail = float(fdtrc(size, (dates - size) / (overlap + 1), plain / size))
    score = newey_west_score(errors, basis, 2 * overlap)
    tails = {plain: plain_tail, robust: robust_tail, score: float(wald_tail(score, size, None))}
    return Outcome(*max(tails.items(), key=lambda test: test[1]), size)


def _steps(values: np.ndarray) -> np.ndarray:
    """From each horizon to the next. `np.diff` would take a tenth of a simulation's time."""
    return values[:, 1:] - values[:, :-1]


def _fall_in_covariance(target: np.ndarray, values: np.ndarray) -> np.ndarray:
    return -target[:, None] * _steps(values)


def _rise_in_squared_error(target: np.ndarray, values: np.ndarray) -> np.ndarray:
    """As a product, which keeps its digits where far horizons hardly differ."""
    return _steps(values) * (values[:, 1:] + values[:, :-1] - 2 * target[:, None])


def _covariance_slack(target: np.ndarray, values: np.ndarray) -> np.ndarray:
    revisions = values[:, :1] - values[:, 1:]
    return revisions * (2 * target[:, None] - revisions)


def _redundant(count: int) -> str:
    if not count:
        return ""
    return f"Dropped {count} redundant regressor{'s' * (count > 1)}, with as many restrictions."


def _bound(
    label: str,
    null: str,
    terms: Callable[[np.ndarray, np.ndarray], np.ndarray],
    proxy: bool = False,
) -> Bound:
    return Bound(label, null, not proxy, (lambda sample: terms(*sample.against(proxy)),))


MSE = _bound("Inc MSE", "mean squared errors rise with the horizon", _rise_in_squared_error)
COV = _bound(
    "Dec COV", "the covariance of forecast and outcome falls with the horizon", _fall_in_covariance
)
SLACK = _bound(
    "COV bound",
    "revisions vary at most twice as much as they covary with the outcome",
    _covariance_slack,
)
MSF = Bound(
    "Dec MSF",
    "mean squared forecasts fall with the horizon",
    False,
    (lambda sample: -_rise_in_squared_error(np.zeros(len(sample.values)), sample.values),),
)
MSFR = _bound(
    "Inc MSFR", "mean squared revisions rise with the horizon", _rise_in_squared_error, True
)
PROXY_COV = _bound(
    "Dec COV, h=1",
    "the covariance with the shortest forecast falls with the horizon",
    _fall_in_covariance,
    True,
)
PROXY_SLACK = _bound(
    "COV bound, h=1",
    "revisions vary at most twice as much as they covary with the shortest one",
    _covariance_slack,
    True,
)
_JOINT = (
    Bound(
        "Inc MSE & Dec MSF",
        "mean squared errors rise and mean squared forecasts fall",
        True,
        MSE.parts + MSF.parts,
    ),
    Bound(
        "Inc MSE & Inc MSFR",
        "mean squared errors and mean squared revisions both rise",
        True,
        MSE.parts + MSFR.parts,
    ),
)
BOUNDS = (MSE, COV, SLACK, MSF, MSFR, PROXY_COV, PROXY_SLACK, *_JOINT)

REVISIONS = Regression(
    "MZ on all revisions",
    "no earlier forecast or revision predicts the last error",
    True,
    _on_revisions,
)
PROXY_REVISIONS = Regression(
    "MZ on all revisions, h=1",
    "no earlier forecast or revision predicts the last revision",
    False,
    _on_revisions,
)
_EACH, _ALL = "each forecast is unbiased for the", "all forecasts are jointly unbiased for the"
SUBTESTS: tuple[Subtest, ...] = (
    *BOUNDS,
    Regression("Univar MZ, Bonferroni", f"{_EACH} outcome", True, _one_by_one, 20),
    Regression("Univar MZ, Bonferroni, h=1", f"{_EACH} shortest forecast", False, _one_by_one, 20),
    Regression("Vector MZ", f"{_ALL} outcome", True, _jointly, 63),
    Regression("Vector MZ, h=1", f"{_ALL} shortest forecast", False, _jointly, 63),
    REVISIONS,
    PROXY_REVISIONS,
)

_ACTUALS = Combination("Bonf, using actuals", (MSE, COV, SLACK, REVISIONS))
_FORECASTS = Combination(
    "Bonf, using forecasts only", (MSF, MSFR, PROXY_COV, PROXY_SLACK, PROXY_REVISIONS)
)
HEADLINE = Combination("Bonf, all tests", (*_ACTUALS.members, *_FORECASTS.members, *_JOINT))
COMBINATIONS = (_ACTUALS, _FORECASTS, HEADLINE)
