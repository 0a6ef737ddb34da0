"""A test of the same null as the quantile Mincer-Zarnowitz test that is free of units."""

from dataclasses import dataclass

import numpy as np

from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts, describe
from forecheck.core.panel import balanced_panel
from forecheck.core.result import Result, bootstrap_critical_values, bootstrap_pvalue, show_pvalue
from forecheck.families.quantile_mz.function import QuantileMZResult, mz_result
from forecheck.families.shared.blocks import MIN_DATES, choose_blocks
from forecheck.families.shared.mz_regressions import Regressions, fit_cells
from forecheck.numerics.bootstrap.step_down import rank_pvalues, step_down_pvalues


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AutocalibrationResult(Result):
    """`paper` is the paper's test on the same draws."""

    distance_pvalue: float
    slope_pvalue: float
    paper: QuantileMZResult

    def _findings(self) -> list[str]:
        lines = [
            f"P-values of its parts: distance {show_pvalue(self.distance_pvalue)}, "
            f"slopes {show_pvalue(self.slope_pvalue)}. The paper's statistic is "
            f"{self.paper.statistic:.6g}, with p-value {show_pvalue(self.paper.pvalue)}."
        ]
        failing = self.cells[self.cells["adjusted_pvalue"] <= 0.05]
        if len(failing):
            worst = failing.astype(object).loc[failing["contribution"].idxmax()]
            lines.append(
                f"{len(failing)} of {len(self.cells)} cells fail at a family-wise 5%, "
                f"most of all {describe(worst)}."
            )
        return lines


def autocalibration(
    forecasts: Forecasts,
    *,
    draws: int = 1000,
    block_length: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    delay: int | None = None,
) -> AutocalibrationResult:
    """Test that quantile forecasts are calibrated, whatever the outcome's units and origin.

    From each cell's Mincer-Zarnowitz line, with intercept a and slope b,

        D = sum over cells of mean_t (a + (b - 1) forecast_t)^2 / var(outcome - forecast),
        S = sum over cells of (b - 1)^2.

    D and S are each ranked among the sample and its block-bootstrap draws. The statistic is minus
    the log of the smaller of their p-values, and is itself ranked among those of the draws.

    In `cells`, `contribution` is P times the cell's term of D, `bias` is the mean of forecast minus
    fitted quantile (positive: too high), and `adjusted_pvalue` is Romano and Wolf's step-down
    p-value. This test is forecheck's own, on the regressions of Fosten, Gutknecht and Pohle (2023).

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> result = fc.autocalibration(too_high)
    >>> result.pvalue < 0.01, float(result.cells["bias"].round()[0])
    (True, 1.0)
    """
    panel = balanced_panel(checked_forecasts(forecasts, delay), Kind.QUANTILE, min_dates=MIN_DATES)
    blocks = choose_blocks(panel, len(panel.cells), draws, block_length, seed)
    return _result(fit_cells(panel, blocks, None, threads))


def _result(regressions: Regressions) -> AutocalibrationResult:
    panel, fits = regressions.panel, regressions.fits
    # [sample then draws, cell], each scaled by the root of its own length
    intercept, slope = (
        np.vstack(
            [
                np.sqrt(len(panel.dates)) * fits.coefficients[:, k],
                np.sqrt(regressions.blocks.resampled) * fits.deviations[:, k].T,
            ]
        )
        for k in (0, 1)
    )
    shift = intercept + slope * panel.values.mean(axis=0)
    distance = shift**2 + slope**2 * panel.values.var(axis=0)
    distance /= _error_variance(panel.observed - panel.values)
    distance_pvalues = rank_pvalues(distance.sum(axis=1))
    slope_pvalues = rank_pvalues(np.square(slope).sum(axis=1))
    evidence = np.log(1 / np.minimum(distance_pvalues, slope_pvalues))
    paper = mz_result(regressions)
    return AutocalibrationResult(
        test="autocalibration",
        title="Unit-free test of autocalibration",
        null=paper.null,
        statistic=float(evidence[0]),
        statistic_is="minus the log of the smaller p-value of its two parts",
        pvalue=float(bootstrap_pvalue(evidence[0], evidence[1:])),
        critical_values=bootstrap_critical_values(evidence[1:]),
        nobs=paper.nobs,
        dropped=paper.dropped,
        series=paper.series,
        model=paper.model,
        cells=regressions.coefficient_table().assign(
            **regressions.sizes(),
            contribution=distance[0],
            pvalue=bootstrap_pvalue(distance[0], distance[1:]),
            adjusted_pvalue=step_down_pvalues(distance[0], distance[1:]),
        ),
        draws=evidence[1:],
        settings=paper.settings,
        notes=paper.notes,
        distance_pvalue=float(distance_pvalues[0]),
        slope_pvalue=float(slope_pvalues[0]),
        paper=paper,
    )


def _error_variance(errors: np.ndarray) -> np.ndarray:
    """A constant error has no variance; its square then gives the scale."""
    variance, square = errors.var(axis=0), np.square(errors).mean(axis=0)
    return np.where(variance > 1e-20 * square, variance, np.where(square > 0, square, 1))
