"""Simulated series of the fit's own glass, as strengths by series and specimen, in blocks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hierweibull.classical.observations import Observations
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import new_groups, population_of
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.model.terms import SIDES
from hierweibull.physics.weibull import Floats

_SPECIMENS_AT_ONCE = 2**19


def _tests(piece: Member) -> Observations:
    """A profile is that of three-point bending."""
    prestress = np.array([piece.prestress])
    shielding = prestress * (piece.profile is not UNIFORM)
    return Observations(np.zeros(1), np.ones(1), prestress, shielding, np.ones((1, 1)))


def _blocks(rows: np.ndarray, specimens: int) -> list[np.ndarray]:
    return np.array_split(rows, math.ceil(len(rows) * specimens / _SPECIMENS_AT_ONCE))


def new_series(fitted: FittedModel, piece: Member, specimens: int, count: int) -> Iterator[Floats]:
    population, generator = population_of(fitted, piece), np.random.default_rng(0)
    for block in _blocks(np.arange(count) % len(population.log_shape), specimens):
        flaws = population.take(block).at(*generator.standard_normal((2, len(block), 1)))
        yield _tests(piece).draw(generator, flaws, size=(len(block), specimens))


class SoundDeliveries:
    """At least `count` deliveries. The series of one share a posterior draw, and the effect of any
    new supplier or other level that they have in common."""

    def __init__(self, fitted: FittedModel, count: int) -> None:
        self._fitted, self._generator = fitted, np.random.default_rng(0)
        draws = len(fitted.draws["log_shape_edge"])
        self._size = (len(SIDES), draws, math.ceil(count / draws))
        self._normals: dict[Any, Floats] = defaultdict(self._new_normals)

    def _new_normals(self) -> Floats:
        return self._generator.standard_normal(self._size)

    def _effects(self, piece: Member, labels: Mapping[str, Any]) -> Floats:
        effects, row = np.zeros(self._size), piece.as_row()
        for group in new_groups(self._fitted, piece):
            level = (group.name, *(str(labels.get(name)) for name in group.levels.columns))
            is_series = group is self._fitted.model.series
            standard = self._new_normals() if is_series else self._normals[level]
            for place, side in enumerate(SIDES):
                mean, sd = group.distribution(side, self._fitted.draws, row, standard[0])
                effects[place] += mean + sd * standard[place]
        return effects.reshape(len(SIDES), -1, 1)

    def series(self, piece: Member, specimens: int, labels: Mapping[str, Any]) -> Iterator[Floats]:
        """One more series for each delivery. `labels` name its levels, by column."""
        draws = np.repeat(np.arange(self._size[1]), self._size[2])
        each = population_of(self._fitted, piece).take(draws)
        shape, scale = self._effects(piece, labels)
        each = replace(each, log_shape=each.log_shape + shape, log_scale=each.log_scale + scale)
        for block in _blocks(np.arange(len(draws)), specimens):
            flaws = each.take(block).at(0.0, 0.0)
            yield _tests(piece).draw(self._generator, flaws, size=(len(block), specimens))
