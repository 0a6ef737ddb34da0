"""Compile the kernels of the directive test and its simulation before jobs fan out."""

import numpy as np

from forecheck.numerics.gmm.small_matrices import factorise
from forecheck.studies.directive.simulation import simulate_curves, simulate_models


def warm_up() -> None:
    simulate_curves(0, 1, 0)
    simulate_models(0, 1, 0)
    factorise(np.eye(2))
