"""Two-step GMM (Hansen, 1982) on the moments V(θ) w. Instruments w are [instrument, date]."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.numerics.compiled import kernel
from forecheck.numerics.gmm.identification import identify
from forecheck.numerics.gmm.search import MAX_STEPS, search
from forecheck.numerics.gmm.small_matrices import factorise
from forecheck.numerics.long_run_variance import automatic_bandwidth, long_run_covariance

AUTOMATIC = 0.0  # as a bandwidth
SINGULAR = (
    "The covariance of the moments is singular: too few errors have one of the two signs, an "
    "instrument varies on too few dates, or the instruments tell the sign of every error."
)
_NOT_CONVERGED = (
    f"The optimiser did not converge in {MAX_STEPS} steps: the data may not identify the "
    "parameters of this model."
)


class Identification(Protocol):
    def values(self, theta: np.ndarray) -> np.ndarray:
        """[1 + parameter, date]: V, then its derivatives."""

    def minimise(
        self, instruments: np.ndarray, factor: np.ndarray, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """θ and the least g' (L L')⁻¹ g, which is NaN if the optimiser does not converge."""


class BuiltIn(NamedTuple):
    """One of the compiled functions of `numerics.identification`."""

    kind: int
    data: np.ndarray
    tolerance: float = 1e-15

    def values(self, theta: np.ndarray) -> np.ndarray:
        out = np.empty((1 + len(theta), self.data.shape[1]))
        identify(self.kind, theta, self.data, out)
        return out

    def minimise(
        self, instruments: np.ndarray, factor: np.ndarray, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        theta = start.copy()
        return theta, search(self.kind, self.data, instruments, factor, theta, self.tolerance)


class Supplied(NamedTuple):
    """V as a Python function of θ, with numerical derivatives."""

    function: Callable[[np.ndarray], np.ndarray]

    def values(self, theta: np.ndarray) -> np.ndarray:
        return np.vstack([self.function(theta), derivatives(self.function, theta)])

    def minimise(
        self, instruments: np.ndarray, factor: np.ndarray, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        from scipy.optimize import least_squares

        weights = np.linalg.solve(np.tril(factor), instruments) / instruments.shape[1]
        found = least_squares(
            lambda theta: weights @ self.function(theta),
            start,
            lambda theta: weights @ derivatives(self.function, theta).T,
            method="lm",
            x_scale="jac",
            ftol=1e-15,
            xtol=1e-15,
            gtol=1e-15,
            max_nfev=MAX_STEPS,
        )
        return found.x, 2 * found.cost if found.success else np.nan


class Estimate(NamedTuple):
    theta: np.ndarray
    statistic: float  # Hansen's J
    bandwidth: float  # of the covariance that J uses


def two_step(
    model: Identification,
    instruments: np.ndarray,
    start: np.ndarray,
    bandwidth: float,
    centred: bool,
) -> Estimate:
    """Weigh by the identity, then by the inverse long-run covariance at that first estimate."""
    first, objective = model.minimise(instruments, np.eye(len(instruments)), start)
    if not objective >= 0:
        raise ForecheckError(_NOT_CONVERGED)
    factor, used = _weights(model.values(first)[0], instruments, bandwidth, centred)
    # From `start` again: the first step weighs moments badly, and can end in the wrong valley.
    theta, objective = model.minimise(instruments, factor, start)
    if not objective >= 0:
        raise ForecheckError(_NOT_CONVERGED)
    return Estimate(theta, instruments.shape[1] * objective, used)


@kernel
def statistics_by_bandwidth(
    kind: int, data: np.ndarray, instruments: np.ndarray, bandwidths: np.ndarray, tolerance: float
) -> np.ndarray:
    """The J of `two_step` on level data, from zero and centred, or NaN. They share a first step."""
    (size, dates), parameters = instruments.shape, len(data) - 2
    statistics = np.full(len(bandwidths), np.nan)
    first, values = np.zeros(parameters), np.empty((1 + parameters, dates))
    if search(kind, data, instruments, np.eye(size), first, tolerance) >= 0:
        identify(kind, first, data, values)
        for k in range(len(bandwidths)):
            factor, _, regular = _covariance_factor(values[0], instruments, bandwidths[k], True)
            if regular:
                theta = np.zeros(parameters)
                statistics[k] = dates * search(kind, data, instruments, factor, theta, tolerance)
    return statistics


def parameter_covariance(
    model: Identification,
    instruments: np.ndarray,
    theta: np.ndarray,
    bandwidth: float,
    centred: bool,
) -> np.ndarray:
    """(G' S⁻¹ G)⁻¹ / n, with the derivative G and the long-run covariance S taken at `theta`."""
    values, dates = model.values(theta), instruments.shape[1]
    factor, _ = _weights(values[0], instruments, bandwidth, centred)
    slopes = np.linalg.solve(np.tril(factor), instruments @ values[1:].T / dates)
    information = slopes.T @ slopes
    if not factorise(information):
        raise ForecheckError(
            "The parameters are not identified: at the estimate, some change in them leaves "
            "every moment as it is."
        )
    root = np.linalg.inv(np.tril(information))
    return root.T @ root / dates


def derivatives(function: Callable[[np.ndarray], np.ndarray], theta: np.ndarray) -> np.ndarray:
    """[parameter, value], by central differences.

    A step shrinks until the function is nearly straight across it, since a slope on a state in
    millions needs a far smaller step than an intercept.
    """
    centre, rows = function(theta), []
    for j, unit in enumerate(np.eye(len(theta))):
        for step in 1e-5 * max(abs(theta[j]), 1) * 0.1 ** np.arange(16):
            up, down = function(theta + step * unit), function(theta - step * unit)
            half = function(theta + step / 2 * unit) - centre
            change = np.abs(up - down).max()
            if np.abs(up - centre - 2 * half).max() <= 1e-5 * change + 1e-12 * np.abs(centre).max():
                break
        rows.append((up - down) / (2 * step))
    return np.array(rows)


def _weights(
    values: np.ndarray, instruments: np.ndarray, bandwidth: float, centred: bool
) -> tuple[np.ndarray, float]:
    factor, used, regular = _covariance_factor(values, instruments, bandwidth, centred)
    if not regular:
        raise ForecheckError(SINGULAR)
    return factor, used


@kernel
def _covariance_factor(
    values: np.ndarray, instruments: np.ndarray, bandwidth: float, centred: bool
) -> tuple[np.ndarray, float, bool]:
    moments = np.empty((len(values), len(instruments)))
    for t in range(len(values)):
        for a in range(len(instruments)):
            moments[t, a] = values[t] * instruments[a, t]
    if bandwidth == AUTOMATIC:
        bandwidth = automatic_bandwidth(moments, centred)
    covariance = long_run_covariance(moments, bandwidth, centred)
    return covariance, bandwidth, factorise(covariance)
