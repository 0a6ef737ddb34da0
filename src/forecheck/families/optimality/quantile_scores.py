"""Scores of where outcomes fall among quantiles, and the test of their sum under its known law."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from forecheck.families.optimality.samples import HorizonSample


@dataclass(frozen=True)
class Scores:
    """The levels cut out bins. `means[i, j]` is the mean score over the bins i to j - 1."""

    chances: np.ndarray
    means: np.ndarray

    @property
    def of_bins(self) -> np.ndarray:
        return self.means.diagonal(1)

    def bounds(self, sample: HorizonSample, floor: float | np.ndarray) -> np.ndarray:
        """[least or greatest, ..., date]. They differ where the outcome equals a quantile.

        Nothing lies below an outcome at the `floor`, such as zero demand.
        """
        under, at_most = ((~side).sum(axis=-1) for side in sample.sides[::-1])
        start = under + ((at_most > under) & (sample.observed != floor))
        corners = [self.means[i, j] for i in (under, start) for j in (at_most, at_most + 1)]
        return np.array([np.fmin.reduce(corners), np.fmax.reduce(corners)])

    def z(
        self, bounds: np.ndarray, weights: np.ndarray, inflation: float | np.ndarray = 1.0
    ) -> np.ndarray:
        """The signed root of the likelihood ratio, with ties in the forecaster's favour.

        `weights` is [series, date].
        """
        scores, terms = self.of_bins, bounds * weights
        step = np.abs(np.diff(scores)).max() * np.sqrt(np.mean(weights**2, axis=1)) / 2
        least, most = terms.min(axis=0).sum(axis=1), terms.max(axis=0).sum(axis=1)
        total = np.clip(0, least - step, most + step)
        rate = _rate(total, weights[:, None] * scores[:, None], self.chances)
        return np.asarray(np.sign(total) * np.sqrt(2 * rate / inflation))

    def sparse_z(self, stacked: HorizonSample, floor: np.ndarray) -> np.ndarray:
        """The same for a constant weight, where many outcomes are at the floor.

        A score is a sum of hits, one for each level. No outcome can fall below the floor, and
        equal quantiles repeat one hit, so each direction keeps only the hits that can tell.
        """
        levels, (below, at_most), found = stacked.levels, stacked.sides, []
        ends = ((0, 0), (0, 0), (1, 1))
        differs = np.pad(np.diff(stacked.values) != 0, ends, constant_values=True)
        in_bins = np.tri(len(levels), len(levels) + 1) - levels[:, None]
        for sign in (1, -1):
            slopes = -sign * np.diff(self.of_bins)
            telling = np.where(
                slopes > 0,
                differs[..., :-1] & (stacked.values > floor[..., None]),
                differs[..., 1:],
            )
            weights, hits = slopes * telling, np.where(slopes > 0, below, at_most)
            largest = np.abs(weights).max(axis=2)
            total = (weights * (hits - levels)).sum(axis=(1, 2)) - largest.max(axis=1) / 2
            rate = _rate(np.maximum(total, 0), in_bins.T @ weights.swapaxes(1, 2), self.chances)
            found.append(np.sqrt(2 * rate / stacked.inflation(largest)))
        return np.where(found[1] > found[0], -found[1], found[0])


@cache
def normal_scores(levels: tuple[float, ...], part: str) -> Scores:
    """The mean within each bin of a standard normal z, or of z² - 1 for the part `spread`."""
    edges, z = np.array([0, *levels, 1]), ndtri(levels)
    integral = np.pad(-np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * (z if part == "spread" else 1), 1)
    widths = edges - edges[:, None]
    means = (integral - integral[:, None]) / np.where(widths > 0, widths, np.nan)
    return Scores(np.diff(edges), means)


def _rate(totals: np.ndarray, terms: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The maximum of θ total less the sum's cumulant function, from `terms[series, bin, date]`."""
    best, going = np.zeros(len(totals)), np.flatnonzero(totals)
    total, terms, chances = totals[going], terms[going], chances[:, None]
    reach = 1 / np.abs(terms).max(axis=(1, 2))
    theta = np.clip(total / (terms**2 * chances).sum(axis=(1, 2)), -reach, reach)
    for _ in range(50):
        if not len(going):
            break
        tilted = np.exp(theta[:, None, None] * terms)
        tilted *= chances
        mass = tilted.sum(axis=1)
        tilted *= terms
        mean = tilted.sum(axis=1) / mass
        tilted *= terms
        variance = (tilted.sum(axis=1) / mass - mean**2).sum(axis=1)
        best[going] = np.maximum(best[going], theta * total - np.log(mass).sum(axis=1))
        gradient = total - mean.sum(axis=1)
        step = np.clip(gradient / np.maximum(variance, 1e-300), -reach, reach)
        far = np.abs(step * gradient) >= 1e-4
        going, total, terms, reach, theta = (
            a[far] for a in (going, total, terms, reach, theta + step)
        )
    return best
