"""The library against R, statsmodels and arch, on two threads, and on ten times the work.

    python benchmarks/library_speed.py RESULTS

RESULTS is the folder of a finished `./run finance macro`. Needs Rscript with quantreg, and an idle
machine. Our times are for the whole call, the best of five. The others run some of the same
draws or origins, and are scaled up.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"

import subprocess
import sys
import tempfile
import timeit
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import sp500
from statsmodels.regression.quantile_regression import QuantReg

import forecheck as fc
from forecheck.core.forecasts import Kind
from forecheck.core.histories import at_origin
from forecheck.core.panel import balanced_panel
from forecheck.numerics.bootstrap.resampling import block_starts
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.garch import refit
from forecheck.studies.optimality.designs import ar_sample

DRAWS = 1000
ROUNDS = 3  # in turns with R, each side keeping its best


def best(function, repeat=5):
    function()
    return min(timeit.repeat(function, number=1, repeat=repeat))


def in_turns(*functions, repeat=15):
    """The best time of each. Taking turns spreads a shared machine's slow spells over all."""
    return np.min([[timeit.timeit(f, number=1) for f in functions] for _ in range(repeat)], axis=0)


def show(what, ours, theirs, target=""):
    print(f"{what:<62}{ours:8.3f} s {theirs:9.2f} s {theirs / ours:8.1f} x   {target}", flush=True)


def against_quantreg(name, forecasts, regressors, length, target, shared_draws, methods=()):
    panel = balanced_panel(forecasts, Kind.QUANTILE, min_dates=1)
    dates, levels = len(panel.dates), panel.cells["level"].to_numpy()
    options = {"regressors": regressors, "block_length": length, "threads": 1}
    call, ours, seconds = partial(fc.quantile_mz, forecasts, draws=DRAWS, **options), np.inf, {}

    starts = block_starts(stream(0), dates, length, shared_draws)
    rows = (starts[:, :, None] + np.arange(length)).reshape(shared_draws, -1)
    designs = [
        np.column_stack(
            [np.ones(dates), panel.values[:, cell.Index]]
            + (
                []
                if regressors is None
                else [at_origin(forecasts, regressors, cell.series, cell.horizon, panel.dates)]
            )
        )
        for cell in panel.cells.itertuples()
    ]
    files = {"observed": panel.observed, "regressors": np.hstack(designs), "levels": levels}
    with tempfile.TemporaryDirectory() as folder:
        for file, array in {**files, "rows": rows}.items():
            np.savetxt(f"{folder}/{file}.csv", array, delimiter=",", fmt="%.17g")
        command = ["Rscript", Path(__file__).with_name("quantreg.R"), folder, *methods]
        for _ in range(ROUNDS):
            ours = min(ours, best(call))
            for line in subprocess.check_output(command, text=True, timeout=600).splitlines():
                method, each = line.split()
                seconds[method] = min(seconds.get(method, np.inf), DRAWS * float(each))
        theirs = np.loadtxt(f"{folder}/statistics.csv")
    gap = np.abs(fc.quantile_mz(forecasts, block_starts=starts, **options).draws / theirs - 1).max()
    show(f"{name}, against rq.fit (draws equal to {gap:.0e})", ours, seconds.pop("br"), target)
    for method, time in seconds.items():
        show(f"  against boot.rq, {method}", ours, time)

    def statsmodels_draws():
        for chosen in rows[:3]:
            for design, observed, level in zip(designs, panel.observed.T, levels, strict=True):
                QuantReg(observed[chosen], design[chosen]).fit(level)

    show("  against QuantReg", ours, best(statsmodels_draws, 1) * DRAWS / 3)


def against_arch(origins=200):
    prices = sp500.load()
    returns = 100 * np.log(prices["Close"] / prices["Open"]).to_numpy()
    stops = np.arange(3000, len(returns))
    ours = best(lambda: refit(returns, 0 * stops, stops, False))
    # Runs of consecutive origins across the sample, so that each start is one day old.
    seconds = 0.0
    for first in np.linspace(stops[0], stops[-1] - 20, origins // 20).astype(int):
        parameters = arch_model(returns[:first], dist="t").fit(disp="off").params
        began = timeit.default_timer()
        for stop in range(first + 1, first + 21):
            model = arch_model(returns[:stop], dist="t")
            parameters = model.fit(disp="off", starting_values=parameters).params
        seconds += timeit.default_timer() - began
    show(f"{len(stops)} GARCH refits, against arch", ours, seconds * len(stops) / origins, "50")


def scaling():
    def test(dates=2500, levels=3, draws=DRAWS):
        grid = np.resize([0.25, 0.5, 0.75], levels) + np.arange(levels) / 1e4
        observed, values, _ = ar_sample(stream(0), dates, levels=grid)
        forecasts = fc.Forecasts.from_arrays(observed, values, levels=grid)
        return partial(fc.quantile_mz, forecasts, draws=draws, threads=1)

    def peak(function):
        tracemalloc.start()
        function()
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    larger = {"dates": test(dates=25_000), "cells": test(levels=30), "draws": test(draws=10_000)}
    base, *times = in_turns(test(), *larger.values(), repeat=7)
    for (name, function), time in zip(larger.items(), times, strict=True):
        memory = peak(function) / peak(test())
        print(f"ten times the {name}: {time / base:.1f} x the time, {memory:.1f} x the memory   12")


def main(results):
    warnings.simplefilter("ignore")
    table = pd.read_parquet(results / "forecasts/finance.parquet")
    finance = fc.Forecasts(table)
    returns = table.groupby("date")["observed"].first()
    regressors = pd.DataFrame(
        {"last": returns, "size": returns.abs(), "week": returns.rolling(5).sum()}
    )
    later = fc.Forecasts(table[table["origin"] >= returns.index[4]])
    macro = fc.read_forecasts(results / "forecasts/macro.parquet")

    print(f"{'':<62}{'ours':>10}{'theirs':>12}{'ratio':>11}   target")
    against_quantreg("S&P 500", finance, None, 10, "300", 100, ["xy", "mcmb"])
    against_quantreg("S&P 500, 3 regressors", later, regressors, 10, "40", 50)
    against_quantreg("Macro", macro, None, 4, "40", 300, ["xy", "mcmb"])
    against_arch()
    for name, arguments in {
        "S&P 500": (finance, None, DRAWS),
        "S&P 500, 10,000 draws": (finance, None, 10 * DRAWS),
        "S&P 500, 3 regressors": (later, regressors, DRAWS),
    }.items():
        test = partial(fc.quantile_mz, *arguments, block_length=10)
        one, two = in_turns(partial(test, threads=1), partial(test, threads=2))
        show(f"{name}, two threads against one", two, one, "1.7")
    scaling()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
