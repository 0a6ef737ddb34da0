"""Runs the study's kernels once, so that they are compiled."""

from forecheck.studies.optimality.simulation import simulate


def warm_up() -> None:
    simulate(first=0, stop=1, seed=0)
