"""The Weibull distributions that a member may have: a new supplier and series for each draw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri

from hierweibull.defaults import PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.mixture import Mixture, batch_error
from hierweibull.design.strength.plies import Plies
from hierweibull.design.strength.prestress import PrestressedMixture, plies_of
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.stages import EquivalentLoad, Stages
from hierweibull.model.terms import SIDES, Group
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_NODES, _ROUGH_NODES, _FEW_NODES = 2**15, 1000, 32
# A probability below this comes from so few of them that it takes more.
RARE, _NODES_IF_RARE = 5e-4, 2**20
# Small probabilities come from the effects' far tails, so the nodes are spread this much wider
# than the normal distribution, and weighted back.
_SPREAD = 1.6
# Multiples of the plastic number's inverse powers fill the unit square evenly, in any stretch.
_PLASTIC = 1.324717957244746


def along_draws(values: Floats) -> Floats:
    """NumPy is quick only along the axis that lies together in memory, so that is the long one."""
    return np.asfortranarray(values) if values.shape[1] < _FEW_NODES else values


@cache
def _nodes(draws: int, per_draw: int) -> tuple[Floats, Floats, Floats]:
    """Two standard normal coordinates per draw and node, and the flattened weights."""
    steps = np.arange(1, draws * per_draw + 1).reshape(draws, per_draw)
    first, second = (_SPREAD * ndtri((0.5 + steps / _PLASTIC**power) % 1) for power in (1, 2))
    weight = np.exp((first**2 + second**2) * (_SPREAD**-2 - 1) / 2).ravel()
    return along_draws(first), along_draws(second), weight / weight.sum()


@dataclass(frozen=True, eq=False)
class Population:
    """A member's Weibull distributions. Each array has a row per draw, or is a plain number.

    The effects of all new levels add up to two normals: one on log shape, and one on log scale that
    has a part `shared` with the first and a part of its `own`.
    """

    member: Member
    log_shape: Floats
    shape_sd: Floats
    # At the reference size, and at the `load` from which the member's own is reckoned.
    log_scale: Floats
    shared: Floats
    own: Floats
    log_size: Any
    size_exponent: Any
    # A duration if the data held for `constant_loads`, and else a stress rate.
    load: float | None
    constant_loads: bool
    n: Any
    second_ratio: Floats | None = None
    second_hazard: Floats | None = None
    # Where the member's profile and duration alone do not give the damage.
    stages: Stages | None = None
    equivalent: EquivalentLoad | None = None
    # From these distributions' log strengths to those beside a prestress that scatters.
    moved: Callable[[Any], Any] = np.asarray
    _mixtures: dict[float, Mixture | PrestressedMixture] = field(default_factory=dict, init=False)
    # A changed copy has none, as it is no longer of that family.
    family: "Family | None" = field(default=None, init=False)

    def with_share_above(self, share: float) -> "Population":
        """For a stress of which this share lies above the prestress."""
        assert self.stages is not None
        is_ramp = self.member.stress_rate_mpa_s is not None
        return replace(self, equivalent=EquivalentLoad.of(self.stages, share, self.n, is_ramp))

    def take(self, draws: Any) -> "Population":
        arrays = {name: v for name, v in vars(self).items() if getattr(v, "ndim", 0) == 2}
        count = len(self.log_shape)
        return replace(self, **{n: a[draws] for n, a in arrays.items() if len(a) == count})

    def _static_shape(self, shape: Floats) -> Floats:
        if self.n is None or self.constant_loads:
            return shape
        return shape * crack_growth.constant_load_shape(1.0, self.n)

    def _under_load(self, shape: Any, log_scale: Any) -> tuple[Any, Any]:
        """From `load` to the member's own, by way of a constant load."""
        rate, duration, n = self.member.stress_rate_mpa_s, self.member.duration_s, self.n
        if n is None or (duration if self.constant_loads else rate) == self.load:
            return shape, log_scale
        if not self.constant_loads:
            log_scale = crack_growth.log_constant_stress(log_scale, self.load, 1.0, n)
        held = self.load if self.constant_loads else 1.0
        shape = self._static_shape(shape)
        if duration:
            return shape, log_scale - np.log(duration / (held or 1.0)) / n
        ramp_shape = shape / crack_growth.constant_load_shape(1.0, n)
        return ramp_shape, crack_growth.log_ramp_strength(log_scale, held, rate, n)

    @cached_property
    def _to_own_load(self) -> tuple[Any, Any]:
        """Another load raises the strength to a power and scales it: by draw, the factor on the
        shape, and what is added to log scale after the inverse of that factor."""
        factor, shift = self._under_load(1.0, 0.0)
        return factor, shift - self.equivalent.log_peak(self.n) if self.equivalent else shift

    def _log_share(self, shape: Floats) -> Any:
        if self.member.profile is UNIFORM:
            return 0.0
        if self.equivalent:
            return self.equivalent.log_share(self._static_shape(shape), self.n)
        return self.member.profile.log_share(self._static_shape(shape))

    def _in_member(self, shape: Floats, log_scale: Floats) -> tuple[Floats, Floats]:
        log_size = self.log_size + self._log_share(shape)
        log_scale = log_scale + weibull.size_shift(shape, self.size_exponent * log_size)
        factor, shift = self._to_own_load
        return shape * factor, log_scale / factor + shift

    def at(self, first: Any, second: Any) -> Flaws:
        """At these standard values of the two normals. Stresses are above the prestress."""
        shape = np.exp(self.log_shape + self.shape_sd * first)
        kinds = [(shape, self.log_scale + self.shared * first + self.own * second)]
        if self.second_ratio is not None:
            kinds.append(weibull.second_kind(*kinds[0], self.second_ratio, self.second_hazard))
        return Flaws(tuple(self._in_member(*kind) for kind in kinds))

    @property
    def has_scatter(self) -> bool:
        return bool(self.shape_sd.any() or self.own.any())

    def nodes(self, probability: float) -> tuple[Any, Any, Floats]:
        count = len(self.log_shape)
        if not self.has_scatter:
            return 0.0, 0.0, np.full(count, 1 / count)
        return _nodes(count, math.ceil((_NODES_IF_RARE if probability < RARE else _NODES) / count))

    def flaws(self, make: Callable[["Population"], Flaws]) -> Flaws:
        """What `make` gives for this population, but without the work where its family knows."""
        return self.family.flaws(make, self.log_size) if self.family else make(self)

    def _components(self, probability: float = PROBABILITY) -> Flaws:
        return self.at(*self.nodes(probability)[:2]).map(np.ravel)

    def above_prestress(self, probability: float = PROBABILITY) -> Mixture:
        is_rare = probability < RARE
        flaws = self._components(probability) if is_rare else self.flaws(Population._components)
        return Mixture(flaws, self.nodes(probability)[2])

    def roughly(self) -> Mixture:
        """A small part of `above_prestress`, for ranks and ratios."""
        some = self.take(slice(None, None, math.ceil(len(self.log_shape) / _ROUGH_NODES)))
        count = len(some.log_shape)
        first, second, weight = _nodes(count, math.ceil(_ROUGH_NODES / count))
        return Mixture(some.at(first, second).map(np.ravel), weight)

    @cached_property
    def plies(self) -> Plies:
        """Those that are not in `log_size`, since each has a prestress of its own."""
        member = self.member
        if not member.prestress_sd_mpa or member.ply_count == 1:
            return Plies()
        prestress = member.prestress, member.prestress_sd_mpa
        return plies_of(member.ply_count, self.roughly(), *prestress, self.moved)

    def mixture(self, probability: float = PROBABILITY) -> Mixture | PrestressedMixture:
        """Fine enough for this probability. Its stresses are above the `known_prestress`."""
        if probability not in self._mixtures:
            above, mean = self.above_prestress(probability), self.member.prestress
            sd = self.member.prestress_sd_mpa
            self._mixtures[probability] = (
                PrestressedMixture(above, mean, sd, probability, self.moved, self.plies)
                if sd
                else above
            )
        return self._mixtures[probability]

    def with_prestress(self, stress: Any) -> Any:
        """From one of the mixture's stresses to the member's own."""
        return (stress + self.member.known_prestress) * self.member.nominal

    def above(self, stress: float) -> float:
        """The inverse of `with_prestress`."""
        return stress / self.member.nominal - self.member.known_prestress

    def strength(self, log_stress: Any) -> Any:
        return self.with_prestress(np.exp(log_stress))

    def probability_with_error(self, stress: float) -> tuple[float, float]:
        """At one of the mixture's stresses."""
        found = self.mixture().probability_with_error(stress)
        if found[0] >= RARE:
            return found
        if self.member.prestress_sd_mpa or not self.has_scatter:
            return self.mixture(found[0]).probability_with_error(stress)
        # A few draws at a time stay in the processor's cache, and leave no large mixture behind.
        first, second, weight = self.nodes(found[0])
        failed, step = np.empty(first.shape), math.ceil(_NODES / first.shape[1])
        for start in range(0, len(first), step):
            rows = slice(start, start + step)
            failed[rows] = self.take(rows).at(first[rows], second[rows]).cdf(math.log(stress))
        shares = failed.ravel() * weight
        return float(shares.sum()), batch_error(shares, weight)

    def effective_span_mm(self) -> float | None:
        """That of a typical series: the length under uniform stress that is as strong."""
        if self.member.span_mm is None:
            return None
        if self.member.profile is UNIFORM:
            return self.member.span_mm
        return self.member.span_mm * math.exp(np.mean(self._log_share(np.exp(self.log_shape))))


