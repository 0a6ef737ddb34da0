"""One exact quantile regression: conditioning, tie-breaking and verification around the simplex."""

from typing import NamedTuple

import numpy as np

from forecheck.numerics.compiled import inline_kernel, summing_kernel
from forecheck.numerics.quantile.simplex import (
    Vertex,
    bits_of,
    descend,
    invert_basis,
    new_vertex,
    padded,
    pass_through_basis,
    settle_sides,
)

FLAT = 1e-12  # an edge whose slope is below this share of the total weight is level
_COLLINEAR = 1e-11  # a column with less than this share of its length left is redundant
_JITTER = 1e-11  # ties are broken at this share of a typical residual


class Fit(NamedTuple):
    """The first rows of `design` are weightless anchors, from which any start is a vertex."""

    verified: bool
    coefficients: np.ndarray
    identified: np.ndarray  # by regressor; the others keep their start values
    design: np.ndarray  # the identified regressors, made orthogonal
    back: np.ndarray  # [column of design, regressor] turns its coefficients into the caller's
    residual: np.ndarray
    vertex: Vertex  # its residuals have the ties broken, and a typical size of one


@summing_kernel
def fit(
    regressors: np.ndarray,
    outcome: np.ndarray,
    level: float,
    weights: np.ndarray,
    start: np.ndarray,
) -> Fit:
    """Minimise the weighted quantile loss from `start`. `regressors` is [regressor, row]."""
    used = np.empty(len(outcome), np.int64)
    count = len(used) * 0  # numba would compile `_orthogonal` again for a literal
    for i in range(len(outcome)):
        used[count] = i
        count += weights[i] > 0
    design, back, identified = _orthogonal(regressors, used, count)
    size, width = design.shape
    weight, target = np.zeros(width), np.zeros(width)
    total_weight = 0.0
    for i in range(count):
        weight[size + i], target[size + i] = weights[used[i]], outcome[used[i]]
        total_weight += weights[used[i]]
    for i in range(width):
        weight[i] /= total_weight

    coefficients, vertex = start.copy(), new_vertex(size, width)
    residual, jittered = np.zeros(width), np.zeros(width)
    verified, last_scale = size == 0, 0.0
    # Each round solves for what the last left over, so a poor start or a large offset in the
    # data costs no precision.
    for refinement in range(40 if size else 0):
        for i in range(count):
            residual[size + i] = target[size + i]
        for a in range(len(regressors)):
            for i in range(count):
                residual[size + i] -= coefficients[a] * regressors[a, used[i]]
        scale = _typical_size(residual, target, last_scale)
        for i in range(width):
            relative = residual[i] / scale
            jittered[i] = relative + _JITTER * (abs(relative) + 1) * _noise(i)
        solved = _solve(design, jittered, level, weight, vertex)
        pass_through_basis(residual, vertex)
        for j in range(size):
            for a in range(len(coefficients)):
                coefficients[a] += back[j, a] * vertex.coefficients[j]
        if solved and refinement > 0 and scale > 1e-3 * last_scale:
            verified = True
            for j in range(size):
                for i in range(size, size + count):
                    residual[i] -= vertex.coefficients[j] * design[j, i]
            break
        last_scale = scale
    return Fit(verified, coefficients, identified, design, back, residual, vertex)


@summing_kernel
def _solve(
    design: np.ndarray, outcome: np.ndarray, level: float, weight: np.ndarray, vertex: Vertex
) -> bool:
    size, width = design.shape
    for _ in range(100):
        if not invert_basis(design, vertex):
            return False
        length = pass_through_basis(outcome, vertex)
        for i in range(width):
            vertex.signed[i] = -weight[i] if vertex.signed[i] < 0 else weight[i]
        for j in range(size):
            vertex.signed[vertex.basis[j]] = 0.0
        settle_sides(design, outcome, vertex, width, length)
        for a in range(size):
            total = 0.0
            for i in range(width):
                signed = vertex.signed[i]
                total += signed * (level if signed > 0 else 1 - level) * design[a, i]
            vertex.gradient[a] = total
        if descend(design, level, vertex, width, FLAT) == 0:
            return True
    return False


@summing_kernel
def _orthogonal(
    regressors: np.ndarray, used: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gram-Schmidt, twice over, in the regressors' order: of two alike, the later is dropped."""
    given = len(regressors)
    columns, back = np.empty((given, count)), np.zeros((given, given))
    identified = np.zeros(given, np.bool_)
    size = 0
    for a in range(given):
        total = 0.0
        for i in range(count):
            columns[size, i] = regressors[a, used[i]]
            total += abs(columns[size, i])
        if total == 0:
            continue
        unit = 2.0 ** -float(_exponent(total / count))  # a power of two rounds nothing
        for i in range(count):
            columns[size, i] *= unit
        for b in range(given):
            back[size, b] = unit if a == b else 0.0
        for _ in range(2):
            for j in range(size):
                overlap = 0.0
                for i in range(count):
                    overlap += columns[size, i] * columns[j, i]
                overlap /= count
                for i in range(count):
                    columns[size, i] -= overlap * columns[j, i]
                for b in range(given):
                    back[size, b] -= overlap * back[j, b]
        squares = 0.0
        for i in range(count):
            squares += columns[size, i] * columns[size, i]
        left = np.sqrt(squares / count)
        if left > _COLLINEAR:
            for i in range(count):
                columns[size, i] /= left
            for b in range(given):
                back[size, b] /= left
            identified[a] = True
            size += 1
    design = np.zeros((size, padded(size + count)))
    for j in range(size):
        design[j, j] = 1.0
        for i in range(count):
            design[j, size + i] = columns[j, i]
    return design, back[:size], identified


@summing_kernel
def _typical_size(residual: np.ndarray, outcome: np.ndarray, last_scale: float) -> float:
    """About the geometric mean of the residuals that are more than rounding error."""
    exponents, count = 0, 0
    for i in range(len(residual)):
        real = abs(residual[i]) > 1e-14 * (abs(outcome[i]) + last_scale)
        exponents += real * _exponent(residual[i])
        count += real
    return 2.0 ** float(exponents // count) if count else last_scale or 1.0


@inline_kernel
def _exponent(value: float) -> int:
    return (bits_of(abs(value)) >> 52) - 1023


@inline_kernel
def _noise(row: int) -> float:
    """A fixed, irregular number in (-1/2, 1/2) for each row."""
    bits = np.uint64(row + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return float(np.int64(bits ^ (bits >> np.uint64(27)))) * 2.0**-64
