"""Compile the kernels of the bounds and of the backtests before jobs fan out."""

import numpy as np

from forecheck.families.backtest.dynamic_quantile import dynamic_quantile
from forecheck.families.horizon_bounds.orthogonality import basis_with_constant
from forecheck.families.horizon_bounds.wolak import inequalities
from forecheck.families.recalibration.isotonic import isotonic_quantiles
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.long_run_variance import long_run_covariance


def warm_up() -> None:
    rng = stream(0, "warm up")
    noise = rng.standard_normal((2, 20))
    basis_with_constant(noise.T)
    long_run_covariance(noise, 2.0, False)
    inequalities(noise.T, 1).pvalue(noise.T)
    dynamic_quantile(noise > 0, noise, 0.5, 2, rng)
    isotonic_quantiles(np.sort(noise[0]), noise[1], 0.5)
