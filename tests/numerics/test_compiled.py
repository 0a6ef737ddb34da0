import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import forecheck as fc
from forecheck.numerics.compiled import sparing_the_compiler
from forecheck.numerics.threads import allowed_threads, thread_map
from tests.families.known_forecasts import counts, quantiles
from tests.workflow.runs import NO_FLOCK, at_start_up

CALL = "from forecheck.numerics.quantile.simplex import padded; print(padded(33))"


@pytest.mark.parametrize("writable", [True, False])
def test_kernels_run_with_or_without_a_writable_cache(tmp_path, writable):
    (tmp_path / "file").touch()
    cache = str(tmp_path / ("folder" if writable else "file"))
    environment = {**os.environ, "FORECHECK_CACHE": cache, "XDG_CACHE_HOME": cache}
    assert subprocess.check_output([sys.executable, "-c", CALL], env=environment) == b"64\n"
    assert bool(list(tmp_path.rglob("*.nbi"))) == writable


def test_kernels_are_cached_without_locks_and_compiled_again_when_cut_short(tmp_path):
    site = at_start_up(tmp_path / "site", NO_FLOCK)
    environment = {**os.environ, **site, "FORECHECK_CACHE": str(tmp_path)}

    def call():
        code = f"{CALL}; print(len(padded.dispatcher.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-c", code], env=environment).split()

    assert call() == [b"64", b"0"]
    (saved,) = tmp_path.rglob("*.nbc")
    saved.write_bytes(saved.read_bytes()[:100])
    assert [call(), call()] == [[b"64", b"0"], [b"64", b"1"]]


@pytest.mark.parametrize("limit", ["OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"])
def test_threads_honour_snakemake_and_slurm(limit, monkeypatch):
    monkeypatch.setenv(limit, "1")
    assert allowed_threads() == 1
    assert thread_map(abs, range(0, -9, -1), 3) == list(range(9))


@pytest.mark.parametrize("test", [fc.autocalibration, fc.backtest, fc.loss_monotonicity])
@pytest.mark.parametrize("seed", range(4))
def test_numpy_gives_what_the_kernels_give(test, seed):
    rng = np.random.default_rng(seed)
    design = {"levels": (0.02, 0.5, 0.9), "dates": 30 + 40 * seed, "shift": seed / 4}
    forecasts = quantiles(rng, (1, 2, 3), **design)
    if not seed and test is not fc.loss_monotonicity:
        forecasts = counts(rng)
    with sparing_the_compiler():
        spared = test(forecasts, draws=199)
    compiled = test(forecasts, draws=199)
    assert spared.pvalue == pytest.approx(compiled.pvalue, rel=1e-12)
    pd.testing.assert_frame_equal(spared.cells, compiled.cells, rtol=1e-9)
