"""Compile the kernels of the flexible loss test and its simulation before jobs fan out."""

from forecheck.studies.asymmetry.simulation import simulate


def warm_up() -> None:
    simulate(0, 1, 0)