def _log_size(fitted: FittedModel, member: Member) -> Any:
    return fitted.model.log_size(member.as_row()) + math.log(member.plies_as_length)


class Family:
    """Members that differ only in their span, and so in a shift of log scale by their log size."""

    def __init__(self, fitted: FittedModel, member: Member) -> None:
        self._fitted, self._population = fitted, population_of(fitted, member)
        self._lines: dict[Any, list[tuple[Floats, Floats, Floats]]] = {}

    @staticmethod
    def key(member: Member) -> tuple[Any, ...]:
        own = vars(member) | {"span_mm": None, "stress_mpa": None, "at": tuple(member.at.items())}
        return tuple(own.values())

    def population(self, member: Member) -> Population:
        log_size = _log_size(self._fitted, member)
        found = replace(self._population, member=member, log_size=log_size)
        object.__setattr__(found, "family", self)
        return found

    def flaws(self, make: Callable[[Population], Flaws], log_size: Any) -> Flaws:
        if make not in self._lines:
            ends = (make(replace(self._population, log_size=size)).kinds for size in (0.0, 1.0))
            self._lines[make] = [
                (m, k, other - k) for (m, k), (_, other) in zip(*ends, strict=True)
            ]
        return Flaws(tuple((m, k + slope * log_size) for m, k, slope in self._lines[make]))


