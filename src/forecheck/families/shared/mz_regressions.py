"""The Mincer-Zarnowitz quantile regression of every cell, in the sample and in each resample."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError
from forecheck.core.forecasts import describe, timed_table
from forecheck.core.histories import at_origin
from forecheck.core.notes import Note
from forecheck.core.panel import Panel
from forecheck.families.ranges import REGRESSIONS
from forecheck.families.shared.blocks import Blocks, sample_notes
from forecheck.numerics.bootstrap.resampling import block_counts
from forecheck.numerics.compiled import spares_the_compiler
from forecheck.numerics.quantile.bootstrap import Resampled, resampled_regressions
from forecheck.numerics.quantile.lines import MOST_WEIGHTS, resampled_lines
from forecheck.numerics.threads import thread_map


@dataclass(frozen=True)
class Regressions:
    """The forecast error on (1, forecast, extra regressors). The null has all coefficients 0."""

    panel: Panel
    blocks: Blocks
    extra_names: tuple[str, ...]
    fits: Resampled

    def coefficient_table(self) -> pd.DataFrame:
        intercept, slope, *extra = self.fits.coefficients.T
        named = zip(self.extra_names, extra, strict=True)
        return self.panel.cells.assign(
            intercept=intercept, slope=slope + 1, **{f"slope_{name}": z for name, z in named}
        )

    def sizes(self) -> dict[str, np.ndarray]:
        """The mean of forecast less fitted quantile, with its standard error and the slope's."""
        fits, average = self.fits, self.panel.values.mean(axis=0)
        shifts = fits.deviations[:, 0] + fits.deviations[:, 1] * average[:, None]
        scale = np.sqrt(self.blocks.resampled / len(self.panel.dates))
        return {
            "bias": -fits.coefficients[:, 0] - fits.coefficients[:, 1] * average,
            "bias_error": scale * shifts.std(axis=1),
            "slope_error": scale * fits.deviations[:, 1].std(axis=1),
        }

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        notes = list(sample_notes(self.panel, self.blocks, REGRESSIONS))
        redundant = ~self.fits.identified
        if redundant[:, 1].any():
            text = (
                f"The forecast is constant in {self._name(redundant[:, 1])}: the slope is held "
                "at 1 there, and only the intercept is tested."
            )
            notes.append(Note(text, "constant_forecast"))
        for name, where in zip(self.extra_names, redundant[:, 2:].T, strict=True):
            if where.any():
                text = f"Regressor {name!r} repeats the others in {self._name(where)}"
                notes.append(Note(f"{text}, and is left out there.", "redundant"))
        if self.fits.flat_draws.any():
            text = (
                f"In {self.fits.flat_draws.sum()} resampled fits, of "
                f"{self._name(self.fits.flat_draws > 0)}, a regressor was constant or redundant: "
                "its coefficient kept the sample's value."
            )
            notes.append(Note(text, "flat_draws"))
        return tuple(notes)

    def _name(self, chosen: np.ndarray) -> str:
        first = describe(self.panel.cells.astype(object).iloc[int(chosen.argmax())])
        return (
            f"1 cell ({first})" if chosen.sum() == 1 else f"{chosen.sum()} cells (first: {first})"
        )


def fit_cells(
    panel: Panel, blocks: Blocks, regressors: pd.DataFrame | None, threads: int | None
) -> Regressions:
    counts = block_counts(blocks.starts, len(panel.dates), blocks.length)
    levels = panel.cells["level"].to_numpy()
    places = list(zip(panel.cells["series"], panel.cells["horizon"], strict=True))
    extra = cache(partial(_extra_regressors, panel, regressors))  # looked up while others solve
    in_numpy = regressors is None and spares_the_compiler() and counts.size <= MOST_WEIGHTS
    solve = resampled_lines if in_numpy else resampled_regressions

    def fit_some(cells: range) -> Resampled:
        chosen = slice(cells.start, cells.stop)
        return fit_arrays(
            panel.observed[:, chosen].T,
            panel.values[:, chosen].T,
            np.stack([extra(*place) for place in places[chosen]]),
            levels[chosen],
            counts,
            solve,
        )

    # Small pieces keep threads evenly busy; a cell's result does not depend on its piece.
    size = 1 if in_numpy else max(1, 1_000_000 // counts.size)
    pieces = [range(first, first + size) for first in range(0, len(levels), size)]
    fits = Resampled(*map(np.concatenate, zip(*thread_map(fit_some, pieces, threads), strict=True)))
    return Regressions(panel, blocks, () if regressors is None else tuple(regressors), fits)


def fit_arrays(
    observed: np.ndarray,
    values: np.ndarray,
    extra: np.ndarray,
    levels: np.ndarray,
    counts: np.ndarray,
    solve: Callable[..., Resampled] = resampled_regressions,
) -> Resampled:
    """`observed` and `values` are [cell, date], and `extra` is [cell, regressor, date]."""
    design = np.empty((len(values), 2 + extra.shape[1], values.shape[1]))
    design[:, 0], design[:, 1], design[:, 2:] = 1, values, extra
    errors = observed - values
    fits = solve(design, errors, levels, counts)
    # With counts and ties a coefficient is often exactly zero. Rounding must not rank such fits.
    sizes = np.maximum(np.abs(design).mean(axis=2), 1e-300)
    typical = np.partition(np.abs(errors), 3 * errors.shape[1] // 4)[:, 3 * errors.shape[1] // 4]
    negligible = (1e-12 * typical + 1e-14 * sizes[:, 1])[:, None] / sizes
    fits.coefficients[np.abs(fits.coefficients) < negligible] = 0
    fits.deviations[np.abs(fits.deviations) < negligible[:, :, None]] = 0
    return fits


def _states_earlier_origins(panel: Panel, series: str, horizon: int) -> bool:
    return bool(timed_table(panel.source.select(series=series, horizon=horizon))["lead"].min() >= 1)


def _extra_regressors(
    panel: Panel, regressors: pd.DataFrame | None, series: str, horizon: int
) -> np.ndarray:
    if regressors is None:
        return np.empty((0, len(panel.dates)))
    if horizon < 1 and not _states_earlier_origins(panel, series, horizon):
        raise ForecheckError(
            f"At horizon {horizon} the regressors would be dated at or after the target, and "
            "need not be known to the forecaster. Select the horizons from 1.",
            option="regressors",
            code="regressors_too_late",
        )
    values = at_origin(panel.source, regressors, series, horizon, panel.dates)
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        raise ForecheckError(
            f"Regressor {regressors.columns[column]!r} misses "
            f"{np.isnan(values[:, column]).sum()} origins at horizon {horizon}; the first is that "
            f"of target date {show_date(panel.dates[row])}. Extend it, or leave those dates out.",
            option="regressors",
            code="regressors_missing",
        )
    return values.T
