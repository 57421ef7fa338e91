"""Simulated series of the fit's own glass, as strengths by series and specimen, in blocks."""

import math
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
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_SPECIMENS_AT_ONCE, _LEAST_HAZARD = 2**19, 1e-12


def _tests(piece: Member) -> Observations:
    """A profile is that of three-point bending."""
    prestress = np.array([piece.prestress])
    shielding = prestress * (piece.profile is not UNIFORM)
    return Observations(np.zeros(1), np.ones(1), prestress, shielding, np.ones((1, 1)))


def _strengths(piece: Member, flaws: Flaws, hazards: np.ndarray) -> Floats:
    """Single precision is quicker, and so is an array that runs along its series."""
    own = np.asfortranarray(hazards, np.float32).clip(_LEAST_HAZARD, np.inf)
    return _tests(piece).strengths_at(own, flaws)


def _blocks(rows: np.ndarray, specimens: int) -> list[np.ndarray]:
    return np.array_split(rows, math.ceil(len(rows) * specimens / _SPECIMENS_AT_ONCE))


def new_series(fitted: FittedModel, piece: Member, specimens: int, count: int) -> Iterator[Floats]:
    population, generator = population_of(fitted, piece), np.random.default_rng(0)
    for block in _blocks(np.arange(count) % len(population.log_shape), specimens):
        effects = generator.standard_normal((2, len(block), 1)).astype(np.float32)
        flaws = population.at(effects[0], effects[1], block)
        yield _strengths(piece, flaws, generator.standard_exponential((len(block), specimens)))


class SoundDeliveries:
    """At least `count` deliveries. The series of one share a posterior draw, and the effect of any
    new supplier or other level that they have in common."""

    def __init__(self, fitted: FittedModel, count: int) -> None:
        draws = len(fitted.draws["log_shape_edge"])
        self._fitted, self._size = fitted, (len(SIDES), draws, math.ceil(count / draws))
        self._shared: dict[str, Floats] = {}

    def _normals_of(self, level: str) -> Floats:
        """Seeded by its name, so that it does not matter which series asks first."""
        if level not in self._shared:
            generator = np.random.default_rng([0, *level.encode("utf-8", "replace")])
            self._shared[level] = generator.standard_normal(self._size)
        return self._shared[level]

    def _effects(self, piece: Member, labels: Mapping[str, Any], of_series: Floats) -> Floats:
        effects, row = np.zeros(self._size), piece.as_row()
        for group in new_groups(self._fitted, piece):
            level = repr([group.name, *(str(labels.get(name)) for name in group.levels.columns)])
            standard = of_series if group is self._fitted.model.series else self._normals_of(level)
            for place, side in enumerate(SIDES):
                mean, sd = group.distribution(side, self._fitted.draws, row, standard[0])
                effects[place] += mean + sd * standard[place]
        return effects.reshape(len(SIDES), -1, 1)

    def series(
        self, number: int, piece: Member, specimens: int, labels: Mapping[str, Any]
    ) -> Iterator[Floats]:
        """Each delivery's series of this number. `labels` name its levels, by column."""
        generator = np.random.default_rng([1, number])
        draws = np.repeat(np.arange(self._size[1]), self._size[2])
        each = population_of(self._fitted, piece).take(draws)
        shape, scale = self._effects(piece, labels, generator.standard_normal(self._size))
        each = replace(each, log_shape=each.log_shape + shape, log_scale=each.log_scale + scale)
        for block in _blocks(np.arange(len(draws)), specimens):
            hazards = generator.standard_exponential((specimens, len(block)), np.float32)
            rows = slice(block[0], block[-1] + 1)
            yield _strengths(piece, each.at(np.float32(0), 0.0, rows), hazards.T)
