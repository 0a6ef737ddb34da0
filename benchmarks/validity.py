"""How often every default test and the whole verdict reject, on every design.

python -m benchmarks.validity FOLDER

It writes the tables of docs/validity.md. FOLDER keeps the p-values, so that a second call goes on
where the first stopped. Empty it after a change to a test.
"""

import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import forecheck as fc
from benchmarks import comparison_validity, designs
from benchmarks.further_designs import FURTHER, many_counts, many_walks
from forecheck.checking.choosing import plan_trials
from forecheck.checking.running import lift_floors, run_trials, silent, verdict_pvalue
from forecheck.checking.screening import all_trials
from forecheck.core.forecasts import timed_table
from forecheck.families.family import MANY_CASES, Settings
from forecheck.families.ranges import OUT_OF_RANGE
from forecheck.numerics.bootstrap.streams import stream
from forecheck.numerics.multiplicity import simes

PAGE = Path(__file__).parents[1] / "docs/validity.md"
RUNS_OF_EVERY_TEST = RUNS_OF_A_FAULT = 100
CHUNK = 50
DESIGNS = {design.__name__: design for design in (*designs.QUANTILE, *designs.POINT, *FURTHER)}
_walks = partial(many_walks, series=100, origins=6)
_long = partial(many_walks, series=200, origins=60, correlation=0.3, horizons=1)
# For these only `fc.optimality` runs, as it is nearly all of their verdict.
POOLED = {
    **{f"6 origins, correlation {r}": partial(_walks, correlation=r) for r in (0, 0.1, 0.3, 0.6)},
    "30 origins, correlation 0.6": partial(_walks, origins=30, correlation=0.6),
    "5 series, 6 origins, correlation 0.3": partial(_walks, series=5, correlation=0.3),
    "level 1%, 6 origins, correlation 0.6": partial(_walks, correlation=0.6, levels=(0.01,)),
    "counts, 6 origins": partial(many_counts, series=100, origins=6),
    "means, 6 origins, correlation 0.1": partial(_walks, correlation=0.1, levels=None),
    "means, 6 origins, correlation 0.6": partial(_walks, correlation=0.6, levels=None),
    "means of counts, 6 origins": partial(many_counts, series=100, origins=6, levels=None),
}
MANY = {"200 series, 60 dates": _long, "200 series, 60 dates, means": partial(_long, levels=None)}
# Of optimal forecasts. The slowest designs get fewer.
RUNS = dict.fromkeys(DESIGNS, 500) | dict.fromkeys([*POOLED, *(d.__name__ for d in FURTHER)], 200)
RUNS |= {"6 origins, correlation 0.1": 500, "6 origins, correlation 0.6": 500}
RUNS |= {"30 origins, correlation 0.6": 100, **dict.fromkeys(MANY, 500)}


def pvalues(table, *, every_test=False):
    """{test: (p-value, whether the sample is in its range)}, as `fc.check` would run them."""
    forecasts, settings = fc.Forecasts(table), Settings()
    if len(forecasts.series) > MANY_CASES:
        trials, _ = all_trials(forecasts, timed_table(forecasts), settings, silent)
    else:  # the same, but it can leave out the tests that do not count
        trials = plan_trials(forecasts, timed_table(forecasts), settings)
        run_trials(trials, settings, silent, only_counted=not every_test)
    lift_floors(trials, settings, silent)
    found = {"verdict": (verdict_pvalue(trials), True)}
    for name in {trial.family.name for trial in trials if trial.brief}:
        results = [trial.brief for trial in trials if trial.brief and trial.family.name == name]
        in_range = all(note.code != OUT_OF_RANGE for result in results for note in result.notes)
        found[name] = simes([result.pvalue for result in results]), in_range
    return found


