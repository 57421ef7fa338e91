"""Simulated suppliers: a posterior draw each, with its own effects for the levels that are new."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import Population, new_groups, population_of, scatter
from hierweibull.model import catalogue
from hierweibull.model.terms import SIDES, Coefficient, Group, Levels
from hierweibull.physics.weibull import Floats

_COUNT = 16_000
_OF_THE_SUPPLIER = ("supplier", "supplier_edge")


def _evenly(count: int, dimensions: int, generator: np.random.Generator) -> Floats:
    """Uniform numbers by dimension, which fill the cube more evenly than independent ones."""
    # The generalised golden ratio, the root of x^(d+1) = x + 1.
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)[:, None]
    return (generator.random((dimensions, 1)) + steps * np.arange(count)) % 1


def _groups_after_tests(fitted: FittedModel, member: Member) -> list[Group]:
    """Those above the series that get a new level, as the next fit would have them."""
    model, asked = fitted.model, fitted.model.specification
    groups = [group for group in new_groups(fitted, member) if group is not model.series]
    is_second_edge = member.supplier and member.supplier not in fitted.tested(
        member.edge_type, "supplier"
    )
    if is_second_edge and "supplier_edge" not in model and catalogue.departure_weight(asked):
        assert model.series
        sds: dict[str, tuple[Coefficient, ...]] = {
            side: (Coefficient("", fixed=catalogue.usual_edge_sd(asked, side)),)
            for side in model.series.sds
        }
        levels = Levels.found_in(fitted.inputs.rows, "supplier_edge", "supplier", "edge_type")
        groups.append(Group("supplier_edge", levels, sds))
    return [
        replace(group, departure=catalogue.departure(asked, group.name, len(group.levels) + 1))
        for group in groups
    ]


@dataclass(frozen=True, eq=False)
class Suppliers:
    """Effects are by side and supplier. The member shares only the supplier's `own` with the
    tests, and not those of the tests' laboratory or other group."""

    fitted: FittedModel
    draws: np.ndarray
    own: Floats
    of_tests: Floats

    @classmethod
    def draw(
        cls, fitted: FittedModel, member: Member, generator: np.random.Generator, departing: bool
    ) -> "Suppliers":
        """As `predict` sees them; or, if `departing`, as a fit expects a tested one to be."""
        groups, count = _groups_after_tests(fitted, member), len(fitted.draws["log_shape_edge"])
        repeats = 1 if departing and not groups else math.ceil(_COUNT / count)
        row, size = member.as_row(), (2, count, repeats)
        own, of_tests = np.zeros(size), np.zeros(size)
        uniform = _evenly(count * repeats, 4 * len(groups), generator).reshape(-1, 2, *size)
        for group, (of_effect, of_departure) in zip(groups, uniform, strict=True):
            standard = ndtri(of_effect)
            if departing and (apart := group.departure):
                standard *= np.where(of_departure < apart.weight, apart.factor, 1)
            for place, side in enumerate(SIDES):
                mean, sd = group.distribution(side, fitted.draws, row, standard[0])
                effects = own if group.name in _OF_THE_SUPPLIER else of_tests
                effects[place] += mean + sd * standard[place]
        draws = np.repeat(np.arange(count), repeats)
        return cls(fitted, draws, own.reshape(2, -1, 1), (own + of_tests).reshape(2, -1, 1))

    def __len__(self) -> int:
        return len(self.draws)

    def _given(self, population: Population, effects: Floats, left: list[Group]) -> Population:
        shape_sd, shared, own = scatter(self.fitted, population.member, left)
        each = replace(population, shape_sd=shape_sd, shared=shared, own=own).take(self.draws)
        return replace(
            each, log_shape=each.log_shape + effects[0], log_scale=each.log_scale + effects[1]
        )

    def members(self, population: Population) -> Population:
        """The member's population, with a row for each supplier."""
        left = new_groups(self.fitted, population.member)
        return self._given(
            population, self.own, [g for g in left if g.name not in _OF_THE_SUPPLIER]
        )

    def test_series(self, piece: Member) -> Population:
        """A new series of these test pieces, with a row for each supplier."""
        assert self.fitted.model.series
        population = population_of(self.fitted, piece)
        return self._given(population, self.of_tests, [self.fitted.model.series])
