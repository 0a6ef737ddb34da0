"""Size and power of ranking, stability, shortfall and the tests of samples.

python -m benchmarks.comparison_validity

It writes its table in docs/validity.md, and `benchmarks.validity` runs it too.
"""

import os
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import comparison_designs as d
from forecheck.numerics.bootstrap.streams import stream

PAGE = Path(__file__).parents[1] / "docs/validity.md"
RUNS = 1000


def row(test, design, function, *faults, **shape):
    return test, design, [partial(function, **shape | fault) for fault in ({}, *faults)]


_WORSE, _TWICE = {"size": 1.5}, {"size": 2}
_PANELS = {"ragged": {"ragged": True}, "5 series": {"series": 5}}
_RANK_FAULTS = {"bias": 0.5}, {"width": 0.7}, {"width": 1.4}
_RANK_SIZES = (40, 1), (40, 4), (120, 4), (120, 12), (480, 4)
_SET_SIZES = (40, 4, 5), (120, 1, 10), (120, 8, 10), (480, 8, 10)
_SMALL, _THIN = {"scale": 0.8}, {"fault": "normal"}
ROWS = [
    *(
        row("diebold_mariano", f"n {n}, k {k}", d.two_models, _WORSE, dates=n, steps=k)
        for n, k in ((40, 1), (40, 8), (120, 4), (120, 24))
    ),
    row(
        "diebold_mariano",
        "n 120, persistent",
        d.two_models,
        _WORSE,
        dates=120,
        steps=1,
        persistent=True,
    ),
    row("diebold_mariano", "better on average over 8 horizons", d.all_horizons, _WORSE),
    row("diebold_mariano", "better at all 8 horizons", d.all_horizons, _WORSE, every=True),
    *(row("diebold_mariano", name, d.panel_pair, **shape) for name, shape in _PANELS.items()),
    *(
        row(
            "rank_models" + ", uniform" * uniform,
            f"n {n}, k {k}, {m} models",
            d.confidence_set,
            _TWICE,
            dates=n,
            horizons=k,
            models=m,
            uniform=uniform,
        )
        for uniform in (False, True)
        for n, k, m in _SET_SIZES
    ),
    *(row("rank_models", name, d.panel_set, **shape) for name, shape in _PANELS.items()),
    *(
        row("stability", f"two models, k {k}", d.lead, *[_TWICE] * (k < 12), steps=k)
        for k in (1, 4, 12)
    ),
    row("stability", "two models, persistent", d.lead, steps=1, persistent=True),
    *(
        row("stability", f"two models, {name}", d.panel_lead, **shape)
        for name, shape in _PANELS.items()
    ),
    *(row("stability", f"one model, k {k}", d.one_model, {"bias": 1}, steps=k) for k in (1, 4)),
    row("stability", "one model, 1% quantile, n 250", d.one_model, steps=1, dates=250, level=0.01),
    row("shortfall_backtest", "n 250, normal", d.shortfall, days=250, freedom=1e6),
    row("shortfall_backtest", "n 250, t(3)", d.shortfall, days=250, freedom=3),
    row("shortfall_backtest", "n 250", d.shortfall, _SMALL, _THIN, days=250),
    row(
        "shortfall_backtest",
        "n 1,000",
        d.shortfall,
        _SMALL,
        _THIN,
        {"scale": 1.25},
        {"fault": "history"},
        {"fault": "square"},
        days=1000,
    ),
    row("shortfall_backtest", "n 2,500", d.shortfall, days=2500),
    row("shortfall_backtest", "n 1,000, k 10", d.shortfall_panel, _SMALL, steps=10),
    row("shortfall_backtest", "5 series, ragged", d.shortfall_panel, series=5, kept=0.98),
    *(
        row(
            "uniformity" + ", knueppel" * (method != "smooth"),
            f"n {n}, k {k}",
            d.ranks,
            *_RANK_FAULTS,
            dates=n,
            steps=k,
            method=method,
        )
        for method in ("smooth", "knueppel")
        for n, k in _RANK_SIZES
    ),
    row("uniformity", "20 draws of counts, ragged", d.sample_ranks, counts=True, kept=0.9),
    row("uniformity", "20 draws, 20 series, n 12", d.sample_ranks, series=20, dates=12, horizons=1),
    row("optimality", "20 draws", d.sample_quantiles, {"noise": 0.5}),
    row(
        "optimality", "20 draws, no signal, n 500", d.sample_quantiles, phi=0, dates=500, horizons=1
    ),
    row("optimality", "20 draws of counts, ragged", d.sample_quantiles, counts=True, kept=0.9),
]


def line(number, runs=RUNS):
    test, design, cases = ROWS[number]
    size, *powers = (
        100 * np.mean([case(stream(0, test, design, fault, run)) for run in range(runs)])
        for fault, case in enumerate(cases)
    )
    return (
        f"| {test} | {design} | {size:.1f} | {' / '.join(f'{power:.0f}' for power in powers)} |\n"
    )


def main():
    os.environ["OMP_NUM_THREADS"] = "1"  # the processes fill the cores
    with ProcessPoolExecutor() as pool:
        table = "| test | design | size | power |\n| --- | --- | --- | --- |\n"
        table += "".join(pool.map(line, range(len(ROWS))))
    page = PAGE.read_text(encoding="utf-8")
    page = re.sub(r"(<!-- comparisons -->\n)(\|.*\n)*", rf"\1{table}", page)
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
