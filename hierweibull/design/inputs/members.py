"""A design question, checked against what the fit can answer."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.design.caveats.metres import perhaps_metres
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.strength.profiles import UNIFORM, Profile
from hierweibull.design.strength.proof_damage import Proof
from hierweibull.design.strength.stages import Stages
from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.model.advice import own_n_for
from hierweibull.tables import as_text, edge_key, load_in_words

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
    at: dict[str, Any] = field(default_factory=dict, hash=False)
    # The columns that the question left open, and that took a default.
    assumed: tuple[str, ...] = ()
    prestress_mpa: float | None = None
    prestress_sd_mpa: float | None = None
    # Several loads, which then take `duration_s` in all.
    stages: Stages | None = None
    plies: int | None = None
    proof: Proof | None = None

    @property
    def ply_count(self) -> int:
        return self.plies or 1

    @property
    def plies_as_length(self) -> int:
        """Plies are as one longer edge, unless each has a prestress of its own."""
        return 1 if self.prestress_sd_mpa else self.ply_count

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
        own = {n: v for n, v in vars(self).items() if n not in ("at", "assumed", "stages", "proof")}
        own["proof_load"] = self.proof and self.proof.text
        return own | self.at | {"profile": self.profile.name, "plies": self.ply_count}

    def as_row(self, **instead: Any) -> dict[str, list[Any]]:
        """In the form that the model's terms read."""
        return defaultdict(
            lambda: [None], {n: [v] for n, v in (vars(self) | self.at | instead).items()}
        )


def _edge(fitted: FittedModel, edge: str) -> str:
    name = fitted.edge_of_key.get(edge_key(as_text(edge)))
    if name is None:
        known = fitted.edge_of_key.values()
        raise refusal("unknown_edge", concerns="edge", edge=edge, known=known)
    if name not in fitted.edges_with_failures:
        raise refusal("edge_without_failure", concerns="edge", edge=name)
    return name


def _supplier(fitted: FittedModel, supplier: str) -> str:
    name, known = as_text(supplier), fitted.table.suppliers
    if name not in known:
        raise refusal("unknown_supplier", concerns="supplier", name=name, known=known)
    if len(known) > 1 and "supplier_scale" not in fitted.draws:
        raise refusal("no_supplier_effects", concerns="supplier")
    return name


def _span(fitted: FittedModel, span: float | None, profile: Profile) -> float | None:
    if not fitted.model.uses("span_mm"):
        if span is None and profile is UNIFORM:
            return None
        raise refusal("no_span", Remedy("constants", "span"), concerns="span_mm")
    if span and profile.span_mm and not math.isclose(span, profile.span_mm, rel_tol=1e-6):
        raise refusal(
            "profile_sets_span", concerns="span_mm", name=profile.name, span_mm=profile.span_mm
        )
    if any(perhaps_metres(fitted, profile.span_mm)):
        about: dict[str, Any] = {"file": profile.name, "span_mm": profile.span_mm}
        raise refusal("profile_in_metres", concerns="profile", **about)
    return profile.span_mm or span or fitted.model.specification.reference["span_mm"]


def _load(
    fitted: FittedModel, edge: str, rate: float | None, duration: float | None, n: float | None
) -> tuple[float | None, float | None]:
    """The stress rate and the duration, of which at most one is set."""
    if rate and duration:
        raise refusal("duration_and_rate", concerns="stress_rate_mpa_s")
    usual = fitted.usual_load(edge)
    if usual is None:
        if rate or duration or n:
            raise refusal(
                "no_rate",
                Remedy("constants", "rate"),
                Remedy("constants", "duration"),
                concerns="duration",
            )
        return None, None
    if not (rate or duration):
        return (None, usual) if fitted.holds_constant_loads else (usual, None)
    like_tested = duration if fitted.holds_constant_loads else rate
    if not (edge in fitted.edges_with_n or n) and abs((like_tested or 0) / usual - 1) > SAME:
        raise refusal(
            "no_n_for_load",
            own_n_for(fitted.table),
            tested=load_in_words(fitted.table.load_column, usual),
        )
    return rate, duration


