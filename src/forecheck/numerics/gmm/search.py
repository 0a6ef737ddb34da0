"""Levenberg-Marquardt on a GMM objective, compiled whole: the simulations need half a million."""

import numpy as np

from forecheck.numerics.compiled import kernel, summing_kernel
from forecheck.numerics.gmm.identification import identify
from forecheck.numerics.gmm.small_matrices import factorise, solve, whiten

MAX_STEPS = 10_000


@summing_kernel
def _cross_products(
    values: np.ndarray,
    instruments: np.ndarray,
    factor: np.ndarray,
    means: np.ndarray,
    products: np.ndarray,
) -> None:
    """With r the whitened mean moments and D their derivative, `products` is [r D]'[r D]."""
    dates = instruments.shape[1]
    for j in range(len(values)):
        for a in range(len(instruments)):
            total = 0.0
            for t in range(dates):
                total += values[j, t] * instruments[a, t]
            means[j, a] = total / dates
        whiten(factor, means[j])
        for k in range(j + 1):
            total = 0.0
            for a in range(len(instruments)):
                total += means[j, a] * means[k, a]
            products[j, k] = products[k, j] = total


@kernel
def search(
    kind: int,
    data: np.ndarray,
    instruments: np.ndarray,
    factor: np.ndarray,
    theta: np.ndarray,
    tolerance: float,
) -> float:
    """Move `theta` to a minimum of g' (L L')⁻¹ g and return it, or NaN if the steps run out.

    The search ends when a step changes the objective, and was expected to, by less than the
    share `tolerance`.
    """
    size = len(theta)
    values, means = np.empty((size + 1, data.shape[1])), np.empty((size + 1, len(instruments)))
    here, there = np.empty((size + 1, size + 1)), np.empty((size + 1, size + 1))
    system, step, trial = np.empty((size, size)), np.empty(size), np.empty(size)
    scale = np.zeros(size)
    identify(kind, theta, data, values)
    _cross_products(values, instruments, factor, means, here)
    negligible, damping, growth = 1e-24 * here[0, 0], 1e-4, 2.0
    for _ in range(MAX_STEPS):
        objective = here[0, 0]
        if objective <= negligible:
            return objective
        for j in range(size):
            scale[j] = max(scale[j], here[j + 1, j + 1])
            step[j] = -here[j + 1, 0]
            for k in range(j + 1):
                system[j, k] = here[j + 1, k + 1]
            system[j, j] += damping * scale[j]
        gain = -1.0
        if factorise(system):
            solve(system, step)
            expected = 0.0
            for j in range(size):
                trial[j] = theta[j] + step[j]
                expected += step[j] * (damping * scale[j] * step[j] - here[j + 1, 0])
            identify(kind, trial, data, values)
            _cross_products(values, instruments, factor, means, there)
            fall = objective - there[0, 0]
            if fall > 0:
                gain = fall / expected
                here, there = there, here
                for j in range(size):
                    theta[j] = trial[j]
            if max(expected, fall) <= tolerance * objective:
                return here[0, 0]
        if gain > 0:  # Nielsen's (1999) rule
            damping, growth = max(damping * max(0.1, 1 - (2 * gain - 1) ** 3), 1e-14), 2.0
        else:
            damping, growth = damping * growth, 2 * growth
    return np.nan
