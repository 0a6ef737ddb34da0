"""Size and power of `directive` and `flexible_loss`: `python -m benchmarks.gmm_size`."""

import pandas as pd

from tests.families.gmm_designs import rejection_rates

DESIGNS = [
    (None, 1),
    (0.5, 1),
    (0.5, 2),
    (0.5, 4),
    (0.9, 1),
    (0.9, 4),
    (0.9, 12),
    (0.97, 1),
    (1.0, 1),
    (1.0, 4),
]

if __name__ == "__main__":
    for title, runs, noise in (("Optimal", 2000, 0.0), ("Noisy", 500, 1.0)):
        rates = {str(design): rejection_rates(runs, *design, noise=noise) for design in DESIGNS}
        print(f"{title} forecasts, by (persistence, horizon)", pd.DataFrame(rates).T, sep="\n")