def _thickness(fitted: FittedModel, thickness: float | None) -> float | None:
    tested, asked = fitted.thicknesses, fitted.model.specification.terms
    only = tested[0] if tested and math.isclose(*tested, rel_tol=1e-6) else None
    if fitted.model.uses("thickness_mm"):
        return thickness or only or fitted.model.specification.reference["thickness_mm"]
    if thickness is None:
        return None
    if only and asked["thickness"] and abs(thickness / only - 1) <= SAME:
        return only
    raise refusal(
        "no_thickness_term",
        Remedy("model", "thickness"),
        Remedy("model", "area"),
        concerns="thickness_mm",
    )


def _prestress(fitted: FittedModel, edge: str, given: float | None) -> float | None:
    tested = fitted.tested_range(edge, "prestress_mpa")
    if given is not None:
        prestress = abs(given)
        if prestress and tested is None:
            raise refusal(
                "no_tested_prestress", Remedy("constants", "prestress", 0), concerns="prestress_mpa"
            )
        return prestress
    behind = ", counting the tests behind the prior" if fitted.prior else ""
    if tested and tested[1] > (1 + SAME) * tested[0]:
        raise refusal(
            "prestress_varies",
            Remedy("prestress_mpa"),
            edge=edge,
            low=tested[0],
            high=tested[1],
            behind=behind,
        )
    return tested[0] if tested and fitted.has_prestress else None


def _prestress_sd(edge: str, prestress: float | None, sd: float | None) -> float | None:
    if not sd:
        return sd
    if not prestress:
        raise refusal(
            "sd_without_prestress",
            Remedy("prestress_mpa"),
            concerns="prestress_sd_mpa",
            edge=edge,
            sd=sd,
        )
    if sd > prestress / 2:
        raise refusal("sd_too_wide", concerns="prestress_sd_mpa", prestress=prestress, sd=sd)
    return sd


def _require_provable(
    fitted: FittedModel, edge: str, proof: Proof, n: Any, prestress: float, sd: float | None
) -> None:
    if not (edge in fitted.edges_with_n or n) or fitted.usual_load(edge) is None:
        _load(fitted, edge, None, math.inf, n)  # refuses, since the proof's damage needs n
    if sd:
        raise refusal("proof_with_scatter", concerns="prestress_sd_mpa")
    if proof.stress_mpa <= (1 + SAME) * prestress:
        stress = proof.stress_mpa
        raise refusal("proof_too_low", concerns="proof", stress=stress, prestress=prestress)


def member(
    fitted: FittedModel,
    edge: str,
    *,
    span_mm: float | None = None,
    stress_rate_mpa_s: float | None = None,
    supplier: str | None = None,
    thickness_mm: float | None = None,
    duration: float | None = None,
    profile: Profile | None = None,
    n: float | None = None,
    probability: float | None = None,
    confidence: float | None = None,
    stress_mpa: float | None = None,
    at: Mapping[str, Any] | None = None,
    prestress_mpa: float | None = None,
    prestress_sd_mpa: float | None = None,
    plies: int | None = None,
    proof: Proof | None = None,
) -> Member:
    """Of typed values. Fill in the defaults, and refuse what the fit cannot answer."""
    edge = _edge(fitted, edge)
    given = {
        factor.name: factors.checked(fitted, factor, at[factor.name])
        for factor in fitted.table.factors
        if at and at.get(factor.name) is not None
    }
    typical = {name: value for name, value in fitted.model.defaults.items() if name not in given}
    supplier = None if supplier is None else _supplier(fitted, supplier)
    rate, seconds = _load(fitted, edge, stress_rate_mpa_s, duration, n)
    prestress = _prestress(fitted, edge, prestress_mpa)
    if proof:
        _require_provable(fitted, edge, proof, n, prestress or 0.0, prestress_sd_mpa)
    return Member(
        edge,
        _span(fitted, span_mm, profile or UNIFORM),
        rate,
        factors.supplier_of(fitted, given, supplier),
        _thickness(fitted, thickness_mm),
        seconds,
        profile or UNIFORM,
        n,
        probability or PROBABILITY,
        confidence or CONFIDENCE,
        stress_mpa,
        given | typical,
        tuple(typical),
        prestress,
        _prestress_sd(edge, prestress, prestress_sd_mpa),
        plies=plies,
        proof=proof,
    )
