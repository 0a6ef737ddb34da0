"""Linear quantile models fitted once, and what their estimation adds to the coverage loss.

The outcomes are separate problems with the same predictors, so they share the kernel weights.
Arrays come out as [date, outcome, level or interval]. Within, the date is last: numpy is several
times as fast along long rows.
"""

from functools import cache

import numpy as np
from scipy.special import ndtri

from forecheck.core.errors import ForecheckError
from forecheck.families.coverage.coverage_errors import (
    CoverageErrors,
    interval_hits,
    published_errors,
    repaired_errors,
)
from forecheck.families.coverage.neighbours import Neighbourhood, column_quantiles
from forecheck.numerics.compiled import kernel
from forecheck.numerics.quantile.fit import fit
from forecheck.numerics.quantile.regression import UNVERIFIED

# Two constants of the authors' code. They depend on the units of the data.
_LEAST_SPREAD = 1e-5
_LEAST_DETERMINANT = 1e-5


class RegressionData:
    """From `outcomes` [date, outcome] and `predictors` [date, predictor], without the constant."""

    def __init__(self, outcomes: np.ndarray, predictors: np.ndarray) -> None:
        self.predictors = predictors
        self.outcomes = np.array(outcomes.T, float, order="C")[:, None]
        self.design = np.ones((1 + predictors.shape[1], len(predictors)))
        self.design[1:] = predictors.T
        # A fit passes through some outcomes, which count as at or below it.
        self.rounding = 1e-12 * np.abs(self.outcomes).max(axis=2, keepdims=True)

    def quantiles(self, coefficients: np.ndarray) -> np.ndarray:
        """From `coefficients` [outcome, level, coefficient]."""
        flat = coefficients.reshape(-1, len(self.design)) @ self.design
        return flat.reshape(*coefficients.shape[:2], -1)

    def shares_below(self, quantiles: np.ndarray, near: Neighbourhood) -> np.ndarray:
        return _date_last(near.distribution(_date_first(self.outcomes), _date_first(quantiles)))


