"""The confidence set against arch's, and the ranking of a large hub.

python -m benchmarks.ranking_speed
"""

import resource
import time
from timeit import repeat

import numpy as np
import pandas as pd

import forecheck as fc
from benchmarks.designs import HUB
from forecheck.families.ranking.confidence_set import set_pvalues


def hub(rng, models=100, series=50, horizons=4, weeks=30):
    shape = models, series, horizons, len(HUB), weeks
    model, name, horizon, level, week = np.indices(shape, np.int8).reshape(5, -1)
    centres = rng.standard_normal((models, series, horizons, 1, weeks))
    columns = {
        "model": pd.Categorical.from_codes(model, [f"model {n}" for n in range(models)]),
        "series": pd.Categorical.from_codes(name, [f"{n:02}" for n in range(series)]),
        "date": pd.date_range("2024-01-06", periods=weeks, freq="7D", unit="us").to_numpy()[week],
        "horizon": horizon + 1,
        "level": np.array(HUB)[level],
        "forecast": (centres + np.linspace(-2, 2, len(HUB))[:, None]).ravel(),
        "observed": rng.standard_normal((series, weeks))[name, week],
    }
    return pd.DataFrame(columns, copy=False)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    start = time.perf_counter()
    forecasts = fc.Forecasts(hub(rng))
    built = time.perf_counter()
    fc.rank_models(forecasts)
    ranked = time.perf_counter()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"Hub of {len(forecasts):,} rows: built in {built - start:.1f} s, ranked in "
        f"{ranked - built:.1f} s, {peak:.2f} GB at most."
    )

    from arch.bootstrap import MCS  # only now, so that it is not in the memory measured

    losses = rng.standard_normal((2500, 50)) ** 2
    theirs = min(repeat(lambda: MCS(losses, 0.1, reps=1000, seed=0).compute(), number=1, repeat=5))
    ours = min(repeat(lambda: set_pvalues(losses.T, 1, 1000), number=1, repeat=5))
    print(
        f"Confidence set: arch {theirs:.3f} s, forecheck {ours:.3f} s, {theirs / ours:.1f} times."
    )
