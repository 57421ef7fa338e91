"""The points at which a new supplier's and series' two normal effects are integrated."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from hierweibull.physics.weibull import Floats

_USUAL, _ROUGH, _FEW, _BLOCK = 2**15, 1000, 32, 2**17
# A probability below this comes from so few of them that it takes more.
RARE, _IF_RARE = 5e-4, 2**20
# Small probabilities come from the effects' far tails, so the nodes are spread this much wider
# than the normal distribution, and weighted back.
_SPREAD = 1.6
# Multiples of the plastic number's inverse powers fill the unit square evenly, in any stretch.
_PLASTIC = 1.324717957244746


class Nodes(NamedTuple):
    """Two standard normal coordinates, with a row for each of the `draws`, and the flattened
    weights. The work on them is done in their own precision."""

    first: Any
    second: Any
    weight: Any = None
    draws: Any = slice(None)

    def rows_of(self, values: Any) -> Any:
        """From a row for each of the fit's draws. A plain number stays as it is."""
        return values[self.draws] if getattr(values, "ndim", 0) == 2 and len(values) > 1 else values

    def like(self, values: Any) -> Any:
        """The same, and in their precision."""
        return np.asarray(self.rows_of(values), getattr(self.first, "dtype", float))

    def in_blocks(self) -> Iterator["Nodes"]:
        """Runs of draws whose arrays stay in the processor's cache. Their weights are by draw."""
        weight = self.weight.reshape(self.first.shape)
        step = math.ceil(_BLOCK / weight.shape[1])
        for own in (slice(start, start + step) for start in range(0, len(weight), step)):
            yield Nodes(self.first[own], self.second[own], weight[own], own)


def along_draws(values: Floats) -> Floats:
    """NumPy is quick only along the axis that lies together in memory, so that is the long one."""
    return np.asfortranarray(values) if values.shape[1] < _FEW else values


@lru_cache(8)
def _even(draws: int, least: int, precision: type = np.float32) -> Nodes:
    """Single precision is several times quicker, and its error is far below that of the nodes."""
    steps = np.arange(1, draws * math.ceil(least / draws) + 1).reshape(draws, -1)
    first, second = (_SPREAD * ndtri((0.5 + steps / _PLASTIC**power) % 1) for power in (1, 2))
    weight = np.exp((first**2 + second**2) * (_SPREAD**-2 - 1) / 2).ravel()
    each = along_draws(first), along_draws(second), weight / weight.sum()
    return Nodes(*(own.astype(precision) for own in each))


def usual(draws: int) -> Nodes:
    return _even(draws, _USUAL, np.float64)


def in_single(draws: int) -> Nodes:
    """The usual ones, for a member that needs their sum many times over."""
    return _even(draws, _USUAL)


def for_rare(draws: int) -> Nodes:
    return _even(draws, _IF_RARE)


@lru_cache(8)
def rare_by_draw(draws: int) -> Floats:
    return for_rare(draws).weight.reshape(draws, -1).sum(axis=1, dtype=float)


def without_scatter(draws: int) -> Nodes:
    return Nodes(0.0, 0.0, np.full(draws, 1 / draws))


def rough(draws: int) -> Nodes:
    """Enough for ranks."""
    step = math.ceil(draws / _ROUGH)
    return _even(math.ceil(draws / step), _ROUGH)._replace(draws=slice(None, None, step))
