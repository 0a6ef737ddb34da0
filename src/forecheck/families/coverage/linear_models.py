"""Linear quantile models fitted once, and what their estimation adds to the coverage loss.

Arrays are [date, outcome, level or interval]. The outcomes are separate problems with the same
predictors, so they share the kernel weights.
"""

from dataclasses import dataclass
from functools import cached_property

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


@dataclass(frozen=True)
class RegressionData:
    outcomes: np.ndarray  # [date, outcome]
    predictors: np.ndarray  # [date, predictor], without the constant

    @cached_property
    def design(self) -> np.ndarray:
        return np.column_stack([np.ones(len(self.predictors)), self.predictors])

    @cached_property
    def rounding(self) -> np.ndarray:
        """[outcome, 1]. A fit passes through some outcomes, which count as at or below it."""
        return 1e-12 * np.abs(self.outcomes).max(axis=0)[:, None]

    def quantiles(self, coefficients: np.ndarray) -> np.ndarray:
        """From `coefficients` [coefficient, outcome, level]."""
        flat = self.design @ coefficients.reshape(len(coefficients), -1)
        return flat.reshape(-1, *coefficients.shape[1:])

    def residuals(self, coefficients: np.ndarray) -> np.ndarray:
        return self.outcomes[:, :, None] - self.quantiles(coefficients)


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
        self._levels = np.unique(intervals[(intervals > 0) & (intervals < 1)])
        self._lower, self._upper = np.searchsorted([0, *self._levels, 1], intervals.T)
        self._coefficients = self._fit(self._levels)
        self._quantiles = evaluation.quantiles(self._coefficients)
        self._residuals = estimation.residuals(self._coefficients)
        ends = self._ends(self._quantiles, -np.inf, np.inf)
        self.hits = interval_hits(evaluation.outcomes[:, :, None], *ends)

    def repaired(self, near: Neighbourhood) -> tuple[CoverageErrors, np.ndarray]:
        errors = repaired_errors(near, self.hits, self._nominal)
        width = _silverman(self._residuals)
        residuals = self._evaluation.residuals(self._coefficients)
        curvature = self._curvature(_normal_density(self._residuals / width) / width)
        return errors, self._influence(
            errors, _normal_density(residuals / width) / width, curvature
        )

    def published(self, near: Neighbourhood) -> tuple[CoverageErrors, np.ndarray]:
        shares = near.distribution(self._evaluation.outcomes[:, :, None], self._quantiles)
        below, up_to = self._ends(shares, 0.0, 1.0)
        errors = published_errors(near, self.hits, up_to - below, self._nominal)
        beside = self._fit(self._levels_beside())
        own = Neighbourhood(self._estimation.predictors)
        curvature = self._curvature(_quotient_density(own, self._estimation, beside))
        flat = np.linalg.det(curvature) < _LEAST_DETERMINANT
        curvature[flat] += 0.1 * np.eye(curvature.shape[-1])
        density = _quotient_density(near, self._evaluation, beside)
        return errors, self._influence(errors, density, curvature)

    def _fit(self, levels: np.ndarray) -> np.ndarray:
        regressors = np.array(self._estimation.design.T, order="C")
        outcomes = np.array(self._estimation.outcomes.T, order="C")
        coefficients = np.empty((len(regressors), len(outcomes), len(levels)))
        if not _fit_levels(regressors, outcomes, levels, coefficients):
            raise ForecheckError(UNVERIFIED)
        return coefficients

    def _levels_beside(self) -> np.ndarray:
        """Each level less a step, then each plus its step, by the authors' Hall-Sheather rule."""
        levels, dates = self._levels, len(self._residuals) + len(self._quantiles)
        z = ndtri(levels)
        shape = ndtri(1 - levels / 2) ** 2 * 1.5 * _normal_density(z) ** 2 / (4 * z**2 + 1)
        step = 0.5 * np.cbrt(shape / dates)
        if (extreme := step >= np.minimum(levels, 1 - levels)).any():
            raise ForecheckError(
                f"Level {levels[extreme][0]:g} is too extreme for the published mode's density "
                f"estimate on {dates} dates."
            )
        return np.concatenate([levels - step, levels + step])

    def _ends(
        self, by_level: np.ndarray, at_zero: float, at_one: float
    ) -> tuple[np.ndarray, np.ndarray]:
        padded = np.empty((*by_level.shape[:2], by_level.shape[2] + 2))
        padded[:, :, 0], padded[:, :, 1:-1], padded[:, :, -1] = at_zero, by_level, at_one
        return padded[:, :, self._lower], padded[:, :, self._upper]

    def _curvature(self, density: np.ndarray) -> np.ndarray:
        """[outcome, level, coefficient, coefficient]: the mean of density times x x'."""
        design = self._estimation.design
        squares = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
        means = density.reshape(len(design), -1).T @ squares / len(design)
        return means.reshape(*density.shape[1:], design.shape[1], design.shape[1])

    def _influence(
        self, errors: CoverageErrors, density: np.ndarray, curvature: np.ndarray
    ) -> np.ndarray:
        scores = (self._residuals <= self._estimation.rounding) - self._levels
        influence = np.zeros((len(scores), *errors.errors.shape[1:]))
        for ends, sign in ((self._lower, 1), (self._upper, -1)):
            closed = np.flatnonzero((ends > 0) & (ends <= len(self._levels)))
            if closed.size:
                level = ends[closed] - 1
                slopes = 2 * errors.errors[:, :, closed] * density[:, :, level]
                gradient = slopes.transpose(1, 2, 0) @ self._evaluation.design / len(slopes)
                direction = np.linalg.solve(curvature[:, level], gradient[..., None])[..., 0]
                leverage = self._estimation.quantiles(direction.transpose(2, 0, 1))
                influence[:, :, closed] += sign * leverage * scores[:, :, level]
        return influence


@kernel
def _fit_levels(
    regressors: np.ndarray, outcomes: np.ndarray, levels: np.ndarray, coefficients: np.ndarray
) -> bool:
    weights, start = np.ones(outcomes.shape[1]), np.zeros(len(regressors))
    for outcome in range(len(outcomes)):
        for level in range(len(levels)):
            solution = fit(regressors, outcomes[outcome], levels[level], weights, start)
            if not solution.verified:
                return False
            for a in range(len(regressors)):
                coefficients[a, outcome, level] = solution.coefficients[a]
    return True


def _normal_density(z: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)


def _silverman(residuals: np.ndarray) -> np.ndarray:
    low, high = column_quantiles(residuals, 0.25, 0.75)
    spread = np.minimum(residuals.std(axis=0, ddof=1), (high - low) / 1.34)
    if (spread <= 1e-10 * np.abs(residuals).max(axis=0)).any():
        raise ForecheckError(
            "Half of the estimation residuals or more are equal, so they have no density. "
            "The correction for estimation needs a continuous outcome."
        )
    return 1.06 * spread * len(residuals) ** -0.2


def _quotient_density(
    near: Neighbourhood, sample: RegressionData, beside: np.ndarray
) -> np.ndarray:
    """The slope of the local distribution between the fits on either side of each level."""
    quantiles = sample.quantiles(beside)
    shares = near.distribution(sample.outcomes[:, :, None], quantiles + sample.rounding)
    levels = beside.shape[2] // 2
    spread = quantiles[:, :, levels:] - quantiles[:, :, :levels]
    return (shares[:, :, levels:] - shares[:, :, :levels]) / (spread + _LEAST_SPREAD)
