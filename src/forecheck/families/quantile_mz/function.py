"""The quantile Mincer-Zarnowitz test of Fosten, Gutknecht and Pohle (2023)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts, describe
from forecheck.core.frames import Frame, numeric_frame
from forecheck.core.panel import balanced_panel
from forecheck.core.result import Result, bootstrap_critical_values, bootstrap_pvalue
from forecheck.families.shared.blocks import MIN_DATES, choose_blocks
from forecheck.families.shared.mz_regressions import Regressions, fit_cells
from forecheck.numerics.bootstrap.step_down import step_down_pvalues
from forecheck.numerics.quantile.bootstrap import Resampled


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class QuantileMZResult(Result):
    """`cell_draws[draw, cell]` adds up to `draws`, and over any subset of cells to its test."""

    cell_draws: np.ndarray

    def _findings(self) -> list[str]:
        if len(self.cells) == 1 or self.statistic == 0:
            return []
        cell = self.cells.astype(object).loc[self.cells["contribution"].idxmax()]
        share = cell["contribution"] / self.statistic
        return [
            f"Largest contribution: {describe(cell)} ({share:.0%}), "
            f"with intercept {cell['intercept']:.3g} and slope {cell['slope']:.3g}."
        ]


def quantile_mz(
    forecasts: Forecasts,
    regressors: Frame | None = None,
    draws: int = 1000,
    block_length: int | None = None,
    seed: int = 0,
    *,
    threads: int | None = None,
    block_starts: ArrayLike | None = None,
    delay: int | None = None,
) -> QuantileMZResult:
    """Test that quantile forecasts are calibrated at all their horizons, levels and series.

    Each cell regresses the outcome on (1, forecast) at its level. Over P dates,

        U = P sum over cells of [intercept^2 + (slope - 1)^2].

    `regressors`, a frame indexed by date, join every regression with their values at the origin,
    and their squared coefficients join U: the augmented test. A moving block bootstrap gives the
    p-value, (1 + draws at least U) / (1 + draws). `block_starts[draw, block]`, counted from zero,
    replaces the random blocks. A date counts only if its outcome and all its forecasts are there.

    The default `block_length` is P^(1/3) or twice the longest overlap, for which `delay` counts.

    U depends on the outcome's units; `autocalibration` does not.
    Fosten, Gutknecht and Pohle (2023), "Testing Quantile Forecast Optimality", sections 3 and 4.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> too_high = fc.Forecasts.from_arrays(signal + noise, signal + 1, levels=[0.5])
    >>> fc.quantile_mz(too_high, draws=199).pvalue
    0.005
    """
    extra = None if regressors is None else numeric_frame(regressors, "regressors")
    needed = MIN_DATES + (0 if extra is None else 2 * extra.shape[1])
    panel = balanced_panel(checked_forecasts(forecasts, delay), Kind.QUANTILE, min_dates=needed)
    blocks = choose_blocks(panel, len(panel.cells), draws, block_length, seed, block_starts)
    return mz_result(fit_cells(panel, blocks, extra, threads))


def contributions(fits: Resampled, dates: int, resampled: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's term of U in the sample, [cell], and in the resamples, [draw, cell]."""
    return (
        dates * np.square(fits.coefficients).sum(axis=1),
        resampled * np.einsum("ckd,ckd->dc", fits.deviations, fits.deviations),
    )


def mz_result(regressions: Regressions) -> QuantileMZResult:
    panel, blocks, extra = regressions.panel, regressions.blocks, regressions.extra_names
    terms, cell_draws = contributions(regressions.fits, len(panel.dates), blocks.resampled)
    statistic, draws = float(terms.sum()), cell_draws.sum(axis=1)
    null = "the forecasts are calibrated: every regression has intercept 0 and slope 1"
    return QuantileMZResult(
        test="augmented_mz" if extra else "quantile_mz",
        title=f"{'Augmented quantile' if extra else 'Quantile'} Mincer-Zarnowitz test",
        null=f"{null}, and {', '.join(extra)} at the origin add nothing." if extra else f"{null}.",
        statistic=statistic,
        pvalue=float(bootstrap_pvalue(statistic, draws)),
        critical_values=bootstrap_critical_values(draws),
        nobs=len(panel.dates),
        dropped=panel.dropped,
        series=panel.series,
        model=panel.model,
        cells=regressions.coefficient_table().assign(
            **({} if extra else regressions.sizes()),
            contribution=terms,
            pvalue=bootstrap_pvalue(terms, cell_draws),
            adjusted_pvalue=step_down_pvalues(terms, cell_draws),
        ),
        draws=draws,
        cell_draws=cell_draws,
        settings=blocks.settings,
        notes=regressions.notes,
    )
