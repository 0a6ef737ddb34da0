"""Whether point forecasts are unbiased, with errors that nothing known could have predicted."""

from functools import partial

import numpy as np
from scipy.special import chdtrc

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.frames import Frame
from forecheck.core.result import Result
from forecheck.families.shared.instruments import (
    InstrumentedErrors,
    Instruments,
    orthonormal,
    variables,
)
from forecheck.families.shared.overidentification import (
    CellTest,
    bandwidth_and_share,
    cautions,
    run_cells,
)
from forecheck.numerics.gmm.asymmetry import symmetry_scores
from forecheck.numerics.gmm.two_step import SINGULAR


def squared_loss(
    forecasts: Forecasts, *, regressors: Frame | None = None, delay: int | None = None
) -> Result:
    """Test E[v e] = 0 for the error e and v = (1, forecast, last known error, regressors).

    This is the test of `flexible_loss` at α = 1/2, with the covariance taken under that null. The
    paper's covariance, at the estimated α, rejects too often at the small levels that a verdict
    over many series needs. Where there are no means, medians are tested on the signs of
    their errors. The moments are those of Elliott, Komunjer and Timmermann (2005).

    In `cells`, `bias` is the mean of forecast less outcome, and `bias_pvalue` tests it alone.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1)
    >>> result = fc.squared_loss(too_high)
    >>> result.pvalue < 0.001, float(result.cells["bias"].round()[0])
    (True, 1.0)
    """
    forecasts = checked_forecasts(forecasts, delay)
    extra = [] if regressors is None else variables(regressors, "regressors")
    instruments = Instruments(["forecast", "error", *extra], may_difference=not extra)
    test = partial(_test_cell, power=2 if Kind.MEAN in forecasts.kinds else 1)
    return Result(
        test="squared_loss",
        title="Rationality under symmetric loss",
        null="the errors are unbiased, and nothing known at the origin predicts them.",
        settings={"delay": delay},
        **run_cells(forecasts, test, instruments, []).fields,
    )


def _test_cell(sample: InstrumentedErrors, *, power: int) -> CellTest:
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
