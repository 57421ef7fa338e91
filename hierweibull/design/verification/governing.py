"""Which of a member's candidates governs, and what is said of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hierweibull.design.caveats.checks import bound_confidence
from hierweibull.design.caveats.suppliers import likely_weakest
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.factors import by_name
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import OPEN
from hierweibull.design.verification.loaded_members import LoadedMember
from hierweibull.design.verification.resistance import Resistance, Route, Solved
from hierweibull.messages import Message, Remedy
from hierweibull.messages.formats import in_three_digits


def _solved(fitted: FittedModel, member: Member, route: Route) -> tuple[Resistance, Solved]:
    route = replace(route, confidence=bound_confidence(fitted, member, route.confidence))
    return Resistance.solved(fitted, member, route)


def ranked(fitted: FittedModel, loaded: LoadedMember) -> tuple[list[Resistance], Solved]:
    """The candidates' resistances from the lowest up, and the distributions behind the lowest."""
    each = (_solved(fitted, member, loaded.asked.route) for member in loaded.candidates)
    first, lowest = next(each)
    resistances = [first]
    for resistance, solved in each:
        if resistance.mpa < min(one.mpa for one in resistances):
            lowest = solved
        resistances.append(resistance)
    return sorted(resistances, key=lambda one: one.mpa), lowest


def _about_rival(fitted: FittedModel, asked: Member, own: Resistance, rival: Resistance) -> Message:
    word, supplier = fitted.inputs.supplier_word, own.member.supplier
    if asked.supplier is not None:
        return Message(
            "governs.untested_edge",
            word=word,
            supplier=asked.supplier,
            edge=asked.edge_type,
            is_new=supplier is None,
            mpa=rival.mpa,
        )
    if supplier is not None:
        return Message("governs.tested", word=word, supplier=supplier, mpa=rival.mpa)
    tested = rival.member.supplier
    remedy = Remedy("supplier", tested)
    return Message("governs.new", remedy, word=word, supplier=tested, mpa=rival.mpa)


def _lower_in_population(
    fitted: FittedModel, loaded: LoadedMember, own: Resistance
) -> Iterator[Message]:
    """The suppliers of a first fit with no prior do not govern, but one that is lower is named."""
    if loaded.supplier is not None or "supplier_scale" not in fitted.draws:
        return
    names = sorted({*fitted.table.suppliers} - {*fitted.inputs.added_suppliers})
    members = likely_weakest(fitted, own.member, names)
    each = (_solved(fitted, member, loaded.asked.route)[0] for member in members)
    lowest = min([own, *each], key=lambda one: one.mpa)
    if in_three_digits(lowest.mpa) != in_three_digits(own.mpa):
        supplier, word = lowest.member.supplier, fitted.inputs.supplier_word
        remedy = Remedy("supplier", supplier)
        yield Message("lower_supplier", remedy, word=word, supplier=supplier, mpa=lowest.mpa)


def about_governing(
    fitted: FittedModel, loaded: LoadedMember, resistances: Sequence[Resistance]
) -> Iterator[Message]:
    own, *others = resistances
    member = own.member
    # A new supplier's is the value that a tested one is compared with.
    rivals = [o for o in others if (o.member.supplier is None) != (member.supplier is None)]
    if rivals:
        yield _about_rival(fitted, loaded.candidates[0], own, rivals[0])
    yield from _lower_in_population(fitted, loaded, own)
    left_open = [
        name
        for name, level in member.at.items()
        if any(other.member.at.get(name, level) != level for other in others)
    ]
    if (name := fitted.date_column) in left_open:
        left_open.remove(name)
        other = next(
            one.member.at[name] for one in others if one.member.at[name] != member.at[name]
        )
        is_given = by_name(fitted, loaded.asked.question.at).get(name, OPEN) != OPEN
        yield Message("governs.date", date=member.at[name], other=other, is_given=is_given)
    if left_open:
        yield Message("governs.weakest", names=left_open, levels=[member.at[n] for n in left_open])
