"""The speed and memory of `forecheck check`, against its targets.

    python benchmarks/check_speed.py

Each command runs as a user would run it, imports included, after one run that compiles kernels.
The exit status is 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

HUB_LEVELS = [0.01, 0.025, *np.round(np.arange(0.05, 0.951, 0.05), 2), 0.975, 0.99]


def ar_forecasts(dates, horizons, levels, *, seed, coefficient=0.6):
    """Quantile forecasts of an AR(1) with coefficient 0.6: optimal if they assume that."""
    rng, lead = np.random.default_rng(seed), 100 + horizons
    y = np.zeros(lead + len(dates))
    for t, shock in enumerate(rng.normal(0, 0.8, len(y) - 1), start=1):
        y[t] = 0.6 * y[t - 1] + shock
    row, horizon, level = np.meshgrid(range(len(dates)), range(1, horizons + 1), levels)
    row, horizon, level = row.ravel(), horizon.ravel(), level.ravel()
    weight = coefficient**horizon
    forecast = weight * y[lead + row - horizon] + np.sqrt(1 - weight**2) * ndtri(level)
    columns = {"date": dates[row], "horizon": horizon, "level": level, "forecast": forecast}
    return pd.DataFrame({**columns, "observed": y[lead + row]})


def daily(coefficient):
    dates = pd.bdate_range("2010-01-04", periods=2500)
    return ar_forecasts(dates, 10, [0.01, 0.025, 0.05], seed=0, coefficient=coefficient)


def hub(coefficient):
    weeks = pd.date_range("2023-01-07", periods=100, freq="7D")
    return pd.concat(
        ar_forecasts(weeks, 4, HUB_LEVELS, seed=n, coefficient=coefficient).assign(series=f"s{n}")
        for n in range(50)
    )


def measure(*arguments):
    """Wall seconds, CPU seconds and peak megabytes of one command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "forecheck", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(command)}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak


def report(name, arguments, seconds, megabytes=None):
    wall, cpu, peak = measure(*arguments)
    met = wall <= seconds and peak <= (megabytes or peak)
    target = f"{seconds} s" + (f", {megabytes} MB" if megabytes else "")
    memory = f"{peak:5.0f} MB" if megabytes else " " * 8
    verdict = "met" if met else "MISSED"
    print(f"{name:40}{wall:6.2f} s ({cpu:5.1f} s CPU) {memory}  {verdict}: {target}")
    return met


def main():
    met = [report("--help", ["--help"], 0.5)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "forecasts.csv")
        daily(0.6).to_csv(path, index=False)
        measure("check", path)
        cases = (("2,500 dates, 30 cells", daily, 5, None), ("50 series, 92 cells", hub, 60, 1000))
        for name, make, *targets in cases:
            for quality, coefficient in (("optimal", 0.6), ("miscalibrated", 0.8)):
                make(coefficient).to_csv(path, index=False)
                met.append(report(f"{name}, {quality}", ["check", path], *targets))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
