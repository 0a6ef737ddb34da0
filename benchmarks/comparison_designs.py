"""Seeded designs for ranking, stability, shortfall and samples.

Each takes a generator and returns whether the test rejects, or the share of bad models dropped.
Balanced designs call a family's own statistics, which is many times faster. Ragged panels, several
series and whatever needs the timeline go through the public functions.
"""

import numpy as np
import pandas as pd
from scipy import signal, stats

import forecheck as fc
from forecheck.families.ranking.confidence_set import set_pvalues, uniform_pvalues
from forecheck.families.ranking.cosines import better_pvalues, pair_directions
from forecheck.families.shortfall.function import cell_test as shortfall_test
from forecheck.families.stability.fluctuation import fluctuations, null_statistics
from forecheck.families.uniformity.function import cell_test as rank_test

TAIL = 0.025
_BURN = 50


def overlapping(rng, shape, weights):
    """Along the last axis, sums of shocks with these weights."""
    shocks = rng.standard_normal((*shape[:-1], shape[-1] + _BURN))
    return signal.lfilter(weights, [1], shocks)[..., _BURN:]


def errors(rng, dates, steps, sizes, persistent=False):
    """[model, date]: a shared sum of shocks, and the model's own times its size."""
    shared = overlapping(rng, (dates,), np.ones(steps))
    weights = 0.8 ** np.arange(_BURN) if persistent else np.ones(steps)
    return shared + np.reshape(sizes, (len(sizes), -1)) * overlapping(
        rng, (len(sizes), dates), weights
    )


def path_errors(rng, dates, horizons, sizes):
    """[horizon, model, date], of forecasts of an AR(1) with 0.9."""
    shocks = rng.standard_normal((len(sizes) + 1, dates + _BURN))
    shocks = shocks[0] + np.array(sizes)[:, None] * shocks[1:]
    return np.array(
        [signal.lfilter(0.9 ** np.arange(h + 1), [1], shocks)[:, _BURN:] for h in range(horizons)]
    )


def two_models(rng, dates, steps, size=1.0, persistent=False):
    losses = errors(rng, dates, steps, [1, size], persistent) ** 2
    return 2 * better_pvalues(pair_directions(losses, steps)).min() <= 0.05


def _weighted(losses):
    return (losses / losses.mean(axis=(1, 2), keepdims=True)).mean(axis=0)


def all_horizons(rng, size=1.0, every=False):
    losses = path_errors(rng, 120, 8, [1, size]) ** 2
    parts = zip(losses, range(1, 9), strict=True) if every else [(_weighted(losses), 8)]
    return max(better_pvalues(pair_directions(*part))[0, 1] for part in parts) <= 0.05


