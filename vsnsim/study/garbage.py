"""Frees each run's world, which is full of cycles, before the next is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_frozen = False


def collect() -> None:
    """What outlives the first run is mostly libraries, so later calls do not search it again."""
    global _frozen
    gc.collect()
    if not _frozen:
        gc.freeze()
        _frozen = True


@contextmanager
def thawing() -> Iterator[None]:
    """Gives the caller's own objects back to the collector afterwards."""
    global _frozen
    try:
        yield
    finally:
        gc.unfreeze()
        _frozen = False
