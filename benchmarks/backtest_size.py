"""Size and power of backtest at 5%: python -m benchmarks.backtest_size [runs]"""

import sys

import numpy as np

import forecheck as fc
from tests.families.known_forecasts import counts, quantiles, value_at_risk

DESIGNS = {
    "1% VaR, 250 dates": (value_at_risk, {}),
    "1% VaR, 50 dates": (value_at_risk, {"dates": 50}),
    "5% VaR, 1,000 dates": (value_at_risk, {"level": 0.05, "dates": 1000}),
    "median, φ = 0.99": (quantiles, {"levels": [0.5], "persistence": 0.99}),
    "level 0.9, horizon 8, φ = 0.9": (
        quantiles,
        {"levels": [0.9], "horizons": [8], "persistence": 0.9},
    ),
    "12 cells, 120 dates": (quantiles, {"horizons": range(1, 5), "dates": 120}),
    "counts, 3 levels": (counts, {}),
    "12 cells, 120 dates, shifted by 0.5": (
        quantiles,
        {"horizons": range(1, 5), "dates": 120, "shift": 0.5},
    ),
    "median, noise 0.75": (quantiles, {"levels": [0.5], "noise": 0.75}),
    "constant 5% VaR, 1,000 dates": (
        value_at_risk,
        {"level": 0.05, "dates": 1000, "constant": True},
    ),
    "counts, mean taken 50% too high": (counts, {"factor": 1.5}),
}
TESTS = ["kupiec", "christoffersen", "independence", "dynamic_quantile"]

if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print(f"| forecasts | headline | {' | '.join(TESTS)} |\n{'|---' * 6}|")
    for name, (make, design) in DESIGNS.items():
        rng = np.random.default_rng(0)
        results = [fc.backtest(make(rng, **design), seed=run) for run in range(runs)]
        columns = [np.array([result.pvalue for result in results])]
        columns += [np.concatenate([r.cells[f"{test}_pvalue"] for r in results]) for test in TESTS]
        rates = ("n/a" if np.isnan(p).all() else f"{np.mean(p <= 0.05):.1%}" for p in columns)
        print(f"| {name} | {' | '.join(rates)} |", flush=True)
