"""What is to be verified: each member with its loads, checked against what the fit can answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull.design.answers import members_for
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.verification.codes import ANNEALED, PRESTRESSED, Code, Combination
from hierweibull.design.verification.loads import Loading
from hierweibull.design.verification.resistance import Route
from hierweibull.errors import InputError, listing, require_choice
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables import NO_EDGE_TYPE

# No member is this many metres long.
_SHORTEST_MM = 25.0


@dataclass(frozen=True)
class Rules:
    """What holds for all members."""

    route: Route
    code: Code | None
    by_testing: bool


@dataclass(frozen=True)
class LoadedMember:
    """Of the `candidates`, which differ in what the question left open, the weakest governs."""

    name: str
    loading: Loading
    candidates: list[Member]
    route: Route
    glass: str | None
    combinations: list[Combination]
    notes: tuple[Note, ...] = ()
    # The user's own columns.
    carried: dict[str, Any] = field(default_factory=dict)


def _require_stated(fitted: FittedModel, question: Mapping[str, Any], loading: Loading) -> None:
    edges = fitted.edges_with_failures
    if question["edge"] is None and edges != [NO_EDGE_TYPE]:
        raise InputError(
            f"Give the edge type, which has no default here: {option('--edge', 'NAME')}. The fit "
            f"knows {listing(edges, 50)}."
        )
    if (
        fitted.model.uses("span_mm")
        and question["span_mm"] is None
        and not loading.profile().span_mm
    ):
        raise InputError(
            "Give the length of the edge, which has no default here since the strength falls "
            f"with it: {option('--span', 'MM')}."
        )


def shortest_mm(fitted: FittedModel) -> float:
    """A shorter span was probably given in metres."""
    return min(_SHORTEST_MM, *(fitted.spans or [math.inf]))


def _require_millimetres(fitted: FittedModel, member: Member) -> None:
    shortest = shortest_mm(fitted)
    if member.span_mm and member.span_mm < shortest:
        raise InputError(
            f"An edge of {member.span_mm:g} mm is shorter than any that was tested. If that is "
            f"metres, convert it. If not, verify it as one of {shortest:g} mm, which is safe."
        )


def _glass(given: Any, prestress: Any, member: Member, code: Code | None) -> str | None:
    if given is not None:
        given = "-".join(str(given).casefold().replace("_", " ").split())
        require_choice(given, (ANNEALED, *PRESTRESSED), "kind of glass")
    if given == ANNEALED and member.prestress:
        raise InputError(
            f"Annealed glass has no prestress, but this edge has {member.prestress:g} MPa. Correct "
            f"{option('--glass')} or {option('--prestress')}."
        )
    if code and member.prestress and given not in PRESTRESSED:
        kinds = " or ".join(option("--glass", kind) for kind in PRESTRESSED)
        raise InputError(
            f"This edge has a prestress of {member.prestress:g} MPa, and {code.name} goes by the "
            f"kind of glass. Give {kinds}."
        )
    if code and given in PRESTRESSED and (prestress is None or not member.prestress):
        raise InputError(
            f"Our value for {given} glass needs its prestress. Give that too: "
            f"{option('--prestress', 'MPA')}."
        )
    return given


def _suppliers(fitted: FittedModel, candidate: Member) -> list[Member]:
    tested = fitted.inputs.own_supplier
    if candidate.supplier is None and tested is not None:
        return [replace(candidate, supplier=tested), candidate]
    return [candidate]


def loaded_member(
    fitted: FittedModel, loading: Loading, rules: Rules, **question: Any
) -> LoadedMember:
    """`question` has one value for each of the member's arguments, `glass` and `confidence`."""
    _require_stated(fitted, question, loading)
    glass, confidence = question.pop("glass"), question.pop("confidence")
    route = rules.route.at_confidence(confidence)
    if route.confidence and not fitted.knows_uncertainty:
        raise InputError("The two-stage method has no tolerance bound. Leave out the confidence.")
    asked: dict[str, Any] = {"profile": loading.profile(), "stress_mpa": loading.stress_mpa}
    members = members_for(fitted, duration=loading.duration_s, **question, **asked)
    if len(loading.seconds) > 1 and not (
        members[0].n or members[0].edge_type in fitted.edges_with_n
    ):
        raise InputError(
            "The tests do not determine n, so the fit cannot add up stresses that last for "
            f"different times. Give your own value, such as {option('--n', 16)}."
        )
    _require_millimetres(fitted, members[0])
    stages = loading.stages()
    candidates = [replace(m, stages=stages) for one in members for m in _suppliers(fitted, one)]
    first, notes = candidates[0], [*loading.notes]
    notes += [doubt for profile in loading.profiles for doubt in profile.doubts]
    glass = _glass(glass, question["prestress_mpa"], first, rules.code)
    if glass in PRESTRESSED and not first.prestress:
        text = "the kind of glass serves only a code: ours is verified with no prestress"
        notes.append(Note("assumed", text))
    for name, word, unit in (
        ("thickness_mm", "thickness", "mm"),
        ("prestress_mpa", "prestress", "MPa"),
    ):
        if question[name] is None and (value := getattr(first, name)):
            notes.append(Note("assumed", f"no {word} was given, so {value:g} {unit} is assumed"))
    combinations = []
    if rules.code:
        combinations = rules.code.combinations(first.edge_type, glass or ANNEALED, loading)
    return LoadedMember("", loading, candidates, route, glass, combinations, tuple(notes))
