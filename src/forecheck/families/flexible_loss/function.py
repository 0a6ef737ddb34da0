"""Rationality under a loss function of unknown asymmetry (Elliott, Komunjer and Timmermann)."""

from dataclasses import dataclass
from functools import partial
from numbers import Integral

import numpy as np
from scipy.special import chdtrc

from forecheck.core.errors import ForecheckError, require_choice
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.notes import Note
from forecheck.core.result import Result, show_pvalue
from forecheck.families.shared.instruments import (
    InstrumentedErrors,
    Instruments,
    Wanted,
    orthonormal,
    variables,
)
from forecheck.families.shared.overidentification import (
    CellTest,
    bandwidth_and_share,
    cautions,
    require_bandwidth,
    run_cells,
)
from forecheck.numerics.gmm.asymmetry import (
    MAX_ROUNDS,
    NO_FIXED_POINT,
    SINGULAR_COVARIANCE,
    estimate_asymmetry,
    symmetry_scores,
)
from forecheck.numerics.gmm.two_step import SINGULAR

POWERS = {"lin-lin": 1, "quad-quad": 2}
PAPER_SETS = {1: [], 2: ["error"], 3: ["outcome"], 4: ["error", "outcome"]}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FlexibleLossResult(Result):
    """The further fields are those of the headline's cell. `cells` has them for every cell."""

    asymmetry: float
    standard_error: float
    symmetry_statistic: float
    symmetry_pvalue: float
    symmetric_j: float
    symmetric_j_pvalue: float

    def _findings(self) -> list[str]:
        return [
            f"Asymmetry {self.asymmetry:.3f} (standard error {self.standard_error:.3f}); "
            "above 0.5, forecasting too low costs more than forecasting too high. "
            f"Test of symmetry: p-value {show_pvalue(self.symmetry_pvalue)}.",
            f"With symmetry imposed, J is {self.symmetric_j:.4g}, "
            f"p-value {show_pvalue(self.symmetric_j_pvalue)}.",
        ]


def flexible_loss(
    forecasts: Forecasts,
    *,
    loss: str | None = None,
    instruments: Wanted | int | None = None,
    delay: int | None = None,
    bandwidth: float | None = None,
) -> FlexibleLossResult:
    """Test whether point forecasts are rational under some asymmetry α of the loss.

    With the error e = outcome - forecast, the loss is (α + (1 - 2α) 1(e < 0)) |e|^p. So α weighs
    outcomes above the forecast, and the forecast is the α-quantile (p = 1) or α-expectile (p = 2).
    Rationality means E[v (1(e < 0) - α) |e|^(p-1)] = 0 for instruments v known at the origin.
    α is estimated by iterated GMM, and the headline J is χ² with one degree of freedom fewer than
    there are instruments. Each series and horizon is tested on its own dates, and the headline
    p-value is Bonferroni's.

    loss: "lin-lin" (p = 1) or "quad-quad" (p = 2). By default lin-lin for forecasts that have a
        quantile level, and otherwise quad-quad, which includes squared error.
    instruments: besides the constant, any of "forecast", the last known "outcome" and "error",
        "change" (forecast less that outcome) and frames indexed by the date on which their values
        were known. Or 1, 2, 3 or 4 for the paper's sets: nothing, error, outcome, both.
        By default the forecast and the error, differenced if they look like a random walk.
    delay: periods from a date until its outcome is known; see `Forecasts`.
    bandwidth: of the Bartlett covariance; 1 is the paper's. The default allows for overlap.

    Elliott, Komunjer and Timmermann (2005), "Estimation and testing of forecast rationality
    under flexible loss", Review of Economic Studies 72.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1)
    >>> round(fc.flexible_loss(too_high).asymmetry, 1)  # too low costs more
    0.9
    """
    forecasts = checked_forecasts(forecasts, delay)
    if loss is None:
        loss = "quad-quad" if Kind.MEAN in forecasts.kinds else "lin-lin"
    require_choice("loss", loss, POWERS)
    require_bandwidth(bandwidth)
    chosen = _instruments(instruments)
    test = partial(_test_cell, power=POWERS[loss], bandwidth=bandwidth)
    verdict = run_cells(forecasts, test, chosen, [])
    headline = verdict.tests[verdict.headline]
    return FlexibleLossResult(
        test="flexible_loss",
        title=f"Rationality under {loss} loss of unknown asymmetry",
        null=f"the forecasts minimise expected {loss} loss, for some constant asymmetry.",
        settings={
            "loss": loss,
            "instruments": headline.fit,
            "delay": delay,
            "bandwidth": bandwidth,
        },
        **verdict.fields,
        **headline.columns,
    )


def _instruments(given: Wanted | int | None) -> Instruments:
    if given is None:
        return Instruments(["forecast", "error"], may_difference=True)
    if isinstance(given, Integral):
        if isinstance(given, bool) or given not in PAPER_SETS:
            raise ForecheckError(f"The paper's instrument sets are 1, 2, 3 and 4, not {given!r}.")
        given = PAPER_SETS[int(given)]
    return Instruments(variables(given, "instruments"))


def _test_cell(sample: InstrumentedErrors, *, power: int, bandwidth: float | None) -> CellTest:
    width, share = bandwidth_and_share(sample, bandwidth)
    # Neither scaling changes the fixed point; both keep the covariance well conditioned.
    errors, instruments = (
        sample.errors / np.abs(sample.errors).mean(),
        orthonormal(sample.instruments),
    )
    alpha, error, j, status = estimate_asymmetry(errors, instruments, power, width)
    if status == SINGULAR_COVARIANCE:
        raise ForecheckError(SINGULAR)
    if status == NO_FIXED_POINT:
        raise ForecheckError(f"The asymmetry did not converge in {MAX_ROUNDS} rounds of GMM.")
    error, j = error / np.sqrt(share), j * share
    if width > 1:
        # With lags, the paper's tests at the estimated covariance reject up to 30% at 5%.
        t, symmetric_j = symmetry_scores(errors, instruments, power, width)
        t, symmetric_j = t * np.sqrt(share), symmetric_j * share
    else:
        t = (alpha - 0.5) / error
        symmetric_j = j + t**2
    notes = cautions(sample, counts_signs=power == 1)
    if not 0 < alpha < 1:
        text = "The asymmetry is estimated outside (0, 1), where no loss function lies."
        notes.append(Note(text, "outside_range"))
    columns = {
        "asymmetry": alpha,
        "standard_error": error,
        "symmetry_statistic": t,
        "symmetry_pvalue": chdtrc(1, t**2),
        "symmetric_j": symmetric_j,
        "symmetric_j_pvalue": chdtrc(len(instruments), symmetric_j),
    }
    numbers = {name: float(value) for name, value in columns.items()}
    return CellTest(j, len(instruments) - 1, numbers, notes, sample.names)
