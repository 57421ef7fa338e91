"""A model is a list of terms. Its linear predictors follow from them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hierweibull.messages import Message
from hierweibull.model.priors import JointNormal, Normal, Prior, Reciprocal
from hierweibull.model.specification import Specification
from hierweibull.model.terms import (
    Coefficient,
    Effect,
    Group,
    Levels,
    Rows,
    SecondFlaw,
    Term,
    Values,
)
from hierweibull.physics import weibull
from hierweibull.physics.bending import log_triangular_share
from hierweibull.physics.flaws import Flaws
from hierweibull.tables import is_three_point


@dataclass(frozen=True)
class Model:
    """`left_out` says why any term that was asked for is not among the `terms`."""

    specification: Specification
    terms: tuple[Term, ...]
    left_out: tuple[Message, ...] = ()

    def __contains__(self, name: str) -> bool:
        return any(term.name == name for term in self.terms)

    def uses(self, column: str) -> bool:
        return any(column in term.columns for term in self.terms)

    @cached_property
    def effects(self) -> list[Effect]:
        return [effect for term in self.terms for effect in term.effects]

    @cached_property
    def all_groups(self) -> list[Group]:
        return [term.group for term in self.terms if term.group]

    @cached_property
    def groups(self) -> list[Group]:
        """Those above the series, whose effects are variables of the posterior."""
        return [group for group in self.all_groups if group is not self.series]

    @cached_property
    def series(self) -> Group | None:
        """The posterior holds each series' `shape` and `scale` in place of its effects."""
        return next((group for group in self.all_groups if group.name == "series"), None)

    @cached_property
    def flaw(self) -> SecondFlaw | None:
        return next((term.flaw for term in self.terms if term.flaw), None)

    @cached_property
    def rate_exponent(self) -> Coefficient:
        """Zero unless the strengths are of a rising load, and the model has n."""
        found = (e.coefficient for e in self.effects if e.coefficient.variable == "rate_exponent")
        return next(found, Coefficient("rate_exponent", fixed=0.0))

    @cached_property
    def priors(self) -> list[Prior]:
        return [prior for term in self.terms for prior in term.priors]

    @cached_property
    def joint(self) -> JointNormal | None:
        return next((prior for prior in self.priors if isinstance(prior, JointNormal)), None)

    @cached_property
    def normals(self) -> dict[str, Normal]:
        """By variable: the normal priors, and the margins of the joint one."""
        priors = (*self.priors, *(self.joint.margins if self.joint else ()))
        return {prior.variable: prior for prior in priors if isinstance(prior, Normal)}

    def completed(self, values: Values) -> dict[str, Any]:
        """With the variables that follow from others."""
        following = (prior for prior in self.priors if isinstance(prior, Reciprocal))
        return {**values, **{prior.variable: prior.of(values[prior.source]) for prior in following}}

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {column: value for term in self.terms for column, value in term.defaults.items()}

    def coefficients(self) -> Iterator[Coefficient]:
        yield from (effect.coefficient for effect in self.effects)
        for group in self.all_groups:
            yield from (part for parts in group.sds.values() for part in parts)
            yield from filter(None, [group.correlation])
        if self.flaw:
            yield from (self.flaw.ratio, self.flaw.hazard)

    @cached_property
    def parameters(self) -> dict[str, Levels | None]:
        """The variables that hold for the whole population, with their levels."""
        levels = {c.variable: c.levels for c in self.coefficients() if c.fixed is None}
        levels |= {p.source: levels[p.variable] for p in self.priors if isinstance(p, Reciprocal)}
        return levels

    @cached_property
    def free_parameters(self) -> dict[str, Levels | None]:
        """Without those that follow from others."""
        following = {prior.variable for prior in self.priors if isinstance(prior, Reciprocal)}
        return {name: own for name, own in self.parameters.items() if name not in following}

    @cached_property
    def sds(self) -> list[str]:
        """Those on scale first."""
        sides = ("scale", "shape")
        return [g.sds[side][0].variable for side in sides for g in self.all_groups if side in g.sds]

    @cached_property
    def levels(self) -> dict[str, Levels]:
        """By variable, for those that have any."""
        effects = {g.effect(side).variable: g.levels for g in self.groups for side in g.sds}
        return {name: levels for name, levels in self.parameters.items() if levels} | effects

    @cached_property
    def n(self) -> Coefficient | None:
        """The stress corrosion exponent, if the model has one."""
        if "n" in self.parameters:
            return Coefficient("n", self.parameters["n"])
        return Coefficient("n", fixed=self.specification.terms["n"]) if "rate" in self else None

    def for_rows(self, rows: Rows) -> "Model":
        """The same terms and priors, with the groups' levels that these rows have."""

        def narrowed(term: Term) -> Term:
            if term.group is None:
                return term
            levels = Levels.found_in(rows, term.group.levels.dimension, *term.group.levels.columns)
            return replace(term, group=replace(term.group, levels=levels))

        return replace(self, terms=tuple(map(narrowed, self.terms)))

    def predictor(self, side: str, values: Values, rows: Rows) -> Any:
        """Log shape, or log scale at the reference conditions, before the series' own effect.

        A level of a group that the model does not know adds nothing.
        """
        own = [
            e for e in self.effects if e.side == side and not (side == "scale" and e.test_condition)
        ]
        known = [
            g.effect(side).at(values, rows)
            for g in self.groups
            if side in g.sds and (g.levels.index(rows) >= 0).any()
        ]
        return sum([effect.product(values, rows) for effect in own] + known)

    def test_conditions(self, values: Values, rows: Rows) -> tuple[Any, Any, Any]:
        """What moves log scale from the reference: a plain shift, a log size and its exponent."""
        shift, exponent = 0.0, 1.0
        for effect in self.effects:
            if effect.weakest_link:
                exponent = effect.coefficient.at(values, rows)
            elif effect.side == "scale" and effect.test_condition:
                shift = shift + effect.product(values, rows)
        return shift, self.log_size(rows), exponent

    def log_size(self, rows: Rows) -> Any:
        return next((effect.design(rows)[1] for effect in self.effects if effect.weakest_link), 0.0)

    def log_tested_share(self, values: Values, rows: Rows, shape: Any) -> Any:
        """The share of the span that counts as tested: all of it, but in three-point bending."""
        triangular = is_three_point(rows)
        if not triangular.any():
            return 0.0
        exponent = shape * (1 - self.rate_exponent.at(values, rows))
        return log_triangular_share(exponent) * triangular.astype(float)

    def size_shift(self, values: Values, rows: Rows, shape: Any) -> Any:
        if "size" not in self:
            return 0.0
        _, log_size, exponent = self.test_conditions(values, rows)
        log_size = self.log_tested_share(values, rows, shape) + log_size
        return weibull.size_shift(shape, exponent * log_size)

    def condition_shift(self, values: Values, rows: Rows, shape: Any) -> Any:
        """The change of log scale from the reference conditions to those of the rows."""
        return self.test_conditions(values, rows)[0] + self.size_shift(values, rows, shape)

    @cached_property
    def learns_flaw_from_tests(self) -> bool:
        """Whether the tested suppliers show a second flaw, of which the prior's knows nothing."""
        prior = self.specification.prior
        is_added = self.flaw and prior and prior.terms.get("flaws") != "two"
        return bool(is_added) and "supplier_shape" in self.levels

    def second_ratio(self, values: Values, rows: Rows) -> Any:
        """The second flaw's shape over the first one's.

        The tests fix the second shape itself, and the ratio only beside their own first shape. A
        prior's new supplier has another first shape, so it takes their second one, not their ratio.
        """
        assert self.flaw
        ratio = self.flaw.ratio.at(values, rows)
        if not self.learns_flaw_from_tests:
            return ratio
        if not (is_new := self.levels["supplier_shape"].index(rows) < 0).any():
            return ratio
        tested = values["supplier_shape"].mean(axis=-1, keepdims=True)
        return np.minimum(ratio * np.exp(tested * is_new), 1)

    def flaws(self, values: Values, rows: Rows, shape: Any, log_scale: Any) -> Flaws:
        """All kinds of flaw as tested, from the first kind's shape and log scale as tested."""
        if self.flaw is None:
            return Flaws.one(shape, log_scale)
        second, at_reference = weibull.second_kind(
            shape,
            log_scale - self.size_shift(values, rows, shape),
            self.second_ratio(values, rows),
            self.flaw.hazard.at(values, rows),
        )
        return Flaws(
            ((shape, log_scale), (second, at_reference + self.size_shift(values, rows, second)))
        )

    def in_words(self) -> list[str]:
        return [term.words for term in self.terms if term.words]
