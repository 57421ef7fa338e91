"""The Weibull distributions that a member may have: a new supplier and series for each draw."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from hierweibull.defaults import PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength import nodes, rare
from hierweibull.design.strength.equivalent import EquivalentLoad
from hierweibull.design.strength.lines import Lines
from hierweibull.design.strength.mixture import Mixture
from hierweibull.design.strength.nodes import RARE, Nodes
from hierweibull.design.strength.plies import Plies
from hierweibull.design.strength.prestress import PrestressedMixture, plies_of
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.stages import Stages
from hierweibull.model.terms import SIDES, Coefficient, Group
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_MOST_FAMILIES = 32
# Beyond this a distribution is as good as flat or a step, and single precision overflows.
_MOST_LOG_SHAPE = 20
Layout = Callable[[int], Nodes]


@dataclass(eq=False)
class Family:
    """Members that differ only in their size, their load and their prestress."""

    population: "Population"
    lines: dict[Layout, Lines] = field(default_factory=dict)


@lru_cache(3)
def _kept_in_blocks(family: Family) -> list[Lines]:
    """They take 25 MB, so only those of the last few families are kept."""
    return family.population.lines_in_blocks()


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
    # A changed copy has none, as it may no longer be of that family.
    family: Family | None = field(default=None, init=False)
    _above: dict[bool, Mixture] = field(default_factory=dict, init=False)
    _mixtures: dict[float, Mixture | PrestressedMixture] = field(default_factory=dict, init=False)

    def _relative(self, **changes: Any) -> "Population":
        """Of the same family and member. It keeps what has been worked out of its load."""
        found = copy.copy(self)
        vars(found).pop("plies", None)
        vars(found).update(_mixtures={}, **changes)
        return found

    def with_share_above(self, share: float) -> "Population":
        """For a stress of which this share lies above the prestress."""
        assert self.stages is not None
        is_ramp = self.member.stress_rate_mpa_s is not None
        equivalent = EquivalentLoad.of(self.stages, share, self.n, is_ramp)
        return self._relative(equivalent=equivalent, _above={}, _to_own_load=self._to_own_load)

    def moved_by(self, moved: Callable[[Any], Any]) -> "Population":
        return self._relative(moved=moved)

    def take(self, draws: Any) -> "Population":
        count, own = len(self.log_shape), vars(self)
        arrays = {name: own[name] for name in own if getattr(own[name], "ndim", 0) == 2}
        return replace(self, **{n: a[draws] for n, a in arrays.items() if len(a) == count})

    def _static_shape(self, shape: Any) -> Any:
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
        return self._under_load(1.0, 0.0)

    def _lines_at(self, at: Nodes) -> Lines:
        log_shape = at.like(self.log_shape) + at.like(self.shape_sd) * at.first
        shape = np.exp(log_shape.clip(-_MOST_LOG_SHAPE, _MOST_LOG_SHAPE))
        effect = at.like(self.shared) * at.first + at.like(self.own) * at.second
        kinds = [(shape, at.like(self.log_scale) + effect)]
        if self.second_ratio is not None:
            second = at.like(self.second_ratio), at.like(self.second_hazard)
            kinds.append(weibull.second_kind(*kinds[0], *second))
        return Lines(at, kinds, at.rows_of(self.n), at.like(self._static_shape(1.0)))

    def _log_shares(self, lines: Lines) -> Sequence[Any]:
        """For each kind of flaw."""
        if self.member.profile is UNIFORM:
            return [0.0] * len(lines.kinds)
        if self.equivalent:
            return list(map(self.equivalent.log_share, lines.places(self.equivalent)))
        return lines.log_shares(self.member.profile)

    def _in_member(self, lines: Lines) -> Flaws:
        factor, shift = map(lines.nodes.like, self._to_own_load)
        if self.equivalent:
            log_peak = self.equivalent.log_peak(lines.places(self.equivalent)[0])
            shift = shift - np.asarray(log_peak, shift.dtype)
        log_size, exponent = map(lines.nodes.like, (self.log_size, self.size_exponent))
        kinds = []
        for (shape, log_scale), log_share in zip(lines.kinds, self._log_shares(lines), strict=True):
            log_scale = log_scale + weibull.size_shift(shape, exponent * (log_size + log_share))
            kinds.append((shape * factor, log_scale / factor + shift))
        return Flaws(tuple(kinds))

    def at(self, first: Any, second: Any, draws: Any = slice(None)) -> Flaws:
        """At these standard values of the two normals. Stresses are above the prestress."""
        return self._in_member(self._lines_at(Nodes(first, second, draws=draws)))

    def _lines(self, layout: Layout) -> Lines:
        kept = self.family.lines if self.family else {}
        if layout not in kept:
            kept[layout] = self._lines_at(layout(len(self.log_shape)))
        return kept[layout]

    def flaws(self, layout: Layout) -> Flaws:
        """As `at`, but without the work that its family has done."""
        return self._in_member(self._lines(layout))

    def _mixture_of(self, lines: Lines) -> Mixture:
        return Mixture(self._in_member(lines).map(np.ravel), lines.nodes.weight)

    @cached_property
    def has_scatter(self) -> bool:
        return bool(self.shape_sd.any() or self.own.any())

    def layout(self, probability: float) -> Layout:
        if not self.has_scatter:
            return nodes.without_scatter
        if probability < RARE:
            return nodes.for_rare
        return nodes.in_single if self.member.prestress_sd_mpa else nodes.usual

    def above_prestress(self, probability: float = PROBABILITY) -> Mixture:
        if (is_rare := probability < RARE) not in self._above:
            layout = self.layout(probability)
            self._above[is_rare] = (
                rare.joined(self._rare_blocks())
                if layout is nodes.for_rare
                else self._mixture_of(self._lines(layout))
            )
        return self._above[is_rare]

    def roughly(self) -> Mixture:
        """A small part of `above_prestress`, for ranks."""
        return self._mixture_of(self._lines(nodes.rough))

    @cached_property
    def plies(self) -> Plies:
        """Those that are not in `log_size`, since each has a prestress of its own."""
        member = self.member
        if not member.prestress_sd_mpa or member.ply_count == 1:
            return Plies()
        prestress, some = (member.prestress, member.prestress_sd_mpa), self.roughly()
        return plies_of(member.ply_count, some, *prestress, self.moved)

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

    def lines_in_blocks(self) -> list[Lines]:
        """Those for a rare failure."""
        return list(map(self._lines_at, nodes.for_rare(len(self.log_shape)).in_blocks()))

    def _rare_blocks(self) -> rare.Blocks:
        blocks = _kept_in_blocks(self.family) if self.family else self.lines_in_blocks()
        return ((self._in_member(lines), lines.nodes.weight) for lines in blocks)

    def probability_with_error(self, stress: float) -> tuple[float, float]:
        """At one of the mixture's stresses."""
        usual, of_draws = self.mixture(), partial(nodes.rare_by_draw, len(self.log_shape))
        if isinstance(usual, Mixture):
            if self.has_scatter and usual.is_below(RARE, stress):
                return rare.probability(self._rare_blocks, of_draws(), stress)
            return usual.probability_with_error(stress)
        if (found := usual.probability_with_error(stress))[0] >= RARE:
            return found
        usual = replace(usual, probability=found[0])
        if self.has_scatter:
            logs = usual.log_stresses_behind(stress)
            usual = replace(usual, curve=rare.curve(self._rare_blocks(), of_draws(), logs))
        return usual.probability_with_error(stress)

    def effective_span_mm(self) -> float | None:
        """That of a typical series: the length under uniform stress that is as strong."""
        if self.member.span_mm is None:
            return None
        if self.member.profile is UNIFORM:
            return self.member.span_mm
        log_share = self._log_shares(self._lines(nodes.without_scatter))[0]
        return self.member.span_mm * math.exp(np.mean(log_share))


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


