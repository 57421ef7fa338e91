"""Reading between the entries of a table whose steps are even."""

from functools import lru_cache
from typing import Any

import numpy as np

from hierweibull.physics.weibull import Floats


def between(place: Any, count: int) -> tuple[Any, Floats]:
    """The entry below each place in a table, and how far it lies towards the next."""
    place = np.clip(place, 0, count - 1)
    low = np.minimum(np.floor(place), max(count - 2, 0))
    return low.astype(np.intp), place - low


@lru_cache(32)
def finer(count: int, factor: int, through: int = 4) -> Floats:
    """The matrix that makes a table's steps so many times finer, by polynomials that go `through`
    so many neighbouring entries."""
    place, order = np.arange((count - 1) * factor + 1) / factor, min(count, through)
    first = np.clip(np.floor(place).astype(int) + 1 - order // 2, 0, count - order)
    matrix = np.zeros((len(place), count))
    for own in range(order):
        others = np.delete(np.arange(order), own)
        weights = (((place - first)[:, None] - others) / (own - others)).prod(axis=1)
        matrix[np.arange(len(place)), first + own] = weights
    return matrix
