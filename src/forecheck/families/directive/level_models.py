"""Models of how the level of a quantile or expectile forecast depends on a state."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from forecheck.core.errors import ForecheckError
from forecheck.families.shared.instruments import independent_rows
from forecheck.numerics.gmm.identification import CONSTANT, PROBIT, level_data
from forecheck.numerics.gmm.two_step import BuiltIn, Identification, Supplied, derivatives

LevelFunction = Callable[[np.ndarray, np.ndarray], ArrayLike]  # of the states and the parameters
BUILT_IN = ("constant", "linear", "break", "periodic")


@dataclass(frozen=True)
class Problem:
    """What GMM solves. The model's parameters are `to_parameters @ θ`."""

    identification: Identification
    start: np.ndarray
    to_parameters: np.ndarray


class LevelModel(Protocol):
    """States are [state, date]."""

    def problem(self, below: np.ndarray, size: np.ndarray, states: np.ndarray) -> Problem: ...

    def probit(self, states: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Φ⁻¹(level) by date, and its derivatives [parameter, date]."""


@dataclass(frozen=True)
class ConstantLevel:
    def problem(self, below: np.ndarray, size: np.ndarray, states: np.ndarray) -> Problem:
        data = level_data(below, size, np.empty((0, len(below))))
        return Problem(BuiltIn(CONSTANT, data), np.array([0.5]), np.eye(1))

    def probit(self, states: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        dates = states.shape[1]
        return _on_probit_scale(np.full(dates, theta[0]), np.ones((1, dates)))


@dataclass(frozen=True)
class ProbitLevel:
    """Φ(θ' design), where the design is linear, a break at `threshold` or a sine of `period`."""

    shape: str
    threshold: float = 0.0
    period: float = 4.0

    def design(self, states: np.ndarray) -> np.ndarray:
        if self.shape != "linear" and len(states) > 1:
            raise ForecheckError(f"The {self.shape} model takes one state, not {len(states)}.")
        if self.shape == "break":
            return np.vstack([states <= self.threshold, states > self.threshold]).astype(float)
        if self.shape == "periodic":
            # Rounded, so that a state of whole periods gives a sine of exactly zero.
            states = np.sin(2 * np.pi * states / self.period).round(12)
        return np.vstack([np.ones(states.shape[1]), states])

    def problem(self, below: np.ndarray, size: np.ndarray, states: np.ndarray) -> Problem:
        design = self.design(states)
        if len(independent_rows(design)) < len(design):
            fault = {
                "linear": "a state is constant, or a combination of the others",
                "break": f"the state is always on one side of the threshold {self.threshold:g}",
                "periodic": f"the sine of period {self.period:g} is the same on every date",
            }
            raise ForecheckError(f"The {self.shape} model is not identified: {fault[self.shape]}.")
        # The search runs on an orthonormal design, so that the state's units cannot upset it.
        basis, triangle = np.linalg.qr(design.T)
        root = np.sqrt(len(below))
        identification = BuiltIn(PROBIT, level_data(below, size, root * basis.T))
        return Problem(identification, np.zeros(len(design)), root * np.linalg.inv(triangle))

    def probit(self, states: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        design = self.design(states)
        return theta @ design, design

    def flatness(self, parameters: int) -> np.ndarray:
        """R, where Rθ = 0 says that the level does not depend on the state."""
        return np.array([[1.0, -1.0]]) if self.shape == "break" else np.eye(parameters)[1:]


@dataclass(frozen=True)
class SuppliedLevel:
    function: LevelFunction
    start: np.ndarray

    def levels(self, states: np.ndarray, theta: np.ndarray) -> np.ndarray:
        levels = np.asarray(
            self.function(states[0] if len(states) == 1 else states.T, theta), float
        )
        if levels.shape not in ((), states.shape[1:]):
            raise ForecheckError(
                f"level_model must return one level for each of the {states.shape[1]} dates, "
                f"not an array of shape {levels.shape}."
            )
        if not np.isfinite(levels).all():
            raise ForecheckError(f"level_model is not finite at the parameters {theta.tolist()}.")
        return np.broadcast_to(levels, states.shape[1:])

    def problem(self, below: np.ndarray, size: np.ndarray, states: np.ndarray) -> Problem:
        identification = Supplied(lambda theta: (below - self.levels(states, theta)) * size)
        return Problem(identification, self.start, np.eye(len(self.start)))

    def probit(self, states: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slopes = derivatives(lambda theta: self.levels(states, theta), theta)
        return _on_probit_scale(self.levels(states, theta), slopes)


@dataclass(frozen=True)
class LevelFit:
    """One cell's estimate. The spline has no level, and so no `model`."""

    model: LevelModel | None
    parameters: np.ndarray
    covariance: np.ndarray
    states: np.ndarray
    instruments: tuple[str, ...]

    def probit(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Φ⁻¹(level) and its standard error, by the delta method."""
        if self.model is None:
            raise ForecheckError("The spline test estimates a loss function, not a level.")
        index, slopes = self.model.probit(states, self.parameters)
        return index, np.sqrt(np.einsum("jt,jk,kt->t", slopes, self.covariance, slopes).clip(0))

    def band(self, states: np.ndarray, confidence: float) -> tuple[np.ndarray, ...]:
        index, error = self.probit(states)
        margin = ndtri((1 + confidence) / 2) * error
        return ndtr(index), ndtr(index - margin), ndtr(index + margin)


def finite_numbers(given: object, what: str) -> np.ndarray:
    try:
        numbers = np.array(given, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not numbers.size or not np.isfinite(numbers).all():
        raise ForecheckError(f"{what} must be finite numbers, not {given!r}.")
    return numbers


def _on_probit_scale(levels: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A level of exactly 0 or 1 has no band, and one beyond them is NaN."""
    index = ndtri(levels)
    density = np.exp(-0.5 * index**2) / np.sqrt(2 * np.pi)
    return index, np.divide(slopes, density, out=np.zeros_like(slopes), where=density > 0)
