"""Compile the kernels of the coverage tests before jobs fan out."""

from forecheck.studies.coverage.simulation import simulate


def warm_up() -> None:
    simulate(first=0, stop=1, seed=0)
