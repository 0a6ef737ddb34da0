"""One quantile regression on many resamples, each solved on a band of rows around the fit.

Rows are ordered by how far the coefficients must move before the row can change sides: its
residual over the length of its regressors. A resample is solved on the first rows alone, with the
rest folded into the gradient. The band then grows to every row within reach of the solution, which
by Cauchy-Schwarz leaves no other row on the wrong side, and the solution is verified on it.
"""

from typing import NamedTuple

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.numerics.compiled import inner_kernel, summing_kernel
from forecheck.numerics.quantile.fit import FLAT, Fit, fit
from forecheck.numerics.quantile.regression import UNVERIFIED
from forecheck.numerics.quantile.simplex import (
    LANES,
    STUCK,
    Vertex,
    bits_of,
    descend,
    invert_basis,
    new_vertex,
    padded,
    pass_through_basis,
    settle_sides,
)


class Resampled(NamedTuple):
    """A regressor that a resample cannot identify keeps the sample's coefficient there."""

    coefficients: np.ndarray  # [cell, regressor] in the sample
    identified: np.ndarray  # [cell, regressor]; the others are zero
    deviations: np.ndarray  # [cell, regressor, draw] from the sample's coefficients
    flat_draws: np.ndarray  # [cell]: how many resamples lost a regressor


class _Band(NamedTuple):
    """The sample in band order, after the rows of its basis."""

    rows: np.ndarray
    design: np.ndarray
    residual: np.ndarray
    jittered: np.ndarray
    side: np.ndarray
    reach: np.ndarray


def resampled_regressions(
    regressors: np.ndarray, outcomes: np.ndarray, levels: np.ndarray, counts: np.ndarray
) -> Resampled:
    """`regressors` is [cell, regressor, row], `outcomes` [cell, row] and `counts` [row, draw]."""
    cells, size, _ = regressors.shape
    found = Resampled(
        np.empty((cells, size)),
        np.empty((cells, size), bool),
        np.zeros((cells, size, counts.shape[1])),
        np.zeros(cells, np.int64),
    )
    regressors, outcomes, levels = (
        np.require(array, float, ["C", "W"]) for array in (regressors, outcomes, levels)
    )
    if not _resample_cells(regressors, outcomes, levels, counts, found):
        raise ForecheckError(UNVERIFIED)
    return found


@summing_kernel
def _resample_cells(
    regressors: np.ndarray,
    outcomes: np.ndarray,
    levels: np.ndarray,
    counts: np.ndarray,
    found: Resampled,
) -> bool:
    cells, given, dates = regressors.shape
    for cell in range(cells):
        level, deviations = levels[cell], found.deviations[cell]
        sample = fit(regressors[cell], outcomes[cell], level, np.ones(dates), np.zeros(given))
        if not sample.verified:
            return False
        for a in range(given):
            found.coefficients[cell, a] = sample.coefficients[a]
            found.identified[cell, a] = sample.identified[a]
        size, width = sample.design.shape
        band, vertex = _order_rows(sample, dates), new_vertex(size, width)
        gradients = _gradients(band, level, counts)
        for draw in range(counts.shape[1]):
            if _solve_draw(band, level, counts, gradients, draw, vertex):
                for j in range(size):
                    for a in range(given):
                        deviations[a, draw] += sample.back[j, a] * vertex.coefficients[j]
                continue
            weights = np.empty(dates)
            for i in range(dates):
                weights[i] = counts[i, draw]
            residual = sample.residual[size : size + dates]
            whole = fit(regressors[cell], residual, level, weights, np.zeros(given))
            if not whole.verified:
                return False
            found.flat_draws[cell] += len(whole.design) < size
            for a in range(given):
                deviations[a, draw] = whole.coefficients[a]
    return True


