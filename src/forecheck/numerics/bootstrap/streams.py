"""Random streams that depend on a name, not on what was drawn before."""

import hashlib

import numpy as np

from forecheck.core.errors import require_count


def stream(seed: int, *keys: object) -> np.random.Generator:
    """The generator for one seed and one list of keys, such as a series and an origin."""
    name = "\0".join(map(str, (require_count("seed", seed, minimum=0), *keys)))
    return np.random.default_rng(int.from_bytes(hashlib.sha256(name.encode()).digest()[:16]))
