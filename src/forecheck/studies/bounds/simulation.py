"""The design of Tables 1 and 2: an AR(1) outcome, forecast well or badly."""

import math
from collections import Counter
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from forecheck.core.errors import ForecheckError
from forecheck.families.horizon_bounds.subtests import (
    COMBINATIONS,
    HEADLINE,
    SUBTESTS,
    ByHorizon,
    Subtest,
    usual_lags,
)
from forecheck.families.horizon_bounds.wolak import Inequalities
from forecheck.numerics.bootstrap.streams import stream

_DATES, _SIZE, _LONGEST = 100, 0.1, 8
_MEAN, _PERSISTENCE, _DEVIATION = 0.75, 0.5, 0.5**0.5
_MEASUREMENT_ERRORS = {"high": 1.0, "med": 0.65, "zero": 0.0}  # in standard deviations of y
_MOST_DRAWS = 1000
# The sizes at which each bound's p-value decides something: alone, or in a combination.
_SIZES = {
    test: (_SIZE, *(_SIZE / len(group.members) for group in COMBINATIONS if test in group.members))
    for test in SUBTESTS
}


def count_rejections(first: int, stop: int, seed: int) -> pd.DataFrame:
    """For each design and test: the `runs` that gave a p-value, `rejections`, and `failures`."""
    counts: dict[str, Counter[tuple[str, int, str, str]]] = {
        name: Counter() for name in ("runs", "rejections", "failures")
    }
    for replication in range(first, stop):
        rng = stream(seed, "bounds", replication)
        outcomes, panels = draw(rng)
        normals = rng.standard_normal((_MOST_DRAWS, 2 * _LONGEST))
        for (panel, values), horizons in product(panels.items(), (4, _LONGEST)):
            # The paper drops the regressions that over-reject after Table 1.
            tests = [test for test in SUBTESTS if panel == "size" or test in HEADLINE.members]
            pvalues: dict[Subtest, float] = {}
            by_column = np.asfortranarray(values[:, :horizons])  # numpy is slow on short rows
            for error, observed in outcomes.items():
                sample = ByHorizon(
                    observed,
                    by_column,
                    np.arange(1, horizons + 1),
                    usual_lags(_DATES),
                    as_published=True,
                )
                for test in tests:
                    if test.needs_outcomes or test not in pvalues:
                        pvalues[test] = _pvalue(sample, test, normals)
                named = {test.label: pvalue for test, pvalue in pvalues.items()}
                named |= {group.label: group.test(pvalues).pvalue for group in COMBINATIONS}
                for name, pvalue in named.items():
                    cell = panel, horizons, error, name
                    counts["failures" if math.isnan(pvalue) else "runs"][cell] += 1
                    counts["rejections"][cell] += pvalue <= _SIZE
    return pd.DataFrame(
        [(*cell, *(count[cell] for count in counts.values())) for cell in counts["rejections"]],
        columns=["panel", "H", "meas_error", "test", *counts],
    )


def draw(rng: np.random.Generator) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The outcome as measured with each error, and each panel's forecasts [date, horizon]."""
    lead_in = _LONGEST + 1
    path = _DEVIATION * rng.standard_normal(lead_in + _DATES)
    for date in range(1, len(path)):
        path[date] = _PERSISTENCE * path[date - 1] + (1 - _PERSISTENCE**2) ** 0.5 * path[date]
    horizon = np.arange(1, lead_in + 1)
    ideal = _MEAN + _PERSISTENCE**horizon * path[lead_in + np.arange(_DATES)[:, None] - horizon]
    optimal, stale, horizon = ideal[:, :-1], ideal[:, 1:], horizon[:-1]
    noise = 0.65 * _DEVIATION * rng.standard_normal(optimal.shape)
    error = _DEVIATION * rng.standard_normal(_DATES)
    panels = {
        "size": optimal,
        "A": optimal + noise,
        # The paper's text has H for 8 here, but its tables use these scales for H = 4 too.
        "B": optimal + noise * 2 * (horizon - 1) / (_LONGEST - 1),
        "C": optimal + noise * 2 * (_LONGEST - horizon) / (_LONGEST - 1),
        "D": 0.5 * optimal + 0.5 * stale,
        "E": 1.5 * optimal - 0.5 * stale,
    }
    truth = _MEAN + path[lead_in:]
    return {name: truth + size * error for name, size in _MEASUREMENT_ERRORS.items()}, panels


def _pvalue(sample: ByHorizon, test: Subtest, normals: np.ndarray) -> float:
    try:
        return test.test(sample, partial(_decide, test, normals)).pvalue
    except ForecheckError:
        return np.nan


def _decide(test: Subtest, normals: np.ndarray, found: Inequalities, _: float | None) -> float:
    return found.pvalue_for_decisions(normals, _SIZES[test])
