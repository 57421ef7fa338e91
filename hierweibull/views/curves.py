"""The same question at other spans."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.proof import strength_of
from hierweibull.design.verification.resistance import Fractile, Resistance
from hierweibull.views.strengths import Strengths
from hierweibull.views.verdicts import MemberVerdict

_POINTS, _REACH = 5, 3.0
# So many of the weakest candidates may govern at another span.
_RIVALS = 6
_BEYOND = "Outside the grey range it rests on the weakest-link law, and not on tests."


class Curves(NamedTuple):
    """The arguments of `against_span`, and then a caption."""

    spans: list[float]
    curves: dict[str, list[float]]
    levels: dict[str, float]
    asked: float
    tested: tuple[float, float]
    caption: str


def spans_around(fitted: FittedModel, member: Member) -> list[float]:
    """The member's own is among them. None where a profile from a file fixes the span."""
    if not ((own := member.span_mm) and fitted.spans) or member.profile.span_mm:
        return []
    low, high = min(fitted.spans[0], own), max(_REACH * own, fitted.spans[1])
    spans = [low * (high / low) ** (step / (_POINTS - 1)) for step in range(_POINTS)]
    nearest = min(spans, key=lambda span: max(span, own) / min(span, own))
    return [own if span == nearest else span for span in spans]


def _curves(
    fitted: FittedModel,
    member: Member,
    spans: list[float],
    curves: dict[str, list[float]],
    levels: dict[str, float],
    caption: str,
) -> Curves:
    assert member.span_mm
    assert fitted.spans
    synthetic = " Synthetic data." if fitted.inputs.synthetic else ""
    caption += f" The marker is at {member.span_mm:g} mm. {_BEYOND}{synthetic}"
    return Curves(spans, curves, levels, member.span_mm, fitted.spans, caption)


def strength_curves(view: Strengths) -> Curves | None:
    """Of one member, for each supplier. The bound is the first one's."""
    if not view.values:
        return None
    fitted = view.fitted
    suppliers = [own if pd.notna(own) else None for own in view.rows["supplier"]]
    members = Question.of(**view.arguments).but(supplier=suppliers).members(fitted)
    if not (spans := spans_around(fitted, members[0])):
        return None
    curves, word = {}, fitted.inputs.supplier_word
    for member in members:
        confidence = view.first_confidence if member is members[0] else None
        moved = (strength_of(fitted, replace(member, span_mm=span)) for span in spans)
        each = [Fractile.of(strength, confidence) for strength in moved]
        label = f"'{member.supplier}'" if member.supplier else f"New {word}"
        curves[label if len(members) > 1 else "Characteristic strength"] = [
            f.predictive_mpa for f in each
        ]
        if confidence:
            curves[f"Its {confidence:.0%} bound"] = [one.bound_mpa or 0.0 for one in each]
    return _curves(
        fitted, members[0], spans, curves, {}, "The characteristic strength against the span."
    )


def resistance_curve(view: MemberVerdict) -> Curves | None:
    verdict = view.verdict
    fitted, stress = verdict.fitted, verdict.loaded.loading.stress_mpa
    if not (spans := spans_around(fitted, verdict.member)):
        return None

    def resistance_at(span: float) -> float:
        if span == verdict.member.span_mm:
            return verdict.resistance.mpa
        return min(
            Resistance.solved(fitted, replace(one.member, span_mm=span), one.route)[0].mpa
            for one in verdict.resistances[:_RIVALS]
        )

    curves, levels = {"Design resistance": list(map(resistance_at, spans))}, {"Stress": stress}
    caption = "The design resistance against the span, under the same stresses."
    if verdict.by_code and verdict.loaded.code:
        levels[verdict.loaded.code.name] = stress / verdict.by_code.utilisation
        caption += " The code's is for the sum of all loads, as in the last step."
    return _curves(fitted, verdict.member, spans, curves, levels, caption)