def confidence_set(rng, dates, horizons, models, size=1.0, uniform=False):
    sizes = np.where(np.arange(models) < models // 2, size, 1.0)
    losses = path_errors(rng, dates, horizons, sizes) ** 2
    if uniform:
        pvalues = uniform_pvalues(list(zip(losses, range(1, horizons + 1), strict=True)))
    else:
        pvalues, _ = set_pvalues(
            _weighted(losses),
            horizons,
            rng.standard_normal((1000, pair_directions(losses[0], horizons).shape[-1])),
        )
    return (pvalues <= 0.1).any() if size == 1 else np.mean(pvalues[sizes > 1] <= 0.1)


def panel(rng, sizes, *, series=1, ragged=False, dates=120, horizons=4):
    """Series in very different units, whose errors correlate at 0.5.

    If ragged, each model starts up to 10 dates late and misses 2% of its origins.
    """
    common = path_errors(rng, dates, horizons, sizes)
    cube = np.array(
        [10.0**s * (common + path_errors(rng, dates, horizons, sizes)) for s in range(series)]
    )
    name, horizon, model, date = np.indices(cube.shape).reshape(4, -1)
    labels = {"series": name.astype(str), "model": model.astype(str), "horizon": horizon + 1}
    table = pd.DataFrame(labels | {"date": date, "forecast": cube.ravel(), "observed": 0.0})
    if ragged:
        missed = rng.random((len(sizes), dates + horizons)) < 0.02
        late = rng.integers(0, 11, len(sizes))
        table = table[(date >= late[model]) & ~missed[model, date - horizon]]
    return fc.Forecasts(table)


def panel_pair(rng, size=1.0, **shape):
    return fc.diebold_mariano(panel(rng, [1, size], **shape)).pvalue <= 0.05


def panel_set(rng, **shape):
    return fc.rank_models(panel(rng, [1] * 5, **shape)).pvalue <= 0.1


def panel_lead(rng, **shape):
    return fc.stability(panel(rng, [1, 1], **shape)).pvalue <= 0.05


def lead(rng, steps, size=1.0, persistent=False):
    sizes = np.array([np.ones(120), np.where(np.arange(120) >= 80, size, 1)])
    first, second = errors(rng, 120, steps, sizes, persistent) ** 2
    statistic = np.abs(fluctuations(first - second, steps)).max()
    return (1 + (null_statistics(120, steps, 2000, 0) >= statistic).sum()) / 2001 <= 0.05


def one_model(rng, steps, bias=0.0, dates=120, level=None):
    mean, noise = (
        overlapping(rng, (dates,), 0.8 ** np.arange(_BURN)),
        overlapping(rng, (dates,), np.ones(steps)),
    )
    shift = bias * (np.arange(dates) >= 2 * dates / 3) + (stats.norm.ppf(level) if level else 0)
    cell = {"horizons": [steps], "levels": level and [level]}
    forecasts = fc.Forecasts.from_arrays(mean + noise, mean + shift * steps**0.5, **cell)
    hits = (noise < shift * steps**0.5).any()  # With none there is no test, and so no rejection.
    return hits and fc.stability(forecasts).pvalue <= 0.05


def garch(rng, days, freedom):
    """Returns and their deviations."""
    shocks = rng.standard_t(freedom, days + _BURN) * np.sqrt(1 - 2 / freedom)
    variance = [1.0]
    for shock in shocks[:-1].tolist():
        variance.append(0.02 + variance[-1] * (0.9 + 0.08 * shock**2))
    deviations = np.sqrt(variance)[_BURN:]
    return deviations * shocks[_BURN:], deviations


def student_tail(freedom):
    """VaR and shortfall at unit variance."""
    q = stats.t.ppf(TAIL, freedom)
    e = -stats.t.pdf(q, freedom) * (freedom + q**2) / ((freedom - 1) * TAIL)
    return np.array([q, e]) * np.sqrt(1 - 2 / freedom)


def shortfall(rng, days, freedom=5, scale=1.0, fault=None):
    returns, deviations = garch(rng, days + 250 * (fault == "history"), freedom)
    if fault == "history":
        made = fc.historical_forecasts(returns, horizons=[1], levels=[TAIL]).to_frame()
        returns, q, e = made[["observed", "forecast", "shortfall"]].to_numpy().T
    else:
        q, e = (
            scale
            * student_tail(freedom)[:, None]
            * (1.1 * deviations**2 if fault == "square" else deviations)
        )
        e = q * np.divide(*student_tail(1e6)[::-1]) if fault == "normal" else e
    return shortfall_test(returns, q, e, TAIL, 1, 9999, 0)["pvalue"] <= 0.05


def shortfall_panel(rng, steps=1, series=1, kept=1.0, scale=1.0):
    """Normal sums over so many days, of correlated series, with dates missing at random."""
    days = 1000 if steps > 1 else 500
    sums = overlapping(rng, (series + 1, days), np.ones(steps))
    observed = ((sums[0] + sums[1:]) / np.sqrt(2 * steps)).ravel()
    q, e = scale * student_tail(1e6)
    name, date = np.indices((series, days)).reshape(2, -1)
    table = pd.DataFrame({"series": name.astype(str), "date": date, "observed": observed})
    table = table.assign(horizon=steps, level=TAIL, forecast=q, shortfall=e)
    return fc.shortfall_backtest(fc.Forecasts(table[rng.random(len(table)) < kept])).pvalue <= 0.05


def ranks(rng, dates, steps, bias=0.0, width=1.0, method="smooth"):
    observed = overlapping(rng, (dates,), np.ones(steps)) / steps**0.5
    below = (bias + width * rng.standard_normal((50, dates)) < observed).sum(axis=0)
    found = rank_test((below + rng.random(dates)) / 51, steps, method, among_many=False)
    return found["pvalue"] <= 0.05


def samples(
    rng, *, dates=120, horizons=4, series=1, draws=20, phi=0.8, counts=False, kept=1.0, noise=0.0
):
    """Draws from the true law of an autoregression, around a centre with so much noise."""
    tables = []
    for name in range(series):
        shocks = rng.standard_normal(dates + _BURN)
        x = signal.lfilter([1], [1, -phi], shocks)
        for h in range(1, horizons + 1):
            centre = phi**h * x[_BURN - h : -h] + noise * rng.standard_normal(dates)
            spread = np.linalg.norm(phi ** np.arange(h))
            values = np.array([*(centre + spread * rng.standard_normal((draws, dates))), x[_BURN:]])
            values = np.floor(np.exp(values / 2)) if counts else values
            draw, date = np.indices((draws, dates)).reshape(2, -1)
            table = pd.DataFrame({"date": date, "sample": draw, "forecast": values[:-1].ravel()})
            table = table.assign(series=str(name), horizon=h, observed=values[-1][date])
            tables.append(table[(rng.random(dates) < kept)[date]])
    return fc.Forecasts(pd.concat(tables))


def sample_ranks(rng, **shape):
    return fc.uniformity(samples(rng, **shape)).pvalue <= 0.05


def sample_quantiles(rng, **shape):
    return fc.optimality(samples(rng, **shape)).pvalue <= 0.05
