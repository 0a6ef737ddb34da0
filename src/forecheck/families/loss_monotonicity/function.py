"""The test that quantile loss does not fall with the horizon."""

from itertools import combinations

import numpy as np

from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import Forecasts, Kind, checked_forecasts
from forecheck.core.notes import Note
from forecheck.core.panel import Panel, balanced_panel
from forecheck.core.result import Result, bootstrap_critical_values, bootstrap_pvalue
from forecheck.families.ranges import MONOTONICITY
from forecheck.families.shared.blocks import MIN_DATES, choose_blocks, sample_notes
from forecheck.numerics.bootstrap.resampling import block_moments, block_sums
from forecheck.numerics.long_run_variance import long_run_variances
from forecheck.numerics.quantile.loss import quantile_loss
from forecheck.numerics.threads import thread_map

_PAIRS_AT_ONCE = 64  # bounds the memory


def loss_monotonicity(
    forecasts: Forecasts,
    *,
    draws: int = 1000,
    block_length: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    delay: int | None = None,
) -> Result:
    """Test that expected quantile loss never falls as the horizon grows, in any series or level.

    For each pair of horizons, m is the mean of loss(longer) - loss(shorter), which is at least zero
    for optimal forecasts, and s is its Bartlett long-run deviation. Over P dates,

        U = sum over pairs of min(0, sqrt(P) m / s)^2.

    The block bootstrap studentises each draw, and keeps only the pairs with
    m / s <= sqrt(2 ln ln P / P) (generalised moment selection). `cells` has a row for each pair.
    Fosten, Gutknecht and Pohle (2023), Appendix C.

    >>> import forecheck as fc, numpy as np
    >>> signal, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> values = np.column_stack([np.zeros(300), signal])  # the later forecast knows less
    >>> forecasts = fc.Forecasts.from_arrays(signal + noise, values, levels=[0.5])
    >>> fc.loss_monotonicity(forecasts, draws=199).pvalue
    0.005
    """
    panel = balanced_panel(checked_forecasts(forecasts, delay), Kind.QUANTILE, min_dates=MIN_DATES)
    shorter, longer = _pairs(panel)
    blocks = choose_blocks(panel, len(shorter), draws, block_length, seed)
    losses = quantile_loss(panel.observed, panel.values, panel.cells["level"].to_numpy())

    def test_some(first: int) -> tuple[np.ndarray, ...]:
        chosen = slice(first, first + _PAIRS_AT_ONCE)
        gaps = losses[:, longer[chosen]] - losses[:, shorter[chosen]]
        return gaps.mean(axis=0), *pair_terms(gaps, blocks.starts, blocks.length)

    pieces = thread_map(test_some, range(0, len(shorter), _PAIRS_AT_ONCE), threads)
    gap, ratio, terms, pair_draws = (np.concatenate(p, axis=-1) for p in zip(*pieces, strict=True))
    statistic, total_draws = float(terms.sum()), pair_draws.sum(axis=1)
    notes = sample_notes(panel, blocks, MONOTONICITY)
    if constant := int(np.isnan(ratio).sum()):
        text = f"In {constant} of {len(ratio)} pairs of horizons the gap in loss never varies"
        notes += (Note(f"{text}, so they cannot be tested and are left out.", "constant_gap"),)
    cells = panel.cells.iloc[shorter].reset_index(drop=True)
    return Result(
        test="loss_monotonicity",
        title="Test of loss monotonicity across horizons",
        null="expected quantile loss does not fall as the horizon grows.",
        statistic=statistic,
        pvalue=float(bootstrap_pvalue(statistic, total_draws)),
        critical_values=bootstrap_critical_values(total_draws),
        nobs=len(panel.dates),
        dropped=panel.dropped,
        series=panel.series,
        model=panel.model,
        cells=cells.assign(
            longer_horizon=panel.cells["horizon"].to_numpy()[longer],
            loss_gap=gap,
            t_ratio=ratio,
            contribution=terms,
            pvalue=bootstrap_pvalue(terms, pair_draws),
        ),
        draws=total_draws,
        settings=blocks.settings,
        notes=notes,
    )


def pair_terms(
    gaps: np.ndarray, starts: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From `gaps[date, pair]`: the t ratios, the terms of U, and those of the draws."""
    dates, mean = len(gaps), gaps.mean(axis=0)
    variance = long_run_variances(gaps, length)
    varies = variance > 1e-16 * np.square(gaps).mean(axis=0)
    variance = np.where(varies, variance, np.inf)
    ratio = mean * np.sqrt(dates / variance)
    binding = varies & (ratio <= np.sqrt(2 * np.log(np.log(dates))))

    sums = np.ascontiguousarray(block_sums(gaps - mean, length))
    shift, spread = block_moments(sums, starts)
    # A resample of identical blocks has no variance of its own; it takes the sample's.
    spread = np.where(spread > 1e-12 * length * variance, spread, length * variance)
    draws = np.minimum(shift, 0) ** 2 * starts.shape[1] / spread * binding
    return np.where(varies, ratio, np.nan), np.minimum(ratio, 0) ** 2, draws


def _pairs(panel: Panel) -> tuple[np.ndarray, np.ndarray]:
    """The cells of the shorter and the longer horizon of every pair."""
    pairs: list[tuple[int, int]] = []
    for (series, _), cells in panel.cells.groupby(["series", "level"]):
        outcomes = panel.observed[:, cells.index]
        if not np.allclose(outcomes, outcomes[:, :1], rtol=1e-6, atol=0):
            raise ForecheckError(
                f"The outcomes of {series!r} differ by horizon, as cumulative returns do, so "
                "their losses cannot be compared across horizons.",
                code="cumulative_outcomes",
            )
        pairs += combinations(cells.index, 2)
    if not pairs:
        raise ForecheckError("Loss monotonicity needs at least two horizons at the same level.")
    shorter, longer = np.array(pairs).T
    return shorter, longer
