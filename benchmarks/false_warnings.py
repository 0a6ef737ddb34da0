"""How often the reader doubts a file that is rightly labelled.

    python -m benchmarks.false_warnings [RUNS]

Each design, sound and with each fault, is written in the shapes that leave most to guess.
"""

import sys
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd

import forecheck as fc
from benchmarks import designs


def shapes(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    keys = [name for name in ("series", "date", "horizon", "observed") if name in table]
    found = {"long": table}
    if "level" in table:
        wide = table.pivot(index=keys, columns="level", values="forecast")
        table = found["by level"] = wide.rename(columns=lambda x: f"q{100 * x:g}").reset_index()
    elif table["horizon"].nunique() > 1:
        keys.remove("horizon")
        wide = table.pivot(index=keys, columns="horizon", values="forecast")
        found["by horizon"] = wide.add_prefix("h").reset_index()
    if table["horizon"].min() == 1:
        found["no horizon"] = table[table["horizon"] == 1].drop(columns="horizon")
    return found


def doubts(runs: int) -> pd.DataFrame:
    """A row for each file, with the codes of its warnings."""
    rows = []
    every = product((*designs.QUANTILE, *designs.POINT), (None, *designs.FAULTS), range(runs))
    for number, (design, fault, _) in enumerate(every):
        for shape, table in shapes(design(np.random.default_rng(number), fault)).items():
            try:
                codes = [n.code for n in fc.read_forecasts(table).notes if n.severity == "warning"]
            except fc.ForecheckError:
                codes = ["refused"]
            rows.append((design.__name__, fault or "none", shape, codes, bool(codes)))
    return pd.DataFrame(rows, columns=["design", "fault", "shape", "codes", "doubted"])


if __name__ == "__main__":
    found = doubts(int(sys.argv[1]) if sys.argv[1:] else 10)
    print(f"{found['doubted'].sum()} of {len(found):,} files ({found['doubted'].mean():.2%})")
    print(found.groupby("shape")["doubted"].agg(["size", "mean"]))
    doubted = found[found["doubted"]].explode("codes")
    print(*Counter(map(tuple, doubted.to_numpy()[:, :4])).most_common(25), sep="\n")
