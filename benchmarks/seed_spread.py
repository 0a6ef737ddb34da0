"""How the scorecard's simulated numbers move with the seed. Each seed takes a few minutes.

python benchmarks/seed_spread.py DATA FOLDER [SEEDS]

FOLDER keeps a scorecard for each seed, so a second call only summarises.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

CELL = ["paper", "table", "key"]


def scorecard(data, folder, seed):
    kept, results = folder / f"scorecard-{seed}.parquet", folder / "results"
    if not kept.exists():
        command = [sys.executable, "-m", "forecheck", "run", "simulations", "finance", "macro"]
        settings = [f"data={data}", f"results={results}", f"seed={seed}"]
        subprocess.run([*command, "--config", *settings], check=True, capture_output=True)
        shutil.copy(results / "scorecard.parquet", kept)
    return pd.read_parquet(kept).query("verdict != 'no_data'").assign(seed=seed)


def matches(cards):
    counts = cards.groupby(["paper", "data", "judged_by", "seed"])["match"].agg(["sum", "size"])
    return counts.groupby(level=[0, 1, 2]).agg(
        of=("size", "max"),
        least=("sum", "min"),
        mean=("sum", "mean"),
        most=("sum", "max"),
        sd=("sum", "std"),
    )


def spread(cards):
    """The published number is one run like ours, so `gap` is standard normal if both agree."""
    cells = cards.groupby(CELL).agg(
        published=("published", "first"),
        mean=("ours", "mean"),
        sd=("ours", "std"),
        rule_sd=("tolerance", lambda tolerance: tolerance.mean() / 3 / 2**0.5),
        matches=("match", "sum"),
    )
    error = cells["sd"] * (1 + 1 / cards["seed"].nunique()) ** 0.5
    return cells.assign(gap=(cells["published"] - cells["mean"]) / error)


if __name__ == "__main__":
    data, folder = sys.argv[1], Path(sys.argv[2]).absolute()
    seeds = range(int(sys.argv[3]) if len(sys.argv) > 3 else 6)
    cards = pd.concat(scorecard(data, folder, seed) for seed in seeds)
    cards["match"] = cards["verdict"] == "match"
    print(f"Matches over {len(seeds)} seeds\n{matches(cards).round(1).to_string()}\n")
    first = cards[(cards["seed"] == 0) & (cards["verdict"] == "differs")].set_index(CELL)
    differing = spread(cards).loc[first.index]
    print(f"The numbers that differ at seed 0\n{differing.round(3).to_string()}")