class LinearQuantileModel:
    """Quantile regressions at the ends of `intervals` [interval, 2], where 0 and 1 are open.

    `repaired` and `published` return the coverage errors on the evaluation sample, and each
    estimation date's term in the linear expansion of the mean loss.
    """

    def __init__(
        self, estimation: RegressionData, evaluation: RegressionData, intervals: np.ndarray
    ) -> None:
        self._estimation, self._evaluation = estimation, evaluation
        self._nominal = intervals[:, 1] - intervals[:, 0]
        levels = sorted(set(intervals.ravel().tolist()) - {0, 1})
        self._levels = np.array(levels)
        self._lower, self._upper = np.array([0, *levels, 1]).searchsorted(intervals.T)
        origin = np.zeros((len(estimation.outcomes), len(levels), len(estimation.design)))
        self._coefficients = self._fit(self._levels, origin)
        self._quantiles = evaluation.quantiles(self._coefficients)
        self._residuals = estimation.outcomes - estimation.quantiles(self._coefficients)
        self._scores = (self._residuals <= estimation.rounding) - self._levels[:, None]
        ends = self._ends(self._quantiles, -np.inf, np.inf)
        self.hits = _date_first(interval_hits(evaluation.outcomes, *ends))

    def repaired(self, near: Neighbourhood) -> tuple[CoverageErrors, np.ndarray]:
        errors = repaired_errors(near, self.hits, self._nominal)
        width = _silverman(self._residuals)
        curvature = self._curvature(_normal_density(self._residuals, width))
        density = _normal_density(self._evaluation.outcomes - self._quantiles, width)
        return errors, self._influence(errors, density, curvature)

    def published(self, near: Neighbourhood) -> tuple[CoverageErrors, np.ndarray]:
        below, up_to = self._ends(self._evaluation.shares_below(self._quantiles, near), 0.0, 1.0)
        errors = published_errors(near, self.hits, _date_first(up_to - below), self._nominal)
        dates = self._residuals.shape[2] + self._quantiles.shape[2]
        levels = np.array(_levels_beside(tuple(self._levels.tolist()), dates))
        beside = self._fit(levels, np.concatenate([self._coefficients] * 2, axis=1))
        own = Neighbourhood(self._estimation.predictors)
        curvature = self._curvature(_quotient_density(own, self._estimation, beside))
        flat = np.linalg.det(curvature) < _LEAST_DETERMINANT
        if flat.any():
            curvature[flat] += 0.1 * np.eye(curvature.shape[-1])
        density = _quotient_density(near, self._evaluation, beside)
        return errors, self._influence(errors, density, curvature)

    def _fit(self, levels: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """[outcome, level, coefficient], like the `starts` of the search."""
        design, outcomes = self._estimation.design, self._estimation.outcomes[:, 0]
        coefficients = starts.copy()
        if not _fit_levels(design, outcomes, levels, coefficients):
            raise ForecheckError(UNVERIFIED)
        return coefficients

    def _ends(
        self, by_level: np.ndarray, at_zero: float, at_one: float
    ) -> tuple[np.ndarray, np.ndarray]:
        outcomes, levels, dates = by_level.shape
        padded = np.empty((outcomes, levels + 2, dates))
        padded[:, 0], padded[:, 1:-1], padded[:, -1] = at_zero, by_level, at_one
        return padded.take(self._lower, 1), padded.take(self._upper, 1)

    def _curvature(self, density: np.ndarray) -> np.ndarray:
        """[outcome, level, coefficient, coefficient]: the mean of density times x x'."""
        design = self._estimation.design
        size, dates = design.shape
        squares = (design[:, None] * design).reshape(-1, dates)
        means = density.reshape(-1, dates) @ squares.T / dates
        return means.reshape(*density.shape[:2], size, size)

    def _influence(
        self, errors: CoverageErrors, density: np.ndarray, curvature: np.ndarray
    ) -> np.ndarray:
        by_interval, design = _date_last(errors.errors), self._evaluation.design
        influence = np.zeros((*by_interval.shape[:2], self._scores.shape[2]))
        for ends, sign in ((self._lower, 1), (self._upper, -1)):
            closed = (ends > 0) & (ends <= len(self._levels))
            if closed.any():
                # An open end takes any level's arrays, and a gradient of zero.
                level = (ends - 1) * closed
                gradient = (by_interval * density.take(level, 1)) @ design.T
                gradient *= (2 * sign / design.shape[1] * closed)[:, None]
                direction = np.linalg.solve(curvature.take(level, 1), gradient[..., None])[..., 0]
                influence += self._estimation.quantiles(direction) * self._scores.take(level, 1)
        return _date_first(influence)


def _date_first(values: np.ndarray) -> np.ndarray:
    return values.transpose(2, 0, 1)


def _date_last(values: np.ndarray) -> np.ndarray:
    return values.transpose(1, 2, 0)


@cache
def _levels_beside(chosen: tuple[float, ...], dates: int) -> tuple[float, ...]:
    """Each level less a step, then each plus its step, by the authors' Hall-Sheather rule."""
    levels = np.array(chosen)
    z = ndtri(levels)
    shape = ndtri(1 - levels / 2) ** 2 * 1.5 * _normal_density(z, 1.0) ** 2 / (4 * z**2 + 1)
    step = 0.5 * np.cbrt(shape / dates)
    if (extreme := step >= np.minimum(levels, 1 - levels)).any():
        raise ForecheckError(
            f"Level {levels[extreme][0]:g} is too extreme for the published mode's density "
            f"estimate on {dates} dates."
        )
    return (*(levels - step), *(levels + step))


@kernel
def _fit_levels(
    regressors: np.ndarray, outcomes: np.ndarray, levels: np.ndarray, coefficients: np.ndarray
) -> bool:
    weights = np.ones(outcomes.shape[1])
    for outcome in range(len(outcomes)):
        for level in range(len(levels)):
            start = coefficients[outcome, level]
            solution = fit(regressors, outcomes[outcome], levels[level], weights, start)
            if not solution.verified:
                return False
            for a in range(len(regressors)):
                coefficients[outcome, level, a] = solution.coefficients[a]
    return True


def _normal_density(values: np.ndarray, deviation: np.ndarray | float) -> np.ndarray:
    return np.exp(values * values * (-0.5 / deviation**2)) * (1 / np.sqrt(2 * np.pi) / deviation)


def _silverman(residuals: np.ndarray) -> np.ndarray:
    """[outcome, level, 1]."""
    low, high = column_quantiles(_date_first(residuals), 0.25, 0.75)
    spread = np.minimum(residuals.std(axis=2, ddof=1), (high - low) / 1.34)
    if (spread <= 1e-10 * np.abs(residuals).max(axis=2)).any():
        raise ForecheckError(
            "Half of the estimation residuals or more are equal, so they have no density. "
            "The correction for estimation needs a continuous outcome."
        )
    return 1.06 * spread[:, :, None] * residuals.shape[2] ** -0.2


def _quotient_density(
    near: Neighbourhood, sample: RegressionData, beside: np.ndarray
) -> np.ndarray:
    """The slope of the local distribution between the fits on either side of each level."""
    quantiles = sample.quantiles(beside)
    shares = sample.shares_below(quantiles + sample.rounding, near)
    levels = beside.shape[1] // 2
    spread = quantiles[:, levels:] - quantiles[:, :levels]
    return (shares[:, levels:] - shares[:, :levels]) / (spread + _LEAST_SPREAD)
