"""Spreading independent work over the threads that this process may use."""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from forecheck.core.errors import require_count

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def allowed_threads() -> int:
    """The cores at hand, less any limit from Snakemake (OMP_NUM_THREADS) or Slurm."""
    cores = available_cores()
    limits = (os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"))
    return min([cores, *(int(limit) for limit in limits if limit.isdigit() and int(limit) > 0)])


def thread_map(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None
) -> list[Outcome]:
    """`map`, in order. Items are split the same way for any number of threads."""
    count = allowed_threads() if threads is None else require_count("threads", threads)
    if count == 1:
        return list(map(function, items))
    with ThreadPoolExecutor(
        count, initializer=_take_cores, initargs=([*range(count)], count)
    ) as pool:
        context = copy_context()  # A thread starts with none of its caller's settings.
        return list(pool.map(lambda item: context.copy().run(function, item), items))


def _take_cores(places: list[int], count: int) -> None:
    """Give each thread its own share of the cores.

    Linux can leave new threads on one core for longer than a whole test takes.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            cores = sorted(os.sched_getaffinity(0))
            os.sched_setaffinity(0, cores[places.pop() :: count] or cores)
