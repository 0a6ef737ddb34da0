"""The size and power simulation behind Tables 1-3.

y = b1 X1 + b2 X2 + |1 + b3 (X1 + X2)| e. The benchmark uses X1, and its rivals X2 and both.
The four designs share each replication's X and e, and so its kernel weights.
"""

import numpy as np
import pandas as pd

from forecheck.core.result import bootstrap_pvalue
from forecheck.families.coverage.bootstrap import (
    LossDifferences,
    default_block_length,
    loss_statistics,
    reality_draws,
    reality_statistic,
    standard_errors,
    two_sided_pvalues,
)
from forecheck.families.coverage.coverage_errors import CoverageErrors
from forecheck.families.coverage.linear_models import LinearQuantileModel, RegressionData
from forecheck.families.coverage.neighbours import Neighbourhood
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.compiled import kernel

_SIZES = (240, 480, 960)
_LEVELS = (0.1, 0.2, 0.3)
_BLOCK_LENGTHS = (1, 2, 5)
_BETAS = np.array([(1, 1, 0), (0, 0, 1), (0, 0, 0), (0, 1, 0)], dtype=float)
_MODELS = ([0], [1], [0, 1])
_PERSISTENCE = 0.5  # The source does not say. This fits its tables.
_DRAWS = 499
_TESTS = [*((1, level) for level in _LEVELS), (2, 0.0), (3, 0.0)]  # table and level
_MEASURES = ["statistic", *(f"draw_{length}" for length in _BLOCK_LENGTHS), "published", "repaired"]


def simulate(*, first: int, stop: int, seed: int) -> pd.DataFrame:
    """A row for each replication, T, design and test.

    It has the published mode's `statistic`, one bootstrap draw of it for each block length, and
    the p-values that a user would get: `repaired` with the default blocks and, in Table 1,
    `published` with blocks of 1.
    """
    values = [
        _replicate(size, stream(seed, "coverage", size, replication))
        for replication in range(first, stop)
        for size in _SIZES
    ]
    keys = pd.DataFrame(
        [(size, dgp + 1, *test) for size in _SIZES for dgp in range(4) for test in _TESTS],
        columns=["T", "dgp", "table", "tau"],
    ).astype({"T": "int16", "dgp": "int8", "table": "int8"})
    rows = pd.DataFrame(np.reshape(values, (-1, len(_MEASURES))), columns=_MEASURES, dtype="f4")
    return pd.concat([keys.iloc[rows.index % len(keys)].reset_index(drop=True), rows], axis=1)


def predictor_paths(
    generator: np.random.Generator, dates: int, count: int, persistence: float = _PERSISTENCE
) -> np.ndarray:
    """[date, predictor]: independent, stationary AR(1) paths with unit variance."""
    paths = generator.standard_normal((dates, count))
    _autoregress(paths, persistence)
    return paths


@kernel
def _autoregress(shocks: np.ndarray, persistence: float) -> None:
    scale = np.sqrt(1 - persistence**2)
    for t in range(1, len(shocks)):
        for j in range(shocks.shape[1]):
            shocks[t, j] = persistence * shocks[t - 1, j] + scale * shocks[t, j]


def _replicate(size: int, generator: np.random.Generator) -> np.ndarray:
    """[design, test, measure]."""
    x, noise = predictor_paths(generator, size, 2), generator.standard_normal((size, 1))
    y = x @ _BETAS[:, :2].T + np.abs(1 + _BETAS[:, 2] * x.sum(axis=1, keepdims=True)) * noise
    half = size // 2
    intervals = np.array([(0, level) for level in _LEVELS])
    models = [
        LinearQuantileModel(
            RegressionData(y[:half], x[:half, used]),
            RegressionData(y[half:], x[half:, used]),
            intervals,
        )
        for used in _MODELS
    ]
    with_self, without_self = Neighbourhood(x[half:]), Neighbourhood(x[half:], gap=1)
    published = _differences([model.published(with_self) for model in models])
    repaired = _differences([model.repaired(without_self) for model in models])

    relevant = published.relevant()
    loadings = [published.loadings(length) for length in _BLOCK_LENGTHS]
    draws = [generator.standard_normal(len(loading)) @ loading for loading in loadings]
    default = repaired.loadings(default_block_length(half, 1))
    measures = [
        *(_statistics(values, relevant) for values in (published.statistics, *draws)),
        _single_pvalues(published.statistics, loadings[0]),
        _pvalues(repaired, default, generator),
    ]
    return np.stack(measures, axis=-1)


def _differences(models: list[tuple[CoverageErrors, np.ndarray]]) -> LossDifferences:
    """Comparisons in the order design, rival, level."""

    def lead(benchmark: np.ndarray, *rivals: np.ndarray) -> np.ndarray:
        gaps = np.concatenate([benchmark - rival for rival in rivals], axis=2)
        return np.ascontiguousarray(gaps.reshape(len(gaps), -1))

    return LossDifferences(
        loss_statistics(lead(*(errors.losses for errors, _ in models))),
        lead(*(errors.influence for errors, _ in models)),
        lead(*(estimation for _, estimation in models)),
    )


def _statistics(values: np.ndarray, relevant: np.ndarray) -> np.ndarray:
    """[design, test]. What is not relevant is negative in the sample, so it never counts there."""
    levels = len(_LEVELS)
    single, counted = values.reshape(4, -1)[:, :levels], (values * relevant).reshape(4, -1)
    return np.column_stack([single, *map(reality_statistic, (counted[:, :levels], counted))])


def _single_pvalues(values: np.ndarray, loadings: np.ndarray) -> np.ndarray:
    """[design, test], with NaN for the reality checks."""
    pvalues = np.full((4, len(_TESTS)), np.nan)
    single = two_sided_pvalues(values, standard_errors(loadings))
    pvalues[:, : len(_LEVELS)] = single.reshape(4, -1)[:, : len(_LEVELS)]
    return pvalues


def _pvalues(
    differences: LossDifferences, loadings: np.ndarray, generator: np.random.Generator
) -> np.ndarray:
    """[design, test]."""
    values, relevant, levels = differences.statistics, differences.relevant(), len(_LEVELS)
    pvalues = _single_pvalues(values, loadings)
    for design, columns in enumerate(np.arange(len(values)).reshape(4, -1)):
        for test, joint in enumerate((columns[:levels], columns), levels):
            draws = reality_draws(loadings[:, joint[relevant[joint]]], _DRAWS, generator)
            pvalues[design, test] = bootstrap_pvalue(reality_statistic(values[joint]), draws)
    return pvalues
