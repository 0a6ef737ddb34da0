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

    def bounds(self, sample: HorizonSample, floor: float) -> np.ndarray:
        """[least or greatest, date]. They differ where the outcome equals a quantile.

        Nothing lies below an outcome at the `floor`, such as zero demand.
        """
        under, at_most = ((~side).sum(axis=1) for side in sample.sides[::-1])
        start = under + ((at_most > under) & (sample.observed != floor))
        corners = [self.means[i, j] for i in (under, start) for j in (at_most, at_most + 1)]
        return np.array([np.fmin.reduce(corners), np.fmax.reduce(corners)])

    def z(self, bounds: np.ndarray, weights: np.ndarray, inflation: float = 1.0) -> float:
        """The signed root of the likelihood ratio, with ties in the forecaster's favour."""
        scores, terms = self.of_bins, bounds * weights
        step = np.abs(np.diff(scores)).max() * np.sqrt(np.mean(weights**2)) / 2
        total = np.clip(0, terms.min(axis=0).sum() - step, terms.max(axis=0).sum() + step)
        if not total:
            return 0.0
        rate = _rate(total, np.outer(weights, scores), self.chances)
        return float(np.sign(total) * np.sqrt(2 * rate / inflation))

    def sparse_z(self, sample: HorizonSample, floor: float) -> float:
        """The same for a constant weight, where many outcomes are at the floor.

        A score is a sum of hits, one for each level. No outcome can fall below the floor, and
        equal quantiles repeat one hit, so each direction keeps only the hits that can tell.
        """
        levels, (below, at_most), found = sample.levels, sample.sides, [0.0]
        differs = np.pad(np.diff(sample.values) != 0, ((0, 0), (1, 1)), constant_values=True)
        in_bins = np.tri(len(levels), len(levels) + 1) - levels[:, None]
        for sign in (1, -1):
            slopes = -sign * np.diff(self.of_bins)
            telling = np.where(
                slopes > 0, differs[:, :-1] & (sample.values > floor), differs[:, 1:]
            )
            weights, hits = slopes * telling, np.where(slopes > 0, below, at_most)
            largest = np.abs(weights).max(axis=1)
            if (total := (weights * (hits - levels)).sum() - largest.max() / 2) > 0:
                rate = _rate(total, weights @ in_bins, self.chances)
                found.append(sign * np.sqrt(2 * rate / sample.inflation(largest)))
        return float(max(found, key=abs))


@cache
def normal_scores(levels: tuple[float, ...], part: str) -> Scores:
    """The mean within each bin of a standard normal z, or of z² - 1 for the part `spread`."""
    edges, z = np.array([0, *levels, 1]), ndtri(levels)
    integral = np.pad(-np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * (z if part == "spread" else 1), 1)
    widths = edges - edges[:, None]
    means = (integral - integral[:, None]) / np.where(widths > 0, widths, np.nan)
    return Scores(np.diff(edges), means)


def _rate(total: float, terms: np.ndarray, chances: np.ndarray) -> float:
    """The maximum of θ total less the cumulant function of the sum, from `terms[date, bin]`."""
    reach = 1 / np.abs(terms).max()
    theta, best = np.clip(total / (terms**2 @ chances).sum(), -reach, reach), 0.0
    for _ in range(50):
        tilted = np.exp(theta * terms) * chances
        mass = tilted.sum(axis=1)
        mean, square = ((tilted * terms**power).sum(axis=1) / mass for power in (1, 2))
        best = max(best, theta * total - np.log(mass).sum())
        gradient = total - mean.sum()
        step = np.clip(gradient / max((square - mean**2).sum(), 1e-300), -reach, reach)
        if abs(step * gradient) < 1e-4:
            break
        theta += step
    return float(best)
