"""Peak memory of the coverage tests against the number of dates.

    python benchmarks/coverage_memory.py

Each case runs in a process of its own, so the peak includes Python and the imports. The target is
under 500 MB at 20,000 evaluation dates.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from scipy.special import ndtri

import forecheck as fc

DATES = (5_000, 10_000, 20_000)
LEVELS = (0.1, 0.2, 0.3)
TARGET_MB = 500


def given(y: pd.Series, x: pd.DataFrame) -> fc.Result:
    """Three models at three levels, with four conditioning variables."""
    y = y[len(y) // 2 :]
    tables = [
        fc.Forecasts.from_arrays(
            y, x.loc[y.index - 1, [name]].to_numpy() + ndtri(LEVELS), levels=LEVELS, model=name
        ).to_frame()
        for name in "abc"
    ]
    return fc.compare_coverage(fc.Forecasts(pd.concat(tables)), x)


def fitted(y: pd.Series, x: pd.DataFrame, mode: str) -> fc.Result:
    models = {"first": ["a", "b"], "second": ["c", "d"], "third": ["a", "c"]}
    return fc.compare_quantile_models(y, x, models, levels=LEVELS, mode=mode)


def measure(form: str, dates: int) -> tuple[float, float]:
    """Megabytes at the peak, and seconds of CPU."""
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.standard_normal((2 * dates, 4)), columns=list("abcd"))
    y = (x.sum(axis=1) + rng.standard_normal(len(x))).set_axis(x.index + 1)
    start = time.process_time()
    result = given(y, x) if form == "given" else fitted(y, x, form)
    assert result.nobs == dates
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3), time.process_time() - start


def in_new_process(form: str, dates: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, form, dates).result()


def main() -> None:
    met = True
    print(f"{'form':<10} {'dates':>7} {'peak MB':>8} {'CPU s':>6}")
    for form in ("given", "repaired", "published"):
        in_new_process(form, 100)  # compiles the kernels, which takes memory of its own
        for dates in DATES:
            megabytes, seconds = in_new_process(form, dates)
            print(f"{form:<10} {dates:>7} {megabytes:>8.0f} {seconds:>6.1f}", flush=True)
            met &= megabytes < TARGET_MB
    print(f"Under {TARGET_MB} MB at {DATES[-1]} dates: {'met' if met else 'MISSED'}")
    sys.exit(not met)


if __name__ == "__main__":
    main()
