"""Our own designs: where the published test fails, and where the repaired one has its limits.

The published tables treat both models alike, so the errors of smoothing cancel between them.
Here one model covers too often and the other too rarely, by the same amount.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from forecheck.families.coverage.bootstrap import (
    LossDifferences,
    default_block_length,
    loss_statistics,
    standard_errors,
    two_sided_pvalues,
)
from forecheck.families.coverage.coverage_errors import (
    CoverageErrors,
    published_errors,
    repaired_errors,
)
from forecheck.families.coverage.linear_models import LinearQuantileModel, RegressionData
from forecheck.families.coverage.neighbours import Neighbourhood
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.coverage.simulation import predictor_paths

_SIZES = (120, 480)
_PUBLISHED_BLOCK_LENGTH = 2


@dataclass(frozen=True)
class Design:
    """y = X'slopes + e, with known quantiles. The test conditions on the first `seen` of the X."""

    slopes: tuple[float, ...]
    seen: int
    level: float = 0.2
    coverages: tuple[float, float] = (0.3, 0.1)
    horizon: int = 1

    def draw(
        self, generator: np.random.Generator, dates: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The outcomes, both models' quantiles [date, model], and the conditioning variables."""
        x = predictor_paths(generator, dates, len(self.slopes))
        shocks = generator.standard_normal(dates + self.horizon - 1)
        noise = np.convolve(shocks, np.full(self.horizon, self.horizon**-0.5), "valid")
        mean = x @ np.array(self.slopes)
        return mean + noise, mean[:, None] + ndtri(self.coverages), x[:, : self.seen]


DESIGNS = {
    "noise": Design((0, 0), 2),
    "two_predictors": Design((1, 1), 2),
    "three_predictors": Design((1, 1, 1), 3),
    "unseen_predictor": Design((1, 1), 1),
    "first_is_better": Design((2, 2), 2, level=0.1, coverages=(0.1, 0.03)),
    "overlapping": Design((1, 1), 2, horizon=4),
}


def simulate(*, first: int, stop: int, seed: int) -> pd.DataFrame:
    """A row for each replication, design, number of evaluation dates and mode."""
    rows: list[tuple[object, ...]] = []
    for replication in range(first, stop):
        for dates in _SIZES:
            generator = stream(seed, "coverage stress", dates, replication)
            for name, design in DESIGNS.items():
                rows += [(name, dates, *test) for test in _known(design, generator, dates)]
            rows += [(name, dates, "repaired", *test) for name, *test in _fitted(generator, dates)]
            rows.append(("persistent", dates, "repaired", *_persistent(generator, dates)))
    columns = {"design": "str", "P": "int16", "mode": "str", "statistic": "f4", "pvalue": "f4"}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _known(
    design: Design, generator: np.random.Generator, dates: int
) -> Iterator[tuple[str, float, float]]:
    y, quantiles, x = design.draw(generator, dates)
    hits, nominal = y[:, None] <= quantiles, np.array(design.level)
    if design.horizon == 1:
        near = Neighbourhood(x)
        errors = published_errors(near, hits, near.distribution(y[:, None], quantiles), nominal)
        yield "published", *_test(errors, _PUBLISHED_BLOCK_LENGTH)
    errors = repaired_errors(Neighbourhood(x, design.horizon), hits, nominal)
    yield "repaired", *_test(errors, default_block_length(dates, design.horizon))


def _fitted(generator: np.random.Generator, dates: int) -> Iterator[tuple[str, float, float]]:
    """The source's first design at level 0.2, with and without the correction for estimation."""
    x = predictor_paths(generator, 2 * dates, 2)
    y = x.sum(axis=1, keepdims=True) + generator.standard_normal((2 * dates, 1))
    near = Neighbourhood(x[dates:], gap=1)
    models = [
        LinearQuantileModel(
            RegressionData(y[:dates], own[:dates]),
            RegressionData(y[dates:], own[dates:]),
            np.array([(0, 0.2)]),
        ).repaired(near)
        for own in (x[:, :1], x[:, 1:])
    ]
    errors = CoverageErrors.side_by_side([errors for errors, _ in models])
    length = default_block_length(dates, 1)
    yield "fitted", *_test(errors, length, (models[0][1] - models[1][1])[:, 0])
    yield "taken_as_given", *_test(errors, length)


def _persistent(generator: np.random.Generator, dates: int) -> tuple[float, float]:
    """A slow AR(1), a year of months ahead, given its value at the origin as by default."""
    persistence, horizon = 0.9, 12
    y, carried = predictor_paths(generator, dates + horizon, 1, persistence), persistence**horizon
    quantiles = carried * y[:dates] + np.sqrt(1 - carried**2) * ndtri((0.3, 0.1))
    near = Neighbourhood(y[:dates], horizon)
    errors = repaired_errors(near, y[horizon:] <= quantiles, np.array(0.2))
    return _test(errors, default_block_length(dates, horizon))


def _test(
    errors: CoverageErrors, block_length: int, estimation: np.ndarray | None = None
) -> tuple[float, float]:
    statistic = loss_statistics(errors.losses[:, :1] - errors.losses[:, 1:])
    terms = errors.influence[:, :1] - errors.influence[:, 1:]
    loadings = LossDifferences(statistic, terms, estimation).loadings(block_length)
    return statistic[0], two_sided_pvalues(statistic, standard_errors(loadings))[0]
