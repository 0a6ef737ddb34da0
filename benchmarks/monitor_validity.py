"""False alarms and delays of the monitor.

python -m benchmarks.monitor_validity

It writes its table in docs/methods/monitor.md. All runs of a design go through the bets at once.
"""

import re
from pathlib import Path

import numpy as np
from scipy import signal, stats

from benchmarks.comparison_designs import student_tail
from forecheck.families.monitor.bets import holdings, on_means, on_quantiles, on_shortfall
from forecheck.numerics.bootstrap.streams import stream

PAGE = Path(__file__).parents[1] / "docs/methods/monitor.md"
RUNS, CHUNK = 2000, 200
_BURN = 50


def evidence(bets, stride=1):
    return holdings(bets, np.ones(len(bets.factors), bool), stride)[1] / stride


def quantiles(rng, faulty, horizons=(1,), levels=(0.5,), phi=0.5, bias=0.0, noise=0.0, width=1.0):
    """Of an autoregression. `faulty` is [date, run]."""
    x = signal.lfilter(
        [1], [1, -phi], rng.standard_normal((len(faulty) + _BURN, faulty.shape[1])), axis=0
    )
    found = []
    for h in horizons:
        shift = faulty * (bias + noise * rng.standard_normal(faulty.shape))
        for level in levels:
            spread = np.where(faulty, width, 1) * stats.norm.ppf(level) + shift
            forecast = phi**h * x[_BURN - h : -h] + np.linalg.norm(phi ** np.arange(h)) * spread
            found.append(evidence(on_quantiles(forecast, x[_BURN:], level, h), h))
    return np.max(found, axis=0) / len(found)


def counts(rng, faulty, factor=1.0):
    means = 2 + np.sin(np.arange(len(faulty)))[:, None] + 0 * faulty
    medians = stats.poisson.ppf(0.5, means * np.where(faulty, factor, 1))
    return evidence(on_quantiles(medians, rng.poisson(means).astype(float), 0.5, 1))


def daily(rng, faulty, scale=1.0, shortfall=False):
    """GARCH with t(5) shocks: the 1% VaR, or the 2.5% shortfall."""
    shocks = rng.standard_t(5, faulty.shape) * 0.6**0.5
    variance = np.ones(faulty.shape)
    for day in range(1, len(faulty)):
        variance[day] = 0.02 + variance[day - 1] * (0.9 + 0.08 * shocks[day - 1] ** 2)
    stated, returns = variance**0.5 * np.where(faulty, scale, 1), variance**0.5 * shocks
    if shortfall:
        q, e = student_tail(5)
        return evidence(on_shortfall(q * stated, e * stated, returns, 0.025))
    return evidence(on_quantiles(stats.t.ppf(0.01, 5) * 0.6**0.5 * stated, returns, 0.01, 1))


def means(rng, faulty, bias=0.0, law="normal"):
    errors = {
        "normal": rng.standard_normal(faulty.shape),
        "t(3)": rng.standard_t(3, faulty.shape) / 3**0.5,
        "exponential": rng.standard_exponential(faulty.shape) - 1,
    }[law]
    return evidence(on_means(bias * faulty, errors, 1.0))


_TWELVE = {"horizons": (1, 2, 3, 4), "levels": (0.1, 0.5, 0.9)}
ROWS = [  # the forecasts, their design and its settings, and the faults
    (
        "median",
        quantiles,
        {},
        {
            "1 sd too high": {"bias": 1},
            "0.5 sd too high": {"bias": 0.5},
            "noise of 1 sd": {"noise": 1},
        },
    ),
    (
        "median, horizon 4",
        quantiles,
        {"horizons": (4,), "phi": 0.9},
        {"1 sd too high": {"bias": 1}},
    ),
    ("median, horizon 12", quantiles, {"horizons": (12,), "phi": 0.9}, {}),
    (
        "4 horizons, 3 levels",
        quantiles,
        _TWELVE,
        {"1 sd too high": {"bias": 1}, "half as wide": {"width": 0.5}},
    ),
    ("median of counts", counts, {}, {"mean doubled": {"factor": 2}}),
    ("daily 1% VaR", daily, {}, {"a third too small": {"scale": 2 / 3}}),
    (
        "daily 2.5% shortfall",
        daily,
        {"shortfall": True},
        {"a third too small": {"scale": 2 / 3}, "20% too small": {"scale": 0.8}},
    ),
    ("mean", means, {}, {"1 sd too high": {"bias": 1}, "0.5 sd too high": {"bias": 0.5}}),
    ("mean, t(3) errors", means, {"law": "t(3)"}, {}),
    ("mean, skewed errors", means, {"law": "exponential"}, {}),
]


def alarms(design, settings, dates, good, runs, name=""):
    """For each run, the periods from the first faulty one to its alarm; infinite for none."""
    faulty, found = np.repeat(np.arange(dates)[:, None] >= good, min(CHUNK, runs), axis=1), []
    for chunk in range(max(runs // CHUNK, 1)):
        rung = design(stream(0, "monitor", name, good, chunk), faulty, **settings) >= 20
        found.append(np.where(rung.any(axis=0), rung.argmax(axis=0) + 1 - good, np.inf))
    return np.concatenate(found)


def lines():
    for name, design, settings, faults in ROWS:
        dates, good = (2500, 1250) if design is daily else (600, 240)
        false = 100 * np.isfinite(alarms(design, settings, dates, 0, RUNS, name)).mean()
        start = f"| {name} | {false:.1f} |"
        for fault, change in faults.items() or [("", None)]:
            delays = [
                alarms(design, settings | change, after + dates, after, RUNS // 2, name + fault)
                for after in (0, good)
                if change
            ]
            medians = [f"{np.median(own[own > 0]):.0f}" for own in delays] or ["", ""]
            yield f"{start} {fault} | {' | '.join(medians)} |\n"
            start = "| | |"


if __name__ == "__main__":
    head = "| forecasts | false alarms, % | fault | delay from the start | after good years |\n"
    table = head + "| --- " * 5 + "|\n" + "".join(lines())
    page = PAGE.read_text(encoding="utf-8")
    PAGE.write_text(re.sub(r"(<!-- alarms -->\n)(\|.*\n)*", rf"\1{table}", page), encoding="utf-8")
