"""Simplex descent on the quantile loss, from vertex to vertex (Barrodale and Roberts).

A vertex is a `basis` of rows that the fit passes through. Every other row has a side, kept as
its `signed` weight: positive above the fit, negative below, zero for a row of the basis. The
`gradient` sums weight x (level - below) x regressors over those rows. Only the first `width`
rows are read, so later rows can be folded into the gradient.

`design` is [regressor, row] with orthogonal columns of unit mean square. Callers break ties in
the outcome beforehand, so no step has length zero and the descent cannot cycle.
"""

from typing import NamedTuple

import numpy as np

from forecheck.numerics.compiled import inline_kernel, inner_kernel, kernel

LANES = 32  # widths are multiples of this, so that vector loops leave no remainder
STUCK = -1  # from `descend`: the rows in sight do not bound the step, or rounding stalls it
_NEVER = 0x7FF0000000000000  # the key of a row that a step does not meet
_DOUBLING = 1 << 52  # added to a key, doubles its step length
_SINGLE_CROSSINGS = 10  # rows crossed one by one before a step goes over to bisection


class Vertex(NamedTuple):
    basis: np.ndarray
    basis_weight: np.ndarray
    inverse: np.ndarray  # [j] moves the fit by one at basis row j, and not at the others
    coefficients: np.ndarray
    gradient: np.ndarray
    signed: np.ndarray
    residual: np.ndarray
    speed: np.ndarray  # how fast the fit rises at each row along the present edge
    keys: np.ndarray
    scratch: np.ndarray


@kernel
def new_vertex(regressors: int, rows: int) -> Vertex:
    return Vertex(
        np.arange(regressors),
        np.zeros(regressors),
        np.zeros((regressors, regressors)),
        np.zeros(regressors),
        np.zeros(regressors),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows, np.int64),
        np.zeros((regressors, regressors)),
    )


@inline_kernel
def bits_of(value: float) -> int:
    """Positive floats keep their order as integers, and the high bits are their logarithm."""
    return int(np.float64(value).view(np.int64))


@inline_kernel
def padded(rows: int) -> int:
    return (rows + LANES - 1) // LANES * LANES


@inner_kernel
def invert_basis(design: np.ndarray, vertex: Vertex) -> bool:
    """Invert the basis afresh, by Gauss-Jordan. False if it is singular."""
    matrix, inverse, size = vertex.scratch, vertex.inverse, len(design)
    for a in range(size):
        for b in range(size):
            matrix[a, b] = design[a, vertex.basis[b]]
            inverse[a, b] = a == b
    for a in range(size):
        best = a
        for b in range(a + 1, size):
            if abs(matrix[b, a]) > abs(matrix[best, a]):
                best = b
        if matrix[best, a] == 0:
            return False
        scale = 1 / matrix[best, a]
        for c in range(size):
            matrix[best, c], matrix[a, c] = matrix[a, c], matrix[best, c] * scale
            inverse[best, c], inverse[a, c] = inverse[a, c], inverse[best, c] * scale
        for b in range(size):
            if b != a:
                factor = matrix[b, a]
                for c in range(size):
                    matrix[b, c] -= factor * matrix[a, c]
                    inverse[b, c] -= factor * inverse[a, c]
    return True


@inline_kernel
def pass_through_basis(outcome: np.ndarray, vertex: Vertex) -> float:
    """Set the coefficients of the fit through the basis rows, and return their length."""
    squares = 0.0
    for a in range(len(vertex.basis)):
        total = 0.0
        for j in range(len(vertex.basis)):
            total += vertex.inverse[j, a] * outcome[vertex.basis[j]]
        vertex.coefficients[a] = total
        squares += total * total
    return np.sqrt(squares)


@inline_kernel
def _cross(design: np.ndarray, vertex: Vertex, row: int) -> None:
    for a in range(len(design)):
        vertex.gradient[a] -= vertex.signed[row] * design[a, row]
    vertex.signed[row] = -vertex.signed[row]


@inner_kernel
def settle_sides(
    design: np.ndarray, outcome: np.ndarray, vertex: Vertex, width: int, length: float
) -> None:
    """Compute the residuals afresh, and move each row to the side where it really is."""
    residual, signed = vertex.residual, vertex.signed
    coefficient = vertex.coefficients[0]
    for i in range(width):
        residual[i] = outcome[i] - coefficient * design[0, i]
    for a in range(1, len(design)):
        coefficient = vertex.coefficients[a]
        for i in range(width):
            residual[i] -= coefficient * design[a, i]
    misplaced = 0
    for i in range(width):
        misplaced += signed[i] * residual[i] < 0
    if misplaced:
        for i in range(width):
            if signed[i] * residual[i] < 0 and abs(residual[i]) > 1e-14 * length:
                _cross(design, vertex, i)


