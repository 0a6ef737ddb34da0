"""How often the overall verdict of `forecheck check` rejects at 5%.

    python benchmarks/check_size.py [replications] [first design]

The outcome is an AR(1) with coefficient 0.6 and variance 1. Forecasts are optimal, or those of
the first series alone are shifted by 0.4.
"""

import sys

import pandas as pd
from check_speed import ar_forecasts

import forecheck as fc

# Series, dates, horizons and levels. Without levels the forecasts are means.
DESIGNS = [
    (1, 120, 4, [0.25, 0.5, 0.75]),
    (1, 500, 1, [0.01]),
    (5, 100, 2, [0.05, 0.5, 0.95]),
    (1, 100, 4, None),
    (5, 100, 1, None),
]
COUNTED = ("autocalibration", "backtest", "loss_monotonicity"), ("squared_loss", "horizon_bounds")


def rejects(design, shift, seed):
    series, count, horizons, levels = design
    dates = pd.date_range("1980-01-01", periods=count, freq="MS")
    tables = [
        ar_forecasts(dates, horizons, levels or [0.5], seed=[seed, n]).assign(series=f"s{n}")
        for n in range(series)
    ]
    tables[0]["forecast"] += shift
    table = pd.concat(tables).drop(columns=[] if levels else ["level"])
    return fc.check(fc.Forecasts(table), tests=COUNTED[levels is None], seed=seed).pvalue <= 0.05


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 200
    for design in DESIGNS[int(sys.argv[2]) if sys.argv[2:] else 0 :]:
        size = sum(rejects(design, 0, seed) for seed in range(runs)) / runs
        power = sum(rejects(design, 0.4, seed) for seed in range(runs // 4)) / (runs // 4)
        print(f"{design}: optimal {size:.1%}, shifted {power:.0%}", flush=True)