@summing_kernel
def _order_rows(sample: Fit, dates: int) -> _Band:
    size, width = sample.design.shape
    reach = np.full(width, np.inf)
    for i in range(size, size + dates):
        squares = 1e-300
        for a in range(size):
            squares += sample.design[a, i] * sample.design[a, i]
        reach[i] = abs(sample.vertex.residual[i]) / np.sqrt(squares)
    for j in range(size):
        reach[sample.vertex.basis[j]] = -1.0
    order = _rough_order(reach)
    band = _Band(
        np.zeros(width, np.uint32),
        np.empty((size, width)),
        np.zeros(width),
        np.zeros(width),
        np.zeros(width),
        np.empty(width),
    )
    least = np.inf
    for place in range(width - 1, -1, -1):
        i = order[place]
        least = min(least, reach[i])
        band.reach[place] = least
        for a in range(size):
            band.design[a, place] = sample.design[a, i]
        if size <= i < size + dates:  # anchors and padding keep the side zero: no weight
            band.rows[place] = i - size
            band.side[place] = -1.0 if sample.vertex.signed[i] < 0 else 1.0
            if place >= size:
                band.residual[place] = sample.residual[i]
                band.jittered[place] = sample.vertex.residual[i]
    return band


@summing_kernel
def _rough_order(reach: np.ndarray) -> np.ndarray:
    """A counting sort, in steps of an eighth of a doubling. Negative values come first."""
    buckets = 256
    bucket, first = np.empty(len(reach), np.int64), np.zeros(buckets + 1, np.int64)
    for i in range(len(reach)):
        eighths = (bits_of(reach[i]) >> 49) - 8 * (1023 - 20)
        bucket[i] = 0 if reach[i] < 0 else min(max(eighths, 1), buckets - 1)
        first[bucket[i] + 1] += 1
    for b in range(buckets):
        first[b + 1] += first[b]
    order = np.empty(len(reach), np.int64)
    for i in range(len(reach)):
        order[first[bucket[i]]] = i
        first[bucket[i]] += 1
    return order


@summing_kernel
def _gradients(band: _Band, level: float, counts: np.ndarray) -> np.ndarray:
    """[regressor, draw]: each resample's gradient at the sample's fit."""
    size, width = band.design.shape
    gradients = np.zeros((size, counts.shape[1]))
    for place in range(size, width):
        side, row = band.side[place], band.rows[place]
        for a in range(size):
            pull = side * (level if side > 0 else 1 - level) * band.design[a, place]
            for draw in range(counts.shape[1]):
                gradients[a, draw] += pull * counts[row, draw]
    return gradients


@inner_kernel
def _solve_draw(
    band: _Band, level: float, counts: np.ndarray, gradients: np.ndarray, draw: int, vertex: Vertex
) -> bool:
    """False leaves the draw to a whole fit: it may have lost a regressor, or was not verified."""
    design, rows, side, signed = band.design, band.rows, band.side, vertex.signed
    size, limit = design.shape
    squares = 0.0
    for j in range(size):
        vertex.basis[j] = j
        vertex.basis_weight[j] = abs(side[j]) * counts[rows[j], draw]
        vertex.gradient[j] = gradients[j, draw]
        signed[j] = 0.0
        squares += gradients[j, draw] * gradients[j, draw]
    # The gradient tells roughly how many rows must change sides.
    loaded, width = size, min(padded(int(4 * np.sqrt(squares)) + 8 * size), limit)
    for _ in range(60):
        if not invert_basis(design, vertex):
            return False
        length = pass_through_basis(band.jittered, vertex)
        while width < limit and band.reach[width] <= 1.000001 * length:
            width += LANES
        for i in range(np.uint64(loaded), np.uint64(width)):
            signed[i] = side[i] * counts[rows[i], np.uint64(draw)]
        loaded = width
        settle_sides(design, band.jittered, vertex, width, length)
        pivots = descend(design, level, vertex, width, FLAT * limit)
        if pivots == 0:
            pass_through_basis(band.residual, vertex)
            supported = True
            for j in range(size):
                supported &= vertex.basis_weight[j] > 0
            return supported
        if pivots == STUCK:
            width = min(2 * width, limit)
    return False
