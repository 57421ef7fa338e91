"""A design question, checked against what the fit can answer."""

import math
from dataclasses import dataclass

from hierweibull.design.basis import Basis
from hierweibull.design.durations import seconds_of
from hierweibull.design.profiles import UNIFORM, Profile
from hierweibull.errors import InputError, listing, require_positive, require_probability
from hierweibull.physics.crack_growth import SMALLEST_N
from hierweibull.plumbing.defaults import CONFIDENCE, PROBABILITY
from hierweibull.tables.labels import as_text, edge_key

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


def _edge(basis: Basis, edge: str) -> str:
    known = basis.inputs.table.edge_types
    index = basis.edge_index.get(edge_key(as_text(edge)))
    if index is None:
        raise InputError(f"Unknown edge type '{edge}'. The fit knows {listing(known, 50)}.")
    if known[index] not in basis.edges_with_failures:
        raise InputError(
            f"Edge type '{known[index]}' has no failure in the data, so its strength would be the "
            "prior's. Test some specimens to failure and fit again."
        )
    return known[index]


def _supplier(basis: Basis, supplier: str) -> str:
    name, known = as_text(supplier), basis.inputs.table.suppliers
    if name not in known:
        them = f"The fit knows {listing(known, 50)}" if known else "The data had no suppliers"
        raise InputError(f"Unknown supplier '{name}'. {them}. Leave it out for an untested one.")
    if len(known) > 1 and "supplier_scale" not in basis.draws:
        raise InputError(
            "This model has no effect for each supplier. Leave out the supplier, or use a joint "
            "fit of the default model."
        )
    return name


def _span(basis: Basis, span: float | None, profile: Profile) -> float | None:
    if span is not None:
        span = require_positive(span, "span in mm")
    if not basis.inputs.terms.length:
        if span is None and profile is UNIFORM:
            return None
        raise InputError(
            "The data had no span, so the fit cannot answer for a span or a stress profile. Fit "
            "again with the tested span: --set span=MM."
        )
    if span and profile.span_mm and not math.isclose(span, profile.span_mm, rel_tol=1e-6):
        raise InputError(
            f"The profile {profile.name} sets the span, at {profile.span_mm:g} mm. "
            "Leave out the span."
        )
    return profile.span_mm or span or basis.inputs.specification.reference["span_mm"]


def _rate(
    basis: Basis, rate: float | None, duration: float | None, n: float | None
) -> float | None:
    if rate is not None:
        rate = require_positive(rate, "stress rate in MPa/s")
    if rate and duration:
        raise InputError("A load has a duration or a stress rate, not both. Leave one out.")
    if n and (basis.determines_n or basis.inputs.terms.fixed_n):
        raise InputError(
            "This fit has its own n, so --n is refused. To impose a value, put 'n = VALUE' under "
            "[terms] in a model file and fit again."
        )
    home = basis.home_rate
    if home is None:
        if rate or duration:
            raise InputError(
                "The data had no stress rate, so the fit cannot answer for a rate or a duration, "
                "even with --n. Fit again with the tested rate: --set rate=MPA_PER_S."
            )
        return None
    if not (basis.determines_n or n) and (duration or abs((rate or home) / home - 1) > SAME):
        raise InputError(
            f"The tested rates do not determine n, so the fit answers only for {home:.3g} MPa/s. "
            "For another rate or a duration give your own value, such as --n 16."
        )
    return None if duration else rate or home


def _thickness(basis: Basis, thickness: float | None) -> float | None:
    tested, asked = basis.thicknesses, basis.inputs.specification.terms
    if thickness is not None:
        thickness = require_positive(thickness, "thickness in mm")
    only = tested[0] if tested and not basis.inputs.table.varies("thickness_mm") else None
    if basis.inputs.terms.uses_thickness:
        return thickness or only or basis.inputs.specification.reference["thickness_mm"]
    if thickness is None:
        return None
    if only and asked["thickness"] and abs(thickness / only - 1) <= SAME:
        return only
    raise InputError(
        "This fit has no thickness term. Leave out the thickness, or fit data of several "
        "thicknesses with --model thickness or --model area."
    )


def member(
    basis: Basis,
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
) -> Member:
    """Fill in the defaults, and refuse what the fit cannot answer."""
    seconds = None if duration is None else seconds_of(duration)
    n = None if n is None else require_positive(n, "stress corrosion exponent n", SMALLEST_N)
    return Member(
        _edge(basis, edge),
        _span(basis, span_mm, profile or UNIFORM),
        _rate(basis, stress_rate_mpa_s, seconds, n),
        None if supplier is None else _supplier(basis, supplier),
        _thickness(basis, thickness_mm),
        seconds,
        profile or UNIFORM,
        n,
        require_probability(probability, "probability"),
        require_probability(confidence, "confidence"),
        None if stress_mpa is None else require_positive(stress_mpa, "stress in MPa"),
    )
