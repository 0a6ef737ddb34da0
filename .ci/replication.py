"""Fail if a scorecard has lost matches, at the printed precision or within simulation noise."""

import sys

import pandas as pd

# A floor within noise is at least five standard deviations below the mean over seeds, which
# benchmarks/seed_spread.py measures. Our bandwidth for skg's simulations was chosen by fit.
FLOORS = {
    ("printed_precision", "fgp", "paper"): 153,
    ("printed_precision", "skg", "paper"): 17,
    ("simulation_noise", "fgp", "paper"): 32,
    ("simulation_noise", "fgp", "stand-in"): 135,
    ("simulation_noise", "fgp", "simulated"): 33,
    ("simulation_noise", "pt", "simulated"): 430,
    ("simulation_noise", "ekt", "simulated"): 110,
    ("simulation_noise", "skg", "simulated"): 50,
    ("simulation_noise", "cfg", "simulated"): 325,
}

groups = pd.read_parquet(sys.argv[1]).groupby(["judged_by", "paper", "data"])["verdict"]
short = False
for key, floor in FLOORS.items():
    verdicts = groups.get_group(key)
    matches = (verdicts == "match").sum()
    print(f"{', '.join(key)}: {matches} of {len(verdicts)} match (floor {floor})")
    short |= matches < floor
sys.exit(int(short))