def _family(fitted: FittedModel, glass: Member, load: float | None) -> Family:
    model, draws = fitted.model, fitted.draws
    row = glass.as_row(**{fitted.table.load_column: load})
    shift, _, size_exponent = model.test_conditions(draws, row)
    shape_sd, shared, own = scatter(fitted, glass, new_groups(fitted, glass))
    own_n = _fitted_n(fitted, glass)
    population = Population(
        glass,
        model.predictor("shape", draws, row),
        shape_sd,
        model.predictor("scale", draws, row) + shift,
        shared,
        own,
        0.0,
        size_exponent,
        load,
        fitted.holds_constant_loads,
        own_n.at(draws, row) if own_n else glass.n,
        model.second_ratio(draws, row) if model.flaw else None,
        model.flaw.hazard.at(draws, row) if model.flaw else None,
    )
    return Family(population)


def _fitted_n(fitted: FittedModel, member: Member) -> Coefficient | None:
    return fitted.model.n if member.edge_type in fitted.edges_with_n and not member.n else None


def family_name(fitted: FittedModel, member: Member) -> tuple[Any, ...]:
    """Last comes the load to which the fit's rate term carries the strength. n does the rest."""
    own_load = getattr(member, fitted.table.load_column) if _fitted_n(fitted, member) else None
    glass = member.edge_type, member.supplier, member.thickness_mm, member.n
    return *glass, tuple(member.at.items()), own_load or fitted.tested_load(member.edge_type)


def population_of(fitted: FittedModel, member: Member) -> Population:
    edge, supplier, thickness, n, at, load = name = family_name(fitted, member)
    if (family := fitted.families.get(name)) is None:
        if len(fitted.families) >= _MOST_FAMILIES:
            fitted.families.clear()
        span = fitted.model.specification.reference["span_mm"]
        glass = Member(edge, span, supplier=supplier, thickness_mm=thickness, n=n, at=dict(at))
        family = fitted.families[name] = _family(fitted, glass, load)
    stages = member.stages
    if stages is None and member.prestress and member.profile is not UNIFORM:
        stages = Stages.of_profile(member.profile)
    log_size = fitted.model.log_size(member.as_row()) + math.log(member.plies_as_length)
    population = replace(family.population, member=member, log_size=log_size, stages=stages)
    vars(population).update(family=family)
    return population.with_share_above(1.0) if member.stages else population
