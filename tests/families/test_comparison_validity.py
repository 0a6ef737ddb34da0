"""Size and power in few runs. benchmarks/comparison_validity.py has them in many."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import binom

from benchmarks import comparison_designs as d

CASES = {  # the design, its level, its runs, and a clear fault
    "long overlap": (partial(d.two_models, dates=120, steps=24), 0.05, 400, {"size": 8}, 0.2),
    "short sample": (partial(d.two_models, dates=40, steps=1), 0.05, 400, {"size": 3}, 0.8),
    "set": (
        partial(d.confidence_set, dates=120, horizons=8, models=10),
        0.1,
        200,
        {"size": 2},
        0.5,
    ),
    "ragged": (partial(d.panel_pair, ragged=True, series=2), 0.05, 20, {"size": 2}, 0.8),
    "lead": (partial(d.lead, steps=4), 0.05, 400, {"size": 4}, 0.4),
    "one model": (partial(d.one_model, steps=1), 0.05, 30, {"bias": 1}, 0.8),
    "shortfall": (partial(d.shortfall, days=250, freedom=3), 0.05, 200, {"scale": 0.6}, 0.6),
    "ranks": (partial(d.ranks, dates=120, steps=12), 0.05, 400, {"width": 0.5}, 0.8),
    "moments": (
        partial(d.ranks, dates=480, steps=4, method="knueppel"),
        0.05,
        200,
        {"width": 1.4},
        0.7,
    ),
    "counts": (partial(d.sample_quantiles, counts=True, horizons=1), 0.05, 20, {"noise": 2}, 0.8),
}


@pytest.mark.parametrize("case", CASES)
def test_size_and_power(case):
    design, level, runs, fault, power = CASES[case]
    rng = np.random.default_rng(0)
    assert sum(design(rng) for _ in range(runs)) <= binom.isf(0.01, runs, 1.25 * level)
    assert np.mean([design(rng, **fault) for _ in range(runs // 4)]) >= power
