"""Compile the kernels once, before jobs fan out. Run as a module, it does so on two cores."""

import os
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.util import find_spec

from forecheck.locks import UNLOCKED
from forecheck.studies.registry import STUDIES


def warm_up_modules(studies: list[str]) -> list[str]:
    names = (f"forecheck.studies.{study}.warm_up" for study in studies)
    return [name for name in names if find_spec(name)]


def warm_up(*modules: str) -> None:
    for module in modules:
        import_module(module).warm_up()


if __name__ == "__main__":
    everything = warm_up_modules(list(STUDIES))
    # With no lock, two processes must not save kernels at once.
    workers = 1 if os.environ.get(UNLOCKED) else min(os.cpu_count() or 1, 2)
    with ProcessPoolExecutor(workers) as pool:
        # From both ends, as neighbours in the list share kernels.
        list(pool.map(warm_up, [everything.pop(-(k % 2)) for k in range(len(everything))]))