@inner_kernel
def descend(design: np.ndarray, level: float, vertex: Vertex, width: int, tolerance: float) -> int:
    """Pivot until no edge leads down. Returns the number of pivots, or STUCK.

    Zero pivots from a freshly inverted and settled vertex prove it optimal.
    """
    size = len(design)
    inverse, gradient, signed = vertex.inverse, vertex.gradient, vertex.signed
    residual, speed, keys = vertex.residual, vertex.speed, vertex.keys
    row_bits = LANES - 1
    while row_bits < width - 1:
        row_bits = 2 * row_bits + 1
    for pivots in range(200 + 50 * size):
        leaving, heading, descent, norm, steepest = -1, 0.0, 0.0, 0.0, tolerance * tolerance
        for j in range(size):
            pull, squares = 0.0, 0.0
            for a in range(size):
                pull += gradient[a] * inverse[j, a]
                squares += inverse[j, a] * inverse[j, a]
            gain = abs(pull) - vertex.basis_weight[j] * (1 - level if pull > 0 else level)
            if gain > 0 and gain * gain > steepest * squares:
                leaving, heading, descent = j, 1.0 if pull > 0 else -1.0, gain
                norm, steepest = squares, gain * gain / squares
        if leaving < 0:
            return pivots
        norm = np.sqrt(norm)

        rate = heading * inverse[leaving, 0]
        for i in range(width):
            speed[i] = rate * design[0, i]
        for a in range(1, size):
            rate = heading * inverse[leaving, a]
            for i in range(width):
                speed[i] += rate * design[a, i]
        # A key is the step at which the fit meets a row, with the row in its lowest bits:
        # the smallest integer then names the next row, and integer minima vectorise.
        for i in range(width):
            bits = max(bits_of(residual[i] / speed[i]), 0)
            meets = (signed[i] * speed[i] > 0) & (abs(speed[i]) > 1e-11 * norm)
            keys[i] = (bits & ~row_bits) | i if meets else _NEVER

        descent -= 0.5 * tolerance * norm
        crossed = 0
        while True:
            key = _NEVER
            for i in range(width):
                key = min(key, keys[i])
            if key >= _NEVER:
                return STUCK
            entering = key & row_bits
            descent -= signed[entering] * speed[entering]
            if descent <= 0:
                break
            _cross(design, vertex, entering)
            keys[entering] = _NEVER
            crossed += 1
            if crossed == _SINGLE_CROSSINGS:
                descent -= _leap(design, vertex, width, key, descent)

        step = residual[entering] / speed[entering]
        for i in range(width):
            residual[i] -= step * speed[i]
        _exchange(design, level, vertex, leaving, entering, heading)
    return STUCK


@inner_kernel
def _leap(design: np.ndarray, vertex: Vertex, width: int, low: int, descent: float) -> float:
    """Cross most of the rows of a long step at once. Returns how much descent that used."""
    signed, speed, keys = vertex.signed, vertex.speed, vertex.keys
    used, passed, stride, bracketed = 0.0, 0, _DOUBLING, False
    while stride > 0:
        high = low + min(stride, _NEVER - low)
        total, count = 0.0, 0
        for i in range(width):
            total += signed[i] * speed[i] * (keys[i] < high)
            count += keys[i] < high
        if total < descent:
            low, used, passed = high, total, count
            if high == _NEVER:
                break
        elif count - passed <= 4:
            break
        else:
            bracketed = True
        stride = stride // 2 if bracketed else min(2 * stride, 256 * _DOUBLING)
    for a in range(len(design)):
        total = 0.0
        for i in range(width):
            total += signed[i] * design[a, i] * (keys[i] < low)
        vertex.gradient[a] -= total
    for i in range(width):
        signed[i] = -signed[i] if keys[i] < low else signed[i]
        keys[i] = _NEVER if keys[i] < low else keys[i]
    return used


@inline_kernel
def _exchange(
    design: np.ndarray, level: float, vertex: Vertex, leaving: int, entering: int, heading: float
) -> None:
    size, inverse, signed = len(design), vertex.inverse, vertex.signed
    old, old_weight, new_weight = (
        vertex.basis[leaving],
        vertex.basis_weight[leaving],
        abs(signed[entering]),
    )
    old_pull = old_weight * (level - (heading > 0))
    new_pull = new_weight * (level - (signed[entering] < 0))
    scale = heading / vertex.speed[entering]
    for a in range(size):
        vertex.gradient[a] += old_pull * design[a, old] - new_pull * design[a, entering]
        inverse[leaving, a] *= scale
    for j in range(size):
        if j != leaving:
            overlap = 0.0
            for a in range(size):
                overlap += inverse[j, a] * design[a, entering]
            for a in range(size):
                inverse[j, a] -= overlap * inverse[leaving, a]
    signed[old], signed[entering] = -heading * old_weight, 0.0
    vertex.basis[leaving], vertex.basis_weight[leaving] = entering, new_weight
