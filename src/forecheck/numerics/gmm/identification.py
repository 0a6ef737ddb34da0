"""Identification functions V(θ), whose mean given any instrument is zero for optimal forecasts.

Each fills `out[0]` with V and `out[1 + j]` with its derivative in θ[j], one column for each date.
"""

import numpy as np

from forecheck.numerics.compiled import inline_kernel, kernel, summing_kernel

CONSTANT, PROBIT, SPLINE = range(3)
SPLINE_PARAMETERS = 6
# The objective of the spline often has its infimum at infinity, which a search only nears.
SPLINE_TOLERANCE = 1e-6


def level_data(below: np.ndarray, size: np.ndarray, design: np.ndarray) -> np.ndarray:
    """For V = (below - level) size, where the level is θ or Φ(θ' design[:, date])."""
    data = np.empty((2 + len(design), len(below)))
    data[0], data[1], data[2:] = below, size, design
    return data


def spline_data(errors: np.ndarray, state: np.ndarray) -> np.ndarray:
    """For the derivative of Patton and Timmermann's (2007) quadratic spline loss.

    The knots are zero and the medians of the negative and of the positive errors.
    """
    ordered = np.sort(errors)
    low, high = _middle(ordered[ordered < 0]), _middle(ordered[ordered > 0])
    data = np.empty((5, len(errors)))
    data[0] = state
    data[1], data[2] = np.minimum(errors - low, 0), errors.clip(low, 0)
    data[3], data[4] = errors.clip(0, high), np.maximum(errors - high, 0)
    return data


def _middle(ordered: np.ndarray) -> float:
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


@inline_kernel
def _exp(x: float) -> float:
    """exp(x) for x within ±40, to 14 digits. Unlike the C library's, it runs in vector units."""
    x = min(max(x, -40.0), 40.0)
    doublings = np.rint(x * 1.4426950408889634)
    r = x - doublings * 0.6931471805599453
    square = r * r
    even = 1 / 24 + square * (1 / 720 + square * (1 / 40320 + square * (1 / 3628800)))
    odd = 1 / 120 + square * (1 / 5040 + square * (1 / 362880 + square * (1 / 39916800)))
    series = 1 + square * (1 / 2 + square * even) + r * (1 + square * (1 / 6 + square * odd))
    return series * np.int64((np.int64(doublings) + 1023) << 52).view(np.float64)


@inline_kernel
def _mills(x: float) -> float:
    """Φ(-x) exp(x²/2) for x ≥ 0, by the rational approximation 5666 of Hart et al. (1968)."""
    top = ((0.0352624965998911 * x + 0.700383064443688) * x + 6.37396220353165) * x
    top = (((top + 33.912866078383) * x + 112.079291497871) * x + 221.213596169931) * x
    low = ((0.0883883476483184 * x + 1.75566716318264) * x + 16.064177579207) * x
    low = (((low + 86.7807322029461) * x + 296.564248779674) * x + 637.333633378831) * x
    return (top + 220.206867912376) / ((low + 793.826512519948) * x + 440.413735824752)


@summing_kernel
def _probit(theta: np.ndarray, data: np.ndarray, out: np.ndarray) -> None:
    dates = data.shape[1]
    below, size, value, slope = data[0], data[1], out[0], out[1]
    for t in range(dates):
        value[t] = 0.0
    for j in range(len(theta)):
        coefficient, column = theta[j], data[2 + j]
        for t in range(dates):
            value[t] += coefficient * column[t]
    for t in range(dates):
        index = value[t]
        bell = _exp(-0.5 * index * index)
        tail = bell * _mills(min(abs(index), 9.0))
        value[t] = (below[t] - (1 - tail if index > 0 else tail)) * size[t]
        slope[t] = -0.3989422804014327 * bell * size[t]
    for j in range(len(theta) - 1, 0, -1):
        derivative, column = out[1 + j], data[2 + j]
        for t in range(dates):
            derivative[t] = slope[t] * column[t]
    column = data[2]
    for t in range(dates):
        slope[t] *= column[t]


@summing_kernel
def _spline(theta: np.ndarray, data: np.ndarray, out: np.ndarray) -> None:
    """The four slopes sum to two: each takes a logistic share of what the earlier ones left."""
    for t in range(data.shape[1]):
        state, value, left = data[0, t], 2 * data[4, t], 1.0
        for piece in range(2, -1, -1):
            # The factor makes the slopes equal at θ = 0, which is squared error.
            odds = (3 - piece) * _exp(-theta[2 * piece] - theta[2 * piece + 1] * state)
            share, gap = 1 / (1 + odds), 2 * data[1 + piece, t] - value
            value += share * gap
            out[1 + 2 * piece, t], out[2 + 2 * piece, t] = share * share * odds * gap, share * odds
        out[0, t] = value
        for piece in range(3):
            slope = left * out[1 + 2 * piece, t]
            left *= out[2 + 2 * piece, t]
            out[1 + 2 * piece, t], out[2 + 2 * piece, t] = slope, slope * state


@kernel
def identify(kind: int, theta: np.ndarray, data: np.ndarray, out: np.ndarray) -> None:
    if kind == PROBIT:
        _probit(theta, data, out)
    elif kind == SPLINE:
        _spline(theta, data, out)
    else:
        for t in range(data.shape[1]):
            out[0, t], out[1, t] = (data[0, t] - theta[0]) * data[1, t], -data[1, t]
