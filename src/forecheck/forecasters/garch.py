"""Quantile forecasts of returns by the GARCH bootstrap."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from forecheck.core.calendar import show_date
from forecheck.core.errors import ForecheckError, require_choice, require_count
from forecheck.core.forecasts import Forecasts
from forecheck.core.frames import Frame
from forecheck.forecasters.schemes import (
    Scheme,
    Target,
    grid,
    history,
    return_origins,
    return_table,
    row_tails,
    windows,
)
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.garch import refit, simulate_paths


def garch_forecasts(
    returns: ArrayLike | Frame,
    *,
    window: int = 1000,
    horizons: Sequence[int] = tuple(range(1, 11)),
    levels: Sequence[float] = (0.01, 0.025, 0.05),
    model: Literal["garch", "gjr"] = "garch",
    scheme: Scheme = "recursive",
    target: Target = "daily",
    paths: int = 1000,
    seed: int = 0,
) -> Forecasts:
    """Out-of-sample quantiles of a series of returns, in its own units (losses are negative).

    Each comes with its expected `shortfall`, the mean of the paths beyond it.

    The model has a constant mean, Student-t errors and the variance

        s2[t] = omega + (alpha + gamma 1{e[t-1] < 0}) e[t-1]^2 + beta s2[t-1],

    with gamma = 0 unless `model` is "gjr". It is first fitted on `window` returns. The `scheme`
    then refits it at every origin on all returns so far, or on the last `window`, or never. `paths`
    paths resample the standardised residuals (Pascual, Romo and Ruiz, 2006, with the parameters
    held fixed). The `target` is the one return `horizon` days ahead, or the sum of those up to it.

    Each origin draws from a stream keyed by the seed, the series' name and its date, so later data
    never changes an earlier forecast.

    >>> import forecheck as fc, numpy as np
    >>> returns = np.random.default_rng(0).standard_t(6, 300) / 100
    >>> fc.garch_forecasts(returns, window=280, horizons=[1, 2], levels=[0.05])
    <Forecasts: 19 dates, 1 models, 1 series, 2 horizons, 1 levels>
    """
    return next(
        garch_forecasts_by_seed(
            returns,
            window=window,
            horizons=horizons,
            levels=levels,
            model=model,
            scheme=scheme,
            target=target,
            paths=paths,
            seeds=[seed],
        )
    )


def garch_forecasts_by_seed(
    returns: ArrayLike | Frame,
    *,
    window: int,
    horizons: Sequence[int],
    levels: Sequence[float],
    model: Literal["garch", "gjr"],
    scheme: Scheme,
    target: Target,
    paths: int,
    seeds: Sequence[int],
) -> Iterator[Forecasts]:
    """`garch_forecasts` for each seed. They share the fits and the residuals."""
    series, (steps, shares) = history(returns, "returns", holes=False), grid(horizons, levels)
    require_choice("model", model, ("garch", "gjr"))
    require_choice("target", target, ("daily", "cumulative"))
    require_count("paths", paths, minimum=2)
    known = return_origins(series, require_count("window", window, minimum=50), steps)
    starts, stops = windows(scheme, known, window)
    scale = float(series.iloc[:window].std())
    if series.iloc[:window].nunique() == 1:
        raise ForecheckError(f"The first {window} returns of {series.name} are constant.")
    scaled = series.to_numpy() / scale

    fits = 1 if scheme == "fixed" else len(known)
    estimates, likelihoods = refit(scaled, starts[:fits], stops[:fits], model == "gjr")
    if np.isnan(likelihoods).any():
        origin = series.index[known[np.isnan(likelihoods).argmax()] - 1]
        raise ForecheckError(
            f"The {model.upper()} fit of {series.name} did not converge at origin "
            f"{show_date(origin)}. Look for a run of equal returns or a wild one before it."
        )
    quantiles = np.empty((len(known), len(steps), len(seeds), 2, len(shares)))
    uniforms = np.empty((steps[-1], len(seeds), paths))
    for row, origin in enumerate(map(show_date, series.index[known - 1])):
        for place, seed in enumerate(seeds):
            uniforms[:, place] = stream(seed, "garch", series.name, origin).random(
                (steps[-1], paths)
            )
        sample, fitted = scaled[starts[row] : known[row]], stops[row] - starts[row]
        simulated = simulate_paths(
            sample, fitted, estimates[min(row, fits - 1)], uniforms.reshape(steps[-1], -1)
        )
        if target == "cumulative":
            simulated = simulated.cumsum(axis=0)
        if len(steps) < steps[-1]:
            simulated = simulated[steps - 1]
        tails = row_tails(simulated.reshape(-1, paths), shares)
        quantiles[row] = scale * tails.reshape(quantiles.shape[1:])
    for place in range(len(seeds)):
        own = quantiles[:, :, place]
        yield return_table(series, known, own, steps, shares, target, model.upper())
