"""The same question at other spans."""

from dataclasses import replace
from functools import partial

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.verification.resistance import Fractile, Resistance
from hierweibull.design.verification.verdicts import Verdict
from hierweibull.plots.spans import against_span
from hierweibull.report.figures import Picture, picture

_POINTS, _REACH, _SIZE = 5, 3.0, (6.2, 2.5)
_BEYOND = "Outside the grey range it rests on the weakest-link law, and not on tests."


def _spans(fitted: FittedModel, member: Member) -> list[float]:
    """The member's own is among them. None where a profile from a file fixes the span."""
    if not ((own := member.span_mm) and fitted.spans) or member.profile.span_mm:
        return []
    low, high = min(fitted.spans[0], own), max(_REACH * own, fitted.spans[1])
    spans = [low * (high / low) ** (step / (_POINTS - 1)) for step in range(_POINTS)]
    nearest = min(spans, key=lambda span: max(span, own) / min(span, own))
    return [own if span == nearest else span for span in spans]


def _drawn(
    fitted: FittedModel,
    member: Member,
    spans: list[float],
    curves: dict[str, list[float]],
    levels: dict[str, float],
    caption: str,
) -> Picture:
    assert member.span_mm
    assert fitted.spans
    plot = partial(against_span, spans, curves, levels, member.span_mm, fitted.spans)
    synthetic = " Synthetic data." if fitted.inputs.synthetic else ""
    return picture(
        plot, f"{caption} The marker is at {member.span_mm:g} mm. {_BEYOND}{synthetic}", _SIZE
    )


def strength_curves(fitted: FittedModel, members: list[Member], with_bound: bool) -> Picture | None:
    """The members differ only in their supplier. The bound is the first one's."""
    if not (spans := _spans(fitted, members[0])):
        return None
    curves, word = {}, fitted.inputs.supplier_word
    for member in members:
        confidence = member.confidence if with_bound and member is members[0] else None
        each = [Fractile.of(fitted, replace(member, span_mm=span), confidence) for span in spans]
        label = f"'{member.supplier}'" if member.supplier else f"New {word}"
        curves[label if len(members) > 1 else "Design strength"] = [f.predictive_mpa for f in each]
        if confidence:
            curves[f"Its {confidence:.0%} bound"] = [one.bound_mpa or 0.0 for one in each]
    return _drawn(fitted, members[0], spans, curves, {}, "The design strength against the span.")


def resistance_curve(verdict: Verdict) -> Picture | None:
    fitted, route, stress = (
        verdict.fitted,
        verdict.resistance.route,
        verdict.loaded.loading.stress_mpa,
    )
    if not (spans := _spans(fitted, verdict.member)):
        return None

    def resistance_at(span: float) -> float:
        if span == verdict.member.span_mm:
            return verdict.resistance.mpa
        moved = (replace(one, span_mm=span) for one in verdict.loaded.candidates)
        return min(Resistance.of(fitted, one, route).mpa for one in moved)

    curves, levels = {"Resistance": list(map(resistance_at, spans))}, {"Stress": stress}
    caption = "The resistance against the span, under the same stresses."
    if verdict.combination and verdict.rules.code:
        levels[verdict.rules.code.name] = stress / verdict.combination.utilisation
        caption += " The code's is for the sum of all loads, as in the last step."
    return _drawn(fitted, verdict.member, spans, curves, levels, caption)
