"""A design question, checked against what the fit can answer."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.strength.profiles import UNIFORM, Profile
from hierweibull.design.strength.stages import Stages
from hierweibull.errors import (
    InputError,
    listing,
    require_compression,
    require_positive,
    require_probability,
)
from hierweibull.physics.crack_growth import SMALLEST_N
from hierweibull.plumbing.notes import option
from hierweibull.tables import as_text, edge_key, load_in_words, seconds_of

# A tested value typed back with three digits is still the tested value.
SAME = 0.005


@dataclass(frozen=True)
class Member:
    """One edge to design. None means that the fit or the question has no such thing."""

    edge_type: str
    span_mm: float | None = None
    stress_rate_mpa_s: float | None = None
    supplier: str | None = None
    thickness_mm: float | None = None
    duration_s: float | None = None
    profile: Profile = UNIFORM
    n: float | None = None
    probability: float = PROBABILITY
    confidence: float = CONFIDENCE
    stress_mpa: float | None = None
    # The user's own factors by name. A group that is not among them is a new one.
    at: dict[str, Any] = field(default_factory=dict)
    # The columns that the question left open, and that took a default.
    assumed: tuple[str, ...] = ()
    prestress_mpa: float | None = None
    prestress_sd_mpa: float | None = None
    # Several loads, which then take `duration_s` in all.
    stages: Stages | None = None

    @property
    def nominal(self) -> float:
        return self.stages.nominal if self.stages else 1.0

    @property
    def prestress(self) -> float:
        return self.prestress_mpa or 0.0

    @property
    def known_prestress(self) -> float:
        """One that scatters is part of the strength's distribution instead."""
        return 0.0 if self.prestress_sd_mpa else self.prestress

    def with_span_assumed(self) -> "Member":
        """Its notes then say that the span is a default."""
        if self.span_mm is None or self.profile.span_mm:
            return self
        return replace(self, assumed=(*self.assumed, "span_mm"))

    def asked(self) -> dict[str, Any]:
        """The question, under the names of the result's columns."""
        own = {n: v for n, v in vars(self).items() if n not in ("at", "assumed", "stages")}
        return own | self.at | {"profile": self.profile.name}

    def as_row(self, **instead: Any) -> dict[str, list[Any]]:
        """In the form that the model's terms read."""
        return defaultdict(
            lambda: [None], {n: [v] for n, v in (vars(self) | self.at | instead).items()}
        )


def _edge(fitted: FittedModel, edge: str) -> str:
    name = fitted.edge_of_key.get(edge_key(as_text(edge)))
    if name is None:
        known = fitted.edge_of_key.values()
        raise InputError(f"Unknown edge type '{edge}'. The fit knows {listing(known, 50)}.")
    if name not in fitted.edges_with_failures:
        raise InputError(
            f"Edge type '{name}' has no failure in the data, so its strength would be the "
            "prior's. Test some specimens to failure and fit again."
        )
    return name


def _supplier(fitted: FittedModel, supplier: str) -> str:
    name, known = as_text(supplier), fitted.table.suppliers
    if name not in known:
        them = f"The fit knows {listing(known, 50)}" if known else "The data had no suppliers"
        raise InputError(f"Unknown supplier '{name}'. {them}. Leave it out for an untested one.")
    if len(known) > 1 and "supplier_scale" not in fitted.draws:
        raise InputError(
            "This model has no effect for each supplier. Leave out the supplier, or use a joint "
            "fit of the default model."
        )
    return name


def _span(fitted: FittedModel, span: float | None, profile: Profile) -> float | None:
    if span is not None:
        span = require_positive(span, "span in mm")
    if not fitted.model.uses("span_mm"):
        if span is None and profile is UNIFORM:
            return None
        raise InputError(
            "The data had no span, so the fit cannot answer for a span or a stress profile. Fit "
            f"again with the tested span: {option('--set', 'span', 'MM')}."
        )
    if span and profile.span_mm and not math.isclose(span, profile.span_mm, rel_tol=1e-6):
        raise InputError(
            f"The profile {profile.name} sets the span, at {profile.span_mm:g} mm. "
            "Leave out the span."
        )
    return profile.span_mm or span or fitted.model.specification.reference["span_mm"]


def _load(
    fitted: FittedModel, edge: str, rate: float | None, duration: float | None, n: float | None
) -> tuple[float | None, float | None]:
    """The stress rate and the duration, of which at most one is set."""
    if rate is not None:
        rate = require_positive(rate, "stress rate in MPa/s")
    if rate and duration:
        raise InputError("A load has a duration or a stress rate, not both. Leave one out.")
    usual = fitted.usual_load(edge)
    if usual is None:
        if rate or duration or n:
            raise InputError(
                "The data had no stress rate, so the fit cannot answer for a rate or a duration, "
                f"even with your own n. Fit again with {option('--set', 'rate', 'MPA_PER_S')}, or "
                f"with {option('--set', 'duration', 'SECONDS')} if the strengths hold for a "
                "constant load."
            )
        return None, None
    if not (rate or duration):
        return (None, usual) if fitted.holds_constant_loads else (usual, None)
    like_tested = duration if fitted.holds_constant_loads else rate
    if not (edge in fitted.edges_with_n or n) and abs((like_tested or 0) / usual - 1) > SAME:
        raise InputError(
            "The tests do not determine n, so the fit answers only for "
            f"{load_in_words(fitted.table.load_column, usual)}. For another rate or duration give "
            f"your own value, such as {option('--n', 16)}."
        )
    return rate, duration


