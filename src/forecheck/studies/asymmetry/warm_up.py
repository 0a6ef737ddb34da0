"""Compile the kernels of the flexible loss test and its simulation before jobs fan out."""

import numpy as np

from forecheck.numerics.gmm.asymmetry import estimate_asymmetry
from forecheck.studies.asymmetry.simulation import simulate


def warm_up() -> None:
    simulate(0, 1, 0)
    estimate_asymmetry(np.array([-1.0, 2.0, 1.0]), np.ones((1, 3)), 1, 1.0)
