"""Warp speed: one bootstrap draw for each replication (Giacomini, Politis and White, 2013)."""

from itertools import combinations, product

import numpy as np
import pandas as pd

from forecheck.families.loss_monotonicity.function import pair_terms
from forecheck.families.quantile_mz.function import contributions
from forecheck.families.shared.mz_regressions import fit_arrays
from forecheck.numerics.bootstrap.resampling import block_counts, block_starts
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.quantile.loss import quantile_loss
from forecheck.studies.optimality.designs import (
    HORIZONS,
    LEVELS,
    OMITTED_EFFECT,
    PERSISTENCE,
    ar_sample,
    projection_coefficient,
)

SAMPLE_SIZES = (120, 240, 480)
BLOCK_LENGTHS = (4, 8, 12)
# The forecaster's AR coefficient, the omitted regressor's effect, and whether the test has it.
_TABLES = {
    "table1": (PERSISTENCE, 0.0, False),
    "table2": (0.8, 0.0, False),
    "table3": (PERSISTENCE, 0.0, True),
    "table4": (projection_coefficient(), OMITTED_EFFECT, True),
}
_SHORTER, _LONGER = np.array(list(combinations(range(len(HORIZONS)), 2))).T
_NOISE = 1.0  # of the shortest horizon's forecast, in standard deviations of the outcome


def simulate(*, first: int, stop: int, seed: int) -> pd.DataFrame:
    designs = list(product([*_TABLES, "equal_losses", "noisy_first"], SAMPLE_SIZES))
    found = np.empty((stop - first, len(designs), 2, len(BLOCK_LENGTHS)))
    for row, replication in enumerate(range(first, stop)):
        for column, (design, dates) in enumerate(designs):
            generator = stream(seed, "optimality", design, dates, replication)
            run = _mincer_zarnowitz if design in _TABLES else _monotonicity
            found[row, column] = run(generator, design, dates)
    keys = [(*design, length) for design in designs for length in BLOCK_LENGTHS]
    table = pd.DataFrame(keys, columns=["design", "P", "block_length"]).astype(
        {"design": "category"}
    )
    table = table.iloc[np.tile(table.index, stop - first)]
    return table.assign(statistic=found[:, :, 0].ravel(), draw=found[:, :, 1].ravel())


def _mincer_zarnowitz(generator: np.random.Generator, design: str, dates: int) -> np.ndarray:
    believed, effect, augmented = _TABLES[design]
    sample = ar_sample(generator, dates, believed=believed, effect=effect)
    counts = [block_counts(block_starts(generator, dates, n, 1), dates, n) for n in BLOCK_LENGTHS]
    fits = fit_arrays(
        sample.observed[None],
        sample.values.reshape(dates, -1).T,
        sample.regressor.T.repeat(len(LEVELS), axis=0)[:, None][:, : int(augmented)],
        np.tile(LEVELS, len(HORIZONS)),
        np.hstack(counts),
    )
    terms, draws = contributions(fits, dates, dates)  # every block length divides the sample
    return np.array([np.full(len(BLOCK_LENGTHS), terms.sum()), draws.sum(axis=1)])


def _monotonicity(generator: np.random.Generator, design: str, dates: int) -> np.ndarray:
    """The paper has no simulation of this test, so these two designs are ours."""
    sample = ar_sample(generator, dates)
    if (
        design == "equal_losses"
    ):  # the edge of the null: one forecast, with like noise at each horizon
        values = sample.values[:, -1:] + 0.5 * generator.standard_normal((dates, len(HORIZONS), 1))
    else:
        values = sample.values.copy()
        values[:, 0] += _NOISE * generator.standard_normal((dates, 1))
    losses = quantile_loss(sample.observed[:, None, None], values, LEVELS)
    gaps = (losses[:, _LONGER] - losses[:, _SHORTER]).reshape(dates, -1)
    found = np.empty((2, len(BLOCK_LENGTHS)))
    for column, length in enumerate(BLOCK_LENGTHS):
        # Moment selection makes a sample's draws its own, so they cannot be pooled.
        _, terms, draws = pair_terms(gaps, block_starts(generator, dates, length, 99), length)
        found[:, column] = terms.sum(), np.sort(draws.sum(axis=1))[-5]
    return found
