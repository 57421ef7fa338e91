"""Which entries of the latents' Cholesky factor are not zero, worked out once per table."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


def columns_of_factor(latent: NDArray[np.intp], count: int) -> list[list[int]]:
    """The rows of each column, from its diagonal down. `latent` has a row per series."""
    below: list[set[int]] = [{j} for j in range(count)]
    for together in np.unique(np.sort(latent, axis=1), axis=0).tolist():
        below[together[0]].update(together)
    columns = []
    for rows in below:
        columns.append(sorted(rows))
        if len(rows) > 1:  # eliminating a latent links all that it was linked to
            below[columns[-1][1]].update(columns[-1][1:])
    return columns


def operations(columns: list[list[int]]) -> int:
    return sum(len(rows) * (len(rows) - 1) // 2 for rows in columns)


def pattern(latent: NDArray[np.intp], columns: list[list[int]]) -> dict[str, NDArray[np.intp]]:
    """The factor by columns, and where each product of two entries is added in it."""
    start, row = np.cumsum([0, *map(len, columns)]), np.concatenate(columns)
    keys = np.repeat(np.arange(len(columns)), np.diff(start)) * len(columns) + row

    def places(of: NDArray[np.intp]) -> NDArray[np.intp]:
        one, other = (of[..., index] for index in np.tril_indices(of.shape[-1]))
        wanted = np.minimum(one, other) * len(columns) + np.maximum(one, other)
        return np.searchsorted(keys, wanted).ravel()

    updates = [places(row[first + 1 : end]) for first, end in pairwise(start)]
    return {"start": start, "row": row, "pair": places(latent), "update": np.concatenate(updates)}
