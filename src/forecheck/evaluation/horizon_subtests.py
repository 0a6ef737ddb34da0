"""The single tests behind `horizon_bounds`, on arrays, under Patton and Timmermann's names.

Rows are target dates. "h=1" means that the shortest forecast stands in for the outcome.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from forecheck.errors import ForecheckError
from forecheck.numerics.orthogonality import (
    bartlett_freedom,
    basis_with_constant,
    least_squares_wald,
    newey_west_wald,
    wald_tail,
)
from forecheck.numerics.wolak import Inequalities, inequalities

PROXY = ", h=1"
BOUNDS = {
    "Inc MSE": "mean squared errors rise with the horizon",
    "Dec COV": "the covariance of forecast and outcome falls with the horizon",
    "COV bound": "revisions vary at most twice as much as they covary with the outcome",
    "Dec MSF": "mean squared forecasts fall with the horizon",
    "Inc MSFR": "mean squared revisions rise with the horizon",
    "Dec COV, h=1": "the covariance with the shortest forecast falls with the horizon",
    "COV bound, h=1": "revisions vary at most twice as much as they covary with the shortest one",
    "Inc MSE & Dec MSF": "mean squared errors rise and mean squared forecasts fall",
    "Inc MSE & Inc MSFR": "mean squared errors and mean squared revisions both rise",
}
REGRESSIONS = {
    "Univar MZ, Bonferroni": "each forecast is unbiased for the outcome",
    "Univar MZ, Bonferroni, h=1": "each forecast is unbiased for the shortest forecast",
    "Vector MZ": "all forecasts are jointly unbiased for the outcome",
    "Vector MZ, h=1": "all forecasts are jointly unbiased for the shortest forecast",
    "MZ on all revisions": "no earlier forecast or revision predicts the last error",
    "MZ on all revisions, h=1": "no earlier forecast or revision predicts the last revision",
}
OVER_REJECTING = {"Univar MZ": 20, "Vector MZ": 63}  # per cent: the most in the paper's Table 1
_WITH_OUTCOMES = ("Inc MSE", "Dec COV", "COV bound", "MZ on all revisions")
_FORECASTS_ONLY = (
    "Dec MSF",
    "Inc MSFR",
    "Dec COV, h=1",
    "COV bound, h=1",
    "MZ on all revisions, h=1",
)
HEADLINE = "Bonf, all tests"
COMBINATIONS = {
    "Bonf, using actuals": _WITH_OUTCOMES,
    "Bonf, using forecasts only": _FORECASTS_ONLY,
    HEADLINE: (*_WITH_OUTCOMES, *_FORECASTS_ONLY, "Inc MSE & Dec MSF", "Inc MSE & Inc MSFR"),
}


class Outcome(NamedTuple):
    statistic: float
    pvalue: float
    restrictions: int
    note: str = ""


@dataclass(frozen=True)
class Sample:
    """`values[date, horizon]`, shortest horizon first. A test that cannot be computed raises.

    The outcome is known `delay` periods after its date. `as_published` asks for the paper's
    covariances and chi-squared tails.
    """

    observed: np.ndarray | None
    values: np.ndarray
    horizons: np.ndarray
    lags: int
    as_published: bool
    delay: int = 0

    def test(self, name: str, weigh: Callable[[Inequalities, float | None], float]) -> Outcome:
        """`weigh` turns a Wolak statistic and its degrees of freedom into a p-value."""
        if self.observed is None and needs_outcomes(name):
            raise ForecheckError("needs outcomes")
        if name in BOUNDS:
            terms = self.terms(name)
            found = inequalities(terms, self.lags)
            return Outcome(found.statistic, weigh(found, self._freedom), terms.shape[1])
        if name.endswith(PROXY):
            target, values = self.values[:, 0], self.values[:, 1:]
            overlaps = self.horizons[1:] - self.horizons[0] - 1
        else:
            target, values = np.asarray(self.observed), self.values
            overlaps = np.maximum(self.horizons + self.delay - 1, 0)
        if name.startswith("MZ on all revisions"):
            regressors = np.column_stack([values[:, -1], np.diff(values)])
            basis = basis_with_constant(regressors)
            outcome = self._regression(target - values[:, 0], basis, overlaps[0], None)
            return outcome._replace(note=_redundant(regressors.shape[1] + 1 - basis.shape[1]))
        equations = [(target - column, basis_with_constant(column[:, None])) for column in values.T]
        size = sum(basis.shape[1] for _, basis in equations)
        note = _redundant(2 * len(equations) - size)
        if name.startswith("Vector MZ"):
            statistic = newey_west_wald(equations, self.lags)
            return Outcome(statistic, float(wald_tail(statistic, size, self._freedom)), size, note)
        # The authors' code gives the single regressions one lag fewer than the rest.
        each = [
            self._regression(errors, basis, overlap, max(self.lags - 1, 0))
            for (errors, basis), overlap in zip(equations, overlaps, strict=True)
        ]
        worst = min(each, key=lambda outcome: outcome.pvalue)
        return worst._replace(pvalue=min(1.0, len(each) * worst.pvalue), note=note)

    def terms(self, name: str) -> np.ndarray:
        """[date, inequality]: each column has a mean of at least zero under the null."""
        terms = [self._terms[part] for part in name.split(" & ")]
        if any(part.shape[1] == 0 for part in terms):
            raise ForecheckError("needs three horizons")
        return np.hstack(terms)

    @cached_property
    def _terms(self) -> dict[str, np.ndarray]:
        shortest, later = self.values[:, 0], self.values[:, 1:]
        terms = {
            "Dec MSF": -_rise_in_squared_error(np.zeros(len(later)), self.values),
            "Inc MSFR": _rise_in_squared_error(shortest, later),
            "Dec COV, h=1": -shortest[:, None] * np.diff(later),
            "COV bound, h=1": _covariance_slack(shortest, later),
        }
        if self.observed is not None:
            terms["Inc MSE"] = _rise_in_squared_error(self.observed, self.values)
            terms["Dec COV"] = -self.observed[:, None] * np.diff(self.values)
            terms["COV bound"] = _covariance_slack(self.observed, self.values)
        return terms

    @property
    def _freedom(self) -> float | None:
        return None if self.as_published else bartlett_freedom(len(self.values), self.lags)

    def _regression(
        self, errors: np.ndarray, basis: np.ndarray, overlap: int, published_lags: int | None
    ) -> Outcome:
        dates, size = basis.shape
        if self.as_published:
            statistic = (
                least_squares_wald(errors, basis)
                if published_lags is None
                else newey_west_wald([(errors, basis)], published_lags)
            )
            return Outcome(statistic, float(wald_tail(statistic, size, None)), size)
        # The first is right if the variance changes but rejects too often in short samples, and
        # the second is the reverse. The larger p-value is safe from both faults.
        robust = newey_west_wald([(errors, basis)], 2 * overlap)
        robust_tail = float(wald_tail(robust, size, bartlett_freedom(dates, 2 * overlap)))
        plain = least_squares_wald(errors, basis, overlap)
        plain_tail = float(fdtrc(size, (dates - size) / (overlap + 1), plain / size))
        if robust_tail > plain_tail:
            return Outcome(robust, robust_tail, size)
        return Outcome(plain, plain_tail, size)


def needs_outcomes(name: str) -> bool:
    return name not in _FORECASTS_ONLY and not name.endswith(PROXY)


def usual_lags(dates: int) -> int:
    """Newey and West's (1994) rule, which the paper uses."""
    return int(4 * (dates / 100) ** (2 / 9))


def combine(name: str, pvalues: Mapping[str, float]) -> Outcome:
    """Bonferroni's bound over the members that could be computed. The statistic is the least p."""
    members = COMBINATIONS[name]
    found = [pvalues[member] for member in members if not np.isnan(pvalues[member])]
    if not found:
        return Outcome(np.nan, np.nan, 0, "Not computed: none of its tests could be.")
    note = "" if len(found) == len(members) else f"Over {len(found)} of its {len(members)} tests."
    return Outcome(min(found), min(1.0, len(found) * min(found)), len(found), note)


def _rise_in_squared_error(target: np.ndarray, values: np.ndarray) -> np.ndarray:
    """As a product, which keeps its digits where far horizons hardly differ."""
    return np.diff(values) * (values[:, 1:] + values[:, :-1] - 2 * target[:, None])


def _covariance_slack(target: np.ndarray, values: np.ndarray) -> np.ndarray:
    revisions = values[:, :1] - values[:, 1:]
    return revisions * (2 * target[:, None] - revisions)


def _redundant(count: int) -> str:
    if not count:
        return ""
    return f"Dropped {count} redundant regressor{'s' * (count > 1)}, with as many restrictions."
