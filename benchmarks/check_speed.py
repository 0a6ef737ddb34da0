"""The time and memory of `forecheck check`, as ratios in one run.

    pip install utilsforecast
    python benchmarks/check_speed.py [start] [series] [growth]

Every command is a process of its own, imports and reading included, and those that are compared
take turns. The exit status is 1 if a ratio is past its limit.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

EXAMPLE = Path(__file__).parents[1] / "examples" / "inflation.csv"
CHECK = ["-m", "forecheck", "check"]
LEVELS = (0.1, 0.5, 0.9)
EVALUATE = """
import sys, time
import pandas as pd
from utilsforecast.evaluation import evaluate
from utilsforecast.losses import coverage, mae, mqloss, quantile_loss
table = pd.read_parquet(sys.argv[1])
started = time.perf_counter()
evaluate(table, [mae, quantile_loss, mqloss, coverage], level=[80])
open(sys.argv[1] + ".seconds", "a").write(f"{time.perf_counter() - started} ")
"""


def ar_forecasts(series=1, dates=60, models=1, coefficient=0.6):
    """Quantiles of AR(1) series, 1 to 4 days ahead. They are optimal with the coefficient 0.6."""
    rng, lead = np.random.default_rng(0), 50
    y = np.zeros((series, lead + dates))
    for t in range(1, lead + dates):
        y[:, t] = 0.6 * y[:, t - 1] + rng.normal(0, 0.8, series)
    model, name, step, date = np.indices((models, series, 4, dates)).reshape(4, -1)
    weight = (coefficient + model / 1000) ** (step + 1)
    centre = weight * y[name, lead + date - step - 1]
    return pd.DataFrame(
        {
            "model": np.char.add("m", model.astype(str)),
            "series": np.char.add("s", name.astype(str)),
            "date": pd.date_range("1950-01-01", periods=dates)[date],
            "horizon": step + 1,
            "observed": y[name, lead + date],
            **{f"q{level}": centre + np.sqrt(1 - weight**2) * ndtri(level) for level in LEVELS},
        }
    )


def _write(path, for_peer, design):
    table = ar_forecasts(**design)
    if for_peer:
        names = {"series": "unique_id", "date": "ds", "observed": "y"}
        names |= {"q0.1": "m-lo-80", "q0.5": "m", "q0.9": "m-hi-80"}
        cutoff = table["date"] - pd.to_timedelta(table["horizon"], "D")
        table = table[list(names)].rename(columns=names).assign(cutoff=cutoff)
    table.to_parquet(path)


def written(folder, for_peer=False, **design):
    """By another process: a child's peak memory starts at its parent's."""
    path = Path(tempfile.mkdtemp(dir=folder), "forecasts.parquet")
    with ProcessPoolExecutor(1) as pool:
        pool.submit(_write, path, for_peer, design).result()
    return path


def measure(arguments, cache=None):
    """Seconds and peak megabytes of one run of Python."""
    environment = {**os.environ, **({"FORECHECK_CACHE": cache()} if cache else {})}
    command, started = [sys.executable, *map(str, arguments)], time.perf_counter()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"Failed: {' '.join(command)}\n{log.read().decode()}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - started, peak


def in_turns(*runs, repeat):
    """The median of each, after a round that compiles what it needs."""
    return np.median([[measure(*run) for run in runs] for _ in range(repeat + 1)][1:], axis=0)


def show(what, ours, theirs, limit=None, unit="s"):
    past = limit is not None and ours / theirs > limit
    verdict = "" if limit is None else f"{'PAST' if past else 'within'} {limit}"
    numbers = f"{ours:8.2f} {unit:2} {theirs:8.2f} {unit:2} {ours / theirs:6.2f} x"
    print(f"{what:58}{numbers}  {verdict}", flush=True)
    return not past


def start(folder):
    (imports, _), (first, _), (later, _) = in_turns(
        (["-c", "import pandas, scipy.special"],),
        ([*CHECK, EXAMPLE], lambda: tempfile.mkdtemp(dir=folder)),
        ([*CHECK, EXAMPLE],),
        repeat=7,
    )
    yield show("the example, first use, against the imports", first, imports, 10)
    yield show("the example, later", later, imports, 2)


def series(folder):
    peer = written(folder, for_peer=True, series=5000)
    (theirs, _), *ours = in_turns(
        (["-c", EVALUATE, peer],),
        *(([*CHECK, written(folder, series=5000, coefficient=c)],) for c in (0.6, 0.85)),
        repeat=3,
    )
    for name, (seconds, megabytes) in zip(("optimal", "miscalibrated"), ours, strict=True):
        yield show(f"5,000 series, {name}, against utilsforecast", seconds, theirs, 8)
        yield show("  memory, against 2 GB", megabytes, 2000, 1, "MB")
    call = np.median(np.loadtxt(f"{peer}.seconds"))
    yield show("optimal, against its call of `evaluate` alone", ours[0][0], call)


def growth(folder):
    for name, few, design in (
        ("series", 10, {}),
        ("series", 500, {}),
        ("dates", 2500, {}),
        ("models", 5, {"dates": 250}),
        ("models", 5, {"series": 50}),
    ):
        runs = (([*CHECK, written(folder, **design, **{name: n})],) for n in (few, 10 * few))
        small, large = in_turns(*runs, repeat=1)
        beside = "".join(f", {count} {unit}" for unit, count in design.items())
        yield show(f"{10 * few:,} {name} against {few:,}{beside}", large[0], small[0], 12)
        yield show("  memory", large[1], small[1], 12, "MB")


def main(names):
    compileall.compile_dir(EXAMPLE.parents[1] / "src", quiet=1)  # as pip does
    parts = {part.__name__: part for part in (start, series, growth)}
    with tempfile.TemporaryDirectory() as folder:
        within = [ratio for name in names or parts for ratio in parts[name](folder)]
    return 0 if all(within) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