def chunk(folder, design, fault, first):
    path = folder / f"{re.sub(r'[^a-z0-9]+', '_', design)}-{fault}-{first}.parquet"
    if not path.exists():
        rows = []
        for run in range(first, first + CHUNK):
            rng = stream(0, "validity", design, fault, run)
            table = (DESIGNS | POOLED | MANY)[design](rng, None if fault == "none" else fault)
            if design in POOLED:
                found = {"optimality": (fc.optimality(fc.Forecasts(table)).pvalue, True)}
            else:
                every_test = fault == "none" and run < RUNS_OF_EVERY_TEST and design in DESIGNS
                found = pvalues(table, every_test=every_test)
            rows += [(design, fault, run, test, *numbers) for test, numbers in found.items()]
        columns = ["design", "fault", "run", "test", "pvalue", "in_range"]
        pd.DataFrame(rows, columns=columns).to_parquet(path)
    return pd.read_parquet(path)


def jobs():
    """The first runs of every design come first, so that a fault shows early."""
    found = [(d, "none", first) for d, runs in RUNS.items() for first in range(0, runs, CHUNK)]
    faults = {design.__name__: designs.FAULTS for design in (*designs.QUANTILE, *designs.POINT)}
    for design in POOLED:
        faults[design] = ["bias"] if "means" in design or "counts" in design else ["bias", "narrow"]
    del faults["30 origins, correlation 0.6"]
    for first in range(0, RUNS_OF_A_FAULT, CHUNK):
        found += [(design, fault, first) for design in faults for fault in faults[design]]
    return sorted(found, key=lambda job: job[2] + 25 * (job[1] != "none") + 100 * (job[0] in MANY))


def size(rows):
    """Per cent rejected in the test's range and, in brackets, outside it. Ten runs are needed."""
    rates = rows.groupby("in_range")["rejects"].agg(["mean", "size"]).query("size >= 10")["mean"]
    digits = int(len(rows) > RUNS_OF_EVERY_TEST)
    texts = [f"{100 * rates[True]:.{digits}f}"] if True in rates else []
    return " ".join(texts + ([f"({100 * rates[False]:.0f})"] if False in rates else []))


def power(rows):
    rates = rows.groupby("fault")["rejects"].mean()
    return " / ".join(f"{100 * rates[fault]:.0f}" for fault in designs.FAULTS if fault in rates)


def markdown(results, names, tests, powers, mean=False):
    lines = [["design", "runs", *tests, *(f"power: {test}" for test in powers)]]
    lines.append(["---"] * len(lines[0]))
    for name, chosen in [(name, [name]) for name in names] + [("**mean**", names)] * mean:
        rows = results[results["design"].isin(chosen)]
        null, faulty = rows[rows["fault"] == "none"], rows[rows["fault"] != "none"]
        sizes = [size(null[null["test"] == test]) for test in tests]
        strengths = [power(faulty[faulty["test"] == test]) for test in powers]
        lines.append([name, str(RUNS.get(name, "")), *sizes, *strengths])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def tables(results):
    results = results.assign(rejects=results["pvalue"] <= 0.05)
    ours = ["verdict", "optimality"]
    of_quantiles = [*ours, "backtest", "loss_monotonicity", "autocalibration", "quantile_mz"]
    of_means = [*ours, "squared_loss", "horizon_bounds", "flexible_loss", "directive"]
    quantile, point = ([d.__name__ for d in kind] for kind in (designs.QUANTILE, designs.POINT))
    further = [design.__name__ for design in FURTHER]
    return {
        "quantiles": markdown(results, quantile, of_quantiles, ours, mean=True),
        "further quantiles": markdown(results, further[:5], of_quantiles, []),
        "means": markdown(results, point, of_means, ours, mean=True),
        "further means": markdown(results, further[5:], of_means, []),
        "pooled": markdown(results, list(POOLED), ours[1:], ours[1:]),
        "many": markdown(results, list(MANY), [*ours, "pooled_optimality"], []),
    }


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"  # the processes fill the cores
    kept = Path(sys.argv[1])
    kept.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        everything = pd.concat(pool.map(partial(chunk, kept), *zip(*jobs(), strict=True)))
    page = PAGE.read_text(encoding="utf-8")
    for title, table in tables(everything).items():
        page = re.sub(rf"(<!-- {title} -->\n)(\|.*\n)*", rf"\1{table}", page)
    PAGE.write_text(page, encoding="utf-8")
    comparison_validity.main()
