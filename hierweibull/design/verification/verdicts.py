"""One member's verdict, with why it may be unknown and what stands beside it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from hierweibull.design.caveats.checks import (
    FEW_GROUPS,
    asking_for_bound,
    failed_checks,
    unmet_checks,
)
from hierweibull.design.caveats.extrapolation import beyond_the_tests, extrapolation
from hierweibull.design.caveats.notes import about_prestress, about_proof, notes
from hierweibull.design.caveats.objections import UNKNOWN, against_fit, has_doubt
from hierweibull.design.caveats.tails import precision, set_by_tail
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.verification.codes import Combination
from hierweibull.design.verification.glass import ANNEALED, own_tests
from hierweibull.design.verification.governing import about_governing, ranked
from hierweibull.design.verification.loaded_members import LoadedMember
from hierweibull.design.verification.resistance import Resistance, Solved
from hierweibull.messages import Message, Remedy, Severity

HOLDS, FAILS = "holds", "fails"


@dataclass(frozen=True)
class Verdict:
    """`resistances` are those of the member's candidates, with the governing one first."""

    fitted: FittedModel
    loaded: LoadedMember
    resistances: tuple[Resistance, ...]
    failure_probability: float
    failed_checks: dict[str, Message]
    proof_failure_probability: float
    # Why a utilisation within 1 is not enough.
    reasons: tuple[Message, ...] = ()
    notes: tuple[Message, ...] = ()

    @classmethod
    def of(cls, fitted: FittedModel, loaded: LoadedMember) -> "Verdict":
        resistances, solved = ranked(fitted, loaded)
        risk = solved.characteristic.failure_probability(loaded.loading.stress_mpa)[0]
        failed = failed_checks(fitted, loaded.candidates[0])
        broken = solved.characteristic.proof_failure_probability
        own = cls(fitted, loaded, tuple(resistances), risk, failed, broken)
        own = replace(own, reasons=tuple(_objections(own, solved)) if own.utilisation <= 1 else ())
        return replace(own, notes=(*own.reasons, *_notes(own, solved)))

    @property
    def resistance(self) -> Resistance:
        return self.resistances[0]

    @property
    def member(self) -> Member:
        return self.resistance.member

    @property
    def utilisation(self) -> float:
        return self.loaded.loading.stress_mpa / max(self.resistance.mpa, 1e-300)

    @property
    def by_code(self) -> Combination | None:
        """The stage of the loads that governs by the code."""
        return max(self.loaded.code_combinations, key=lambda one: one.utilisation, default=None)

    @property
    def word(self) -> str:
        if not self.utilisation <= 1:
            return FAILS
        return UNKNOWN if self.reasons else HOLDS


def _specimens_for_testing(verdict: Verdict) -> int:
    loaded = verdict.loaded
    own = own_tests(verdict.fitted, loaded.candidates[0], loaded.asked.glass or ANNEALED)
    return int(own["specimens"].sum())


def _against_code(verdict: Verdict) -> Iterator[Message]:
    code, own, asked = verdict.loaded.code, verdict.by_code, verdict.loaded.asked
    if not (code and own and own.utilisation > 1):
        return
    is_tested = _specimens_for_testing(verdict) > 0
    if not (asked.by_testing and is_tested):
        yield Message(
            "fails_by_code",
            *([Remedy("by_testing", True)] if is_tested else []),
            code=code.name,
            utilisation=own.utilisation,
            duration_s=own.duration_s,
            is_tested=is_tested,
            edge=verdict.member.edge_type,
            glass=asked.glass or ANNEALED,
            supplier=verdict.loaded.supplier,
        )


def _objections(verdict: Verdict, solved: Solved) -> Iterator[Message]:
    fitted, loaded, design = verdict.fitted, verdict.loaded, verdict.resistance.design
    yield from (note for note in loaded.notes if note.severity is Severity.OBJECTION)
    yield from against_fit(fitted, unmet_checks(fitted, loaded.candidates[0]))
    if has_doubt(loaded.notes):
        yield Message("doubted.list")
    probability = design.member.probability
    if causes := set_by_tail(fitted, solved.design, design.predictive_mpa, probability):
        advice = dict.fromkeys(cause.advice for cause in causes)
        yield Message("resistance_from_tail", concerns="beta", causes=advice)
    yield from _against_code(verdict)


def _notes(verdict: Verdict, solved: Solved) -> Iterator[Message]:
    fitted, member, design = verdict.fitted, verdict.member, verdict.resistance.design
    population = solved.design.population(design.member.probability)
    yield from verdict.failed_checks.values()
    yield _route(verdict)
    yield from about_proof(solved.characteristic)
    yield from about_governing(fitted, verdict.loaded, verdict.resistances)
    yield from extrapolation(fitted, population, design.predictive_mpa)
    yield from beyond_the_tests(fitted, member, design.member.probability)
    yield from about_prestress(member, verdict.resistance.characteristic.mpa)
    yield from verdict.loaded.notes
    if member.nominal > 1.005:
        yield Message(
            "loads.peaks_apart", highest=verdict.loaded.loading.stress_mpa / member.nominal
        )
    yield from notes(fitted, population)
    yield from precision(fitted, solved.design, design.predictive_mpa, design.error_mpa, None)
    yield from _about_probability(verdict)
    yield from [verdict.loaded.code.note] if verdict.loaded.code else []
    yield Message("edge_only")


def _route(verdict: Verdict) -> Message:
    resistance = verdict.resistance
    route, design = resistance.route, resistance.design
    if route.beta:
        steps = [Message("way.beta", probability=route.probability, beta=route.beta)]
    else:
        steps = [Message("way.gamma", probability=route.probability, gamma=route.gamma)]
    if resistance.prestress_mpa:
        fractile = resistance.prestress_mpa if verdict.member.prestress_sd_mpa else None
        gamma, has_plies = route.gamma_prestress, verdict.member.ply_count > 1
        steps.append(Message("way.prestress", gamma=gamma, fractile=fractile, has_plies=has_plies))
    if design.bound_mpa is not None:
        values: dict[str, Any] = {"strength": design.predictive_mpa, "bound": design.bound_mpa}
        member = resistance.member
        checks = asking_for_bound(verdict.fitted.checks, member.edge_type, member.supplier)
        why = Message("why.few" if FEW_GROUPS in checks else "why.weak") if checks else None
        steps.append(Message("way.bound", why=why, confidence=route.confidence, **values))
    is_failed_by_code = verdict.by_code and verdict.by_code.utilisation > 1
    if is_failed_by_code and not any(_against_code(verdict)):
        steps.append(Message("way.by_testing", specimens=_specimens_for_testing(verdict)))
    return Message("route", steps=steps)


def _about_probability(verdict: Verdict) -> Iterator[Message]:
    member, risk, route = verdict.member, verdict.failure_probability, verdict.resistance.route
    is_above = verdict.utilisation <= 1 and risk > route.reference_probability
    if is_above and route.beta and member.prestress_sd_mpa:
        yield Message("prestress_beyond_beta", risk=risk, probability=route.probability)
    if is_above and not route.beta and verdict.word == HOLDS:
        beta, reference = route.reference_beta, route.reference_probability
        remedy = Remedy("beta", beta)
        yield Message("above_reference", remedy, risk=risk, reference=reference, beta=beta)
    if risk > 0 and any(beyond_the_tests(verdict.fitted, member, risk)):
        yield Message("small_probability")
