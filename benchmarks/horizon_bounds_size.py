"""Size and power of horizon_bounds at 5%: python -m benchmarks.horizon_bounds_size [runs]"""

import sys

import numpy as np

import forecheck as fc
from tests.families.known_forecasts import points

DESIGNS = {
    "horizons 1-4": {},
    "horizons 0-3": {"horizons": range(4)},
    "horizons 1-12, mean 20": {"horizons": range(1, 13), "mean": 20},
    "horizons 1-8, mean 20, 50 dates": {"horizons": range(1, 9), "mean": 20, "dates": 50},
    "horizons 1-4, GARCH shocks": {"garch": True},
    "horizons 1-4, φ = 0.99": {"persistence": 0.99},
    "horizons 4-7, φ = 0.9": {"horizons": range(4, 8), "persistence": 0.9},
    "horizons 1, 3, 6, 12, 24, φ = 0.8": {"horizons": (1, 3, 6, 12, 24), "persistence": 0.8},
    "horizons 12, 24, 36, φ = 0.95": {"horizons": (12, 24, 36), "persistence": 0.95, "mean": 20},
    "horizons 1-4, noise 0.25": {"noise": 0.25},
    "horizons 1-4, noise 0.5": {"noise": 0.5},
    "horizons 2, 4, 8, φ = 0.8, noise 0.75": {
        "horizons": (2, 4, 8),
        "persistence": 0.8,
        "noise": 0.75,
    },
}

if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print("| forecasts | robust | paper |\n|---|---|---|")
    for name, design in DESIGNS.items():
        rng, rejected = np.random.default_rng(0), np.zeros(2)
        for run in range(runs):
            forecasts = points(rng, **design)
            rejected += [
                fc.horizon_bounds(forecasts, method=method, draws=200, seed=run).pvalue <= 0.05
                for method in ("robust", "paper")
            ]
        rates = (f"{rate:.1%}" for rate in rejected / runs)
        print(f"| {name} | {' | '.join(rates)} |", flush=True)
