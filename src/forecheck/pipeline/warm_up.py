"""Compile the kernels once, before jobs fan out. `python -m` this with studies to do so by hand."""

import sys
from importlib import import_module
from importlib.util import find_spec

from forecheck.studies.registry import STUDIES


def warm_up_modules(studies: list[str]) -> list[str]:
    names = (f"forecheck.studies.{study}.warm_up" for study in dict.fromkeys(studies))
    return [name for name in names if find_spec(name)]


def warm_up(modules: list[str]) -> None:
    for module in modules:
        import_module(module).warm_up()


if __name__ == "__main__":
    warm_up(warm_up_modules(sys.argv[1:] or list(STUDIES)))
