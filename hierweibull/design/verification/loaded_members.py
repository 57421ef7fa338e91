"""What is to be verified: each member with its loads, checked against what the fit can answer."""

from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull.design.caveats.metres import require_millimetres
from hierweibull.design.caveats.suppliers import with_stand_in
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.proof_damage import Proof
from hierweibull.design.verification.codes import Code, Combination
from hierweibull.design.verification.glass import ANNEALED, about_credit, require_glass
from hierweibull.design.verification.loads import Loading
from hierweibull.design.verification.request import Verification
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.advice import own_n_for
from hierweibull.options import OPTIONS
from hierweibull.tables import NO_EDGE_TYPE


@dataclass(frozen=True)
class LoadedMember:
    """Of the `candidates`, which differ in what the question left open, the weakest governs."""

    name: str
    asked: Verification
    loading: Loading
    candidates: list[Member]
    code: Code | None
    code_combinations: list[Combination]
    notes: tuple[Message, ...] = ()
    # Its name in a list that has several.
    combination: str = ""
    # The user's own columns.
    carried: dict[str, Any] = field(default_factory=dict)

    @property
    def supplier(self) -> str | None:
        """The one that was named."""
        return self.candidates[0].supplier


def _require_stated(fitted: FittedModel, question: Question, loading: Loading) -> None:
    edges = fitted.edges_with_failures
    if question.edge == OPEN and edges != [NO_EDGE_TYPE]:
        raise refusal("edge_needed", Remedy("edge"), edges=edges)
    if fitted.model.uses("span_mm") and question.span_mm == OPEN and not loading.profile().span_mm:
        raise refusal("span_needed", Remedy("span_mm"))


def _suppliers(fitted: FittedModel, asked: Member) -> list[Member]:
    """The member as it was asked for comes first."""
    if asked.supplier is None:
        return [asked, *(replace(asked, supplier=own) for own in fitted.inputs.added_suppliers)]
    return with_stand_in(fitted, asked)


def _dates(fitted: FittedModel, asked: Member) -> list[Member]:
    """With no date, the first and the latest. No gain is counted that the tests have not shown."""
    if (name := fitted.date_column) is None:
        return [asked]
    own, tested = asked.at[name], fitted.inputs.rows[name]
    other = min(tested) if name in asked.assumed else min(max(own, min(tested)), max(tested))
    stated = replace(asked, assumed=tuple(one for one in asked.assumed if one != name))
    return [replace(stated, at=asked.at | {name: date}) for date in dict.fromkeys([own, other])]


def _proof(question: Question, loading: Loading) -> Proof | None:
    """Where the loads have profiles of their own, it must be clear which the proof has."""
    (proof,), usual = question.proof, question.profile[0] or UNIFORM
    if proof is None or proof.profile or loading.profiles == (usual,):
        return proof
    if usual is not UNIFORM:
        return proof._replace(profile=usual)
    if len(loading.profiles) > 1:
        raise refusal("proof_profile_unclear", Remedy("proof", f"{proof.text}:parabolic"))
    return proof


def loaded_member(
    fitted: FittedModel, loading: Loading, asked: Verification, code: Code | None
) -> LoadedMember:
    question = asked.question
    _require_stated(fitted, question, loading)
    if asked.route.confidence and not fitted.knows_uncertainty:
        raise refusal("two_stage_bound", concerns="confidence")
    with concerning("loads"):
        load = {"duration": loading.duration_s, "stress_mpa": loading.stress_mpa}
        under_load = question.but(**load, profile=loading.profile(), confidence=None)
    under_load = under_load.but(proof=_proof(question, loading))
    members = under_load.members(fitted)
    has_n = members[0].n or members[0].edge_type in fitted.edges_with_n
    if len(loading.seconds) > 1 and not has_n:
        raise refusal("no_n_for_sum", own_n_for(fitted.table))
    require_millimetres(fitted, members[0].span_mm)
    stages = loading.stages()
    dated = (own for one in members for own in _dates(fitted, one))
    candidates = [replace(m, stages=stages) for one in dated for m in _suppliers(fitted, one)]
    first, notes = candidates[0], [*loading.notes]
    notes += [remark for profile in loading.profiles for remark in profile.remarks]
    require_glass(asked, first, code)
    notes += about_credit(fitted, asked, first)
    if first.plies is None:
        notes.append(Message("assumed.one_ply"))
    for option in (OPTIONS["thickness_mm"], OPTIONS["prestress_mpa"]):
        if option.name not in question.given() and (value := getattr(first, option.name)):
            word = option.label.lower()
            notes.append(Message("assumed.default", word=word, value=value, unit=option.unit))
    glass = asked.glass or ANNEALED
    combinations = code.combinations(first.edge_type, glass, loading) if code else []
    return LoadedMember("", asked, loading, candidates, code, combinations, tuple(notes))
