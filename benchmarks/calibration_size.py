"""Size and power of the calibration tests with default blocks, in easy and hard cases.

python benchmarks/calibration_size.py [RUNS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr
from scipy.stats import poisson

import forecheck as fc
from forecheck.numerics.bootstrap.streams import stream
from forecheck.studies.optimality.designs import LEVELS, ar_sample

TAILS = np.array([0.01, 0.025, 0.05])
HUB = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
CASES = {
    "optimal, 120 dates": {},
    "shifted by 0.4 sd": {"shift": 0.4},
    "AR coefficient 0.8": {"believed": 0.8},
    "50 dates": {"dates": 50},
    "25 dates": {"dates": 25},
    "tails of 1%, 2.5%, 5%, 120 dates": {"levels": TAILS},
    "tails, 500 dates": {"levels": TAILS, "dates": 500},
    "tails, 2,500 dates": {"levels": TAILS, "dates": 2500},
    "23 levels from 1% to 99%, 100 dates": {"levels": HUB, "dates": 100},
    "persistence 0.95": {"persistence": 0.95, "believed": 0.95},
    "persistence 0.99": {"persistence": 0.99, "believed": 0.99},
    "counts, mean 1": {"count_mean": 1},
    "counts, mean 20": {"count_mean": 20},
}


def forecasts(generator, dates=120, levels=LEVELS, shift=0.0, count_mean=None, **design):
    observed, values, _ = ar_sample(generator, dates, levels=levels, **design)
    if count_mean:  # quantiles carry over through a monotone map
        observed, values = (poisson.ppf(ndtr(x), count_mean) for x in (observed, values))
    return fc.Forecasts.from_arrays(observed, values + shift, levels=levels)


def rejections(case, runs):
    found = []
    for run in range(runs):
        table = forecasts(stream(0, case, run), **CASES[case])
        result = fc.autocalibration(table, draws=199, seed=run, threads=1)
        found.append([result.pvalue, result.cells["adjusted_pvalue"].min(), result.paper.pvalue])
    return (np.array(found) <= 0.05).mean(axis=0)


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with ProcessPoolExecutor() as pool:
        rates = dict(zip(CASES, pool.map(partial(rejections, runs=runs), CASES), strict=True))
    print(f"Rejections at 5% in {runs} runs, with 199 draws")
    print(pd.DataFrame(rates, index=["autocalibration", "any cell", "quantile_mz"]).T.round(3))
