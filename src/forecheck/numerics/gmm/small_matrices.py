"""Cholesky factors of the tiny matrices inside kernels, where LAPACK's overhead would dominate."""

import numpy as np

from forecheck.numerics.compiled import kernel

# A column counts as a combination of the others when they leave less of its variance than this.
_SINGULAR = 1e-13


@kernel
def factorise(matrix: np.ndarray) -> bool:
    """Overwrite the lower triangle with L, where matrix = L L'. False if it is singular."""
    for a in range(len(matrix)):
        for b in range(a + 1):
            rest = matrix[a, b]
            for c in range(b):
                rest -= matrix[a, c] * matrix[b, c]
            if b < a:
                matrix[a, b] = rest / matrix[b, b]
            elif rest > _SINGULAR * matrix[a, a]:
                matrix[a, a] = np.sqrt(rest)
            else:
                return False
    return True


@kernel
def whiten(factor: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite `vector` with L⁻¹ vector."""
    for a in range(len(vector)):
        for b in range(a):
            vector[a] -= factor[a, b] * vector[b]
        vector[a] /= factor[a, a]


@kernel
def solve(factor: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite `vector` with (L L')⁻¹ vector."""
    whiten(factor, vector)
    for a in range(len(vector) - 1, -1, -1):
        for b in range(a + 1, len(vector)):
            vector[a] -= factor[b, a] * vector[b]
        vector[a] /= factor[a, a]