def _thickness(fitted: FittedModel, thickness: float | None) -> float | None:
    tested, asked = fitted.thicknesses, fitted.model.specification.terms
    if thickness is not None:
        thickness = require_positive(thickness, "thickness in mm")
    only = tested[0] if tested and math.isclose(*tested, rel_tol=1e-6) else None
    if fitted.model.uses("thickness_mm"):
        return thickness or only or fitted.model.specification.reference["thickness_mm"]
    if thickness is None:
        return None
    if only and asked["thickness"] and abs(thickness / only - 1) <= SAME:
        return only
    raise InputError(
        "This fit has no thickness term. Leave out the thickness, or fit data of several "
        f"thicknesses with {option('--model', 'thickness')} or {option('--model', 'area')}."
    )


def _prestress(fitted: FittedModel, edge: str, given: float | None) -> float | None:
    tested = fitted.tested_range(edge, "prestress_mpa")
    if given is not None:
        prestress = require_compression(given)
        if prestress and tested is None:
            raise InputError(
                "The data gave no prestress, so any that the specimens had would count twice. Fit "
                f"again with theirs: {option('--set', 'prestress', 0)} for annealed glass."
            )
        return prestress
    behind = ", counting the tests behind the prior" if fitted.prior else ""
    if tested and tested[1] > (1 + SAME) * tested[0]:
        raise InputError(
            f"Edge type '{edge}' was tested with a prestress from {tested[0]:.4g} to "
            f"{tested[1]:.4g} MPa{behind}. "
            f"Give that of your glass: {option('--prestress', 'MPA')}."
        )
    return tested[0] if tested and fitted.has_prestress else None


def _prestress_sd(edge: str, prestress: float | None, given: float | None) -> float | None:
    if given is None or given == 0:
        return None if given is None else 0.0
    sd = require_positive(given, "sd of the prestress in MPa, if not 0,")
    if not prestress:
        raise InputError(
            f"Edge type '{edge}' has no prestress here, so it cannot have an sd of {sd:g} MPa. "
            f"Give the mean too, {option('--prestress', 'MPA')}, or ask for this edge type without "
            "the sd."
        )
    if sd > prestress / 2:
        raise InputError(
            f"The prestress of {prestress:g} MPa cannot be normal with an sd of {sd:g} MPa, as "
            "many pieces would be in tension. Give the sd in MPa, at most half the mean."
        )
    return sd


def member(
    fitted: FittedModel,
    edge: str,
    *,
    span_mm: float | None = None,
    stress_rate_mpa_s: float | None = None,
    supplier: str | None = None,
    thickness_mm: float | None = None,
    duration: float | str | None = None,
    profile: Profile | None = None,
    n: float | None = None,
    probability: float = PROBABILITY,
    confidence: float = CONFIDENCE,
    stress_mpa: float | None = None,
    at: Mapping[str, Any] | None = None,
    prestress_mpa: float | None = None,
    prestress_sd_mpa: float | None = None,
) -> Member:
    """Fill in the defaults, and refuse what the fit cannot answer."""
    seconds = None if duration is None else seconds_of(duration)
    n = None if n is None else require_positive(n, "stress corrosion exponent n", SMALLEST_N)
    edge = _edge(fitted, edge)
    given = {
        factor.name: factors.checked(fitted, factor, at[factor.name])
        for factor in fitted.table.factors
        if at and at.get(factor.name) is not None
    }
    typical = {name: value for name, value in fitted.model.defaults.items() if name not in given}
    supplier = None if supplier is None else _supplier(fitted, supplier)
    rate, seconds = _load(fitted, edge, stress_rate_mpa_s, seconds, n)
    prestress = _prestress(fitted, edge, prestress_mpa)
    return Member(
        edge,
        _span(fitted, span_mm, profile or UNIFORM),
        rate,
        factors.supplier_of(fitted, given, supplier),
        _thickness(fitted, thickness_mm),
        seconds,
        profile or UNIFORM,
        n,
        require_probability(probability, "probability"),
        require_probability(confidence, "confidence"),
        None if stress_mpa is None else require_positive(stress_mpa, "stress in MPa"),
        given | typical,
        tuple(typical),
        prestress,
        _prestress_sd(edge, prestress, prestress_sd_mpa),
    )
