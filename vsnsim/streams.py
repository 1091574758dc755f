"""Named random streams, so that one use of chance never shifts another."""

from collections.abc import Iterator
from hashlib import sha256

import numpy as np


def stream(seed: int, *names: str | int) -> np.random.Generator:
    digest = sha256(repr((seed, *names)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16]))


def uniforms(rng: np.random.Generator) -> Iterator[float]:
    """Yields numbers in [0, 1), drawn in blocks because single draws are slow."""
    while True:
        yield from rng.random(4096).tolist()