def new_groups(fitted: FittedModel, member: Member) -> list[Group]:
    """The series, and each group whose level is new."""
    model, row = fitted.model, member.as_row()
    return [g for g in model.all_groups if g is model.series or g.levels.index(row)[0] < 0]


def scatter(
    fitted: FittedModel, member: Member, groups: Sequence[Group]
) -> tuple[Floats, Floats, Floats]:
    """`shape_sd`, `shared` and `own` of these groups together."""
    draws, row = fitted.draws, member.as_row()
    shape_variance = scale_variance = covariance = np.zeros((len(draws["log_shape_edge"]), 1))
    for group in groups:
        of_shape, of_scale = (group.sd(side, draws, row) for side in SIDES)
        shape_variance, scale_variance = shape_variance + of_shape**2, scale_variance + of_scale**2
        if group.correlation:
            covariance = covariance + group.correlation.at(draws, row) * of_shape * of_scale
    shape_sd = np.sqrt(shape_variance)
    shared = covariance / np.where(shape_sd > 0, shape_sd, 1)
    return shape_sd, shared, np.sqrt(np.maximum(scale_variance - shared**2, 0))


def population_of(fitted: FittedModel, member: Member) -> Population:
    model, draws, edge = fitted.model, fitted.draws, member.edge_type
    own_n = model.n if edge in fitted.edges_with_n and not member.n else None
    # The fit's own rate term carries the strength to `load`, and n does the rest.
    column = fitted.table.load_column
    load = (getattr(member, column) if own_n else None) or fitted.tested_load(edge)
    row = member.as_row(**{column: load})
    shift, _, size_exponent = model.test_conditions(draws, row)
    shape_sd, shared, own = scatter(fitted, member, new_groups(fitted, member))
    stages = member.stages
    if stages is None and member.prestress and member.profile is not UNIFORM:
        stages = Stages.of_profile(member.profile)
    population = Population(
        member,
        model.predictor("shape", draws, row),
        shape_sd,
        model.predictor("scale", draws, row) + shift,
        shared,
        own,
        _log_size(fitted, member),
        size_exponent,
        load,
        fitted.holds_constant_loads,
        own_n.at(draws, row) if own_n else member.n,
        model.second_ratio(draws, row) if model.flaw else None,
        model.flaw.hazard.at(draws, row) if model.flaw else None,
        stages,
    )
    return population.with_share_above(1.0) if member.stages else population
