"""The wild block bootstrap of differences in coverage loss, and the tests that it serves."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from forecheck.numerics.compiled import kernel
from forecheck.numerics.long_run_variance import long_run_variances

# Losses are squared probabilities, so this is rounding error in any unit of the data.
_ROUNDING = 1e-12
_NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class LossDifferences:
    """The benchmark's loss less a rival's, for several comparisons, with their expansions."""

    statistics: np.ndarray  # [comparison]: the sum over dates, divided by the root of their number
    evaluation: np.ndarray  # [evaluation date, comparison]
    estimation: np.ndarray | None = None  # [estimation date, comparison], if models were fitted

    def loadings(self, block_length: int) -> np.ndarray:
        """[block, comparison]. A bootstrap draw is a row of standard normals times this."""
        parts = []
        for terms in self._samples():
            scale = math.sqrt(len(self.evaluation) / block_length) / (len(terms) - block_length + 1)
            parts.append(_block_sums(np.ascontiguousarray(terms), block_length, scale))
        return np.concatenate(parts)

    def relevant(self) -> np.ndarray:
        """The comparisons in which the benchmark is not far ahead, which alone enter the draws."""
        dates = len(self.evaluation)
        variances = sum(
            dates / len(terms) * long_run_variances(terms, round(len(terms) ** 0.25) + 1)
            for terms in self._samples()
        )
        return self.statistics > -np.log(dates) * np.sqrt(np.maximum(variances, 0))

    def _samples(self) -> list[np.ndarray]:
        return [self.evaluation] + ([] if self.estimation is None else [self.estimation])


@kernel
def _block_sums(terms: np.ndarray, length: int, scale: float) -> np.ndarray:
    dates, size = terms.shape
    blocks, total = np.empty((max(dates - length + 1, 0), size)), np.zeros(size)
    for date in range(dates):
        start = date - length + 1
        for k in range(size):
            total[k] += terms[date, k]
        for k in range(size if start >= 0 else 0):
            blocks[start, k] = total[k] * scale
            total[k] -= terms[start, k]
    return blocks


def loss_statistics(differences: np.ndarray) -> np.ndarray:
    """From the benchmark's loss less the rival's, [date, comparison]."""
    statistics = differences.sum(axis=0) / np.sqrt(len(differences))
    return np.where(np.abs(statistics) > _ROUNDING, statistics, 0.0)


def default_block_length(dates: int, horizon: int) -> int:
    root = round(dates ** (1 / 3))
    return max(root + (root**3 < dates), 2 * horizon)


def standard_errors(loadings: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("bk,bk->k", loadings, loadings))


def two_sided_pvalues(statistics: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Exact for infinitely many draws, since a draw is normal given the data."""
    return 2 * ndtr(-np.abs(statistics) / np.maximum(errors, _ROUNDING))


def reality_statistic(statistics: np.ndarray) -> np.ndarray:
    """The sum of the squared positive parts, over the last axis."""
    gains = np.maximum(statistics, 0)
    return np.einsum("...k,...k->...", gains, gains)


def reality_draws(loadings: np.ndarray, draws: int, generator: np.random.Generator) -> np.ndarray:
    """Bootstrap draws of `reality_statistic`, from the loadings of the relevant comparisons."""
    if 0 < loadings.shape[1] < len(loadings):
        # The same law from fewer normals. The symmetric root exists for a singular covariance
        # too, and does not depend on the signs that LAPACK gives the eigenvectors.
        values, vectors = np.linalg.eigh(loadings.T @ loadings)
        loadings = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    step = max(1, _NUMBERS_AT_ONCE // max(loadings.shape))
    shapes = ((min(step, draws - done), len(loadings)) for done in range(0, draws, step))
    return np.concatenate(
        [reality_statistic(generator.standard_normal(shape) @ loadings) for shape in shapes]
    )
