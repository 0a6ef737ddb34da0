"""Whether point forecasts are unbiased, with errors that nothing known could have predicted."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from forecheck.errors import ForecheckError
from forecheck.evaluation.instruments import Instruments, Sample, orthonormal, variables
from forecheck.evaluation.overidentification import (
    CellTest,
    bandwidth_and_share,
    cautions,
    run_cells,
)
from forecheck.forecasts import Forecasts
from forecheck.numerics.gmm import SINGULAR
from forecheck.numerics.gmm_asymmetry import symmetry_scores
from forecheck.results import Result


def squared_loss(
    forecasts: Forecasts, *, regressors: pd.DataFrame | None = None, delay: int | None = None
) -> Result:
    """Test E[v e] = 0 for the error e and v = (1, forecast, last known error, regressors).

    This is the test of `flexible_loss` at α = 1/2, with the covariance taken under that null. The
    paper's covariance, at the estimated α, rejects too often at the small levels that a verdict
    over many series needs. Forecasts of a median are tested on the signs of their errors.

    In `cells`, `bias` is the mean of forecast less outcome, and `bias_pvalue` tests it alone.
    """
    extra = [] if regressors is None else variables(regressors, "regressors")
    instruments = Instruments(["forecast", "error", *extra], may_difference=not extra)
    test = partial(_test_cell, power=1 if forecasts.levels else 2)
    return Result(
        test="squared_loss",
        title="Rationality under symmetric loss",
        null="the errors are unbiased, and nothing known at the origin predicts them.",
        settings={"delay": delay},
        **run_cells(forecasts, test, instruments, [], delay).fields,
    )


def _test_cell(sample: Sample, *, power: int) -> CellTest:
    width, share = bandwidth_and_share(sample, None)
    errors = sample.errors / np.abs(sample.errors).mean()
    instruments = orthonormal(sample.instruments)
    try:
        _, j = symmetry_scores(errors, instruments, power, width)
        t, _ = symmetry_scores(errors, instruments[:1], power, width)
    except np.linalg.LinAlgError:
        raise ForecheckError(SINGULAR) from None
    columns = {"bias": -float(sample.errors.mean()), "bias_pvalue": float(chdtrc(1, t**2 * share))}
    notes = cautions(sample, counts_signs=power == 1)
    return CellTest(float(j * share), len(instruments), columns, notes)
