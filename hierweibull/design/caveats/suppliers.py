"""Where a row may be taken for the user's own glass, and another supplier's answer is lower."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.factors import of_any_supplier
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.proof import strength_of
from hierweibull.messages import Message, Remedy
from hierweibull.messages.formats import in_three_digits

_FEW = 3


def has_not_tested(fitted: FittedModel, member: Member) -> bool:
    """Whether the member's supplier is judged by its other edge types."""
    is_named = member.supplier is not None and "supplier" in fitted.model
    return is_named and member.supplier not in fitted.tested(member.edge_type, "supplier")


def with_stand_in(fitted: FittedModel, member: Member) -> list[Member]:
    """The member; and the same from a new supplier, if its own has not tested that edge type."""
    if not has_not_tested(fitted, member):
        return [member]
    return [member, replace(member, supplier=None, at=of_any_supplier(fitted, member.at))]


def likely_weakest(fitted: FittedModel, asked: Member, suppliers: Sequence[str]) -> list[Member]:
    """The member from each of a few suppliers. Many are narrowed down by a rough strength."""

    def roughly(member: Member) -> float:
        plain = replace(member, stages=None, prestress_mpa=None, prestress_sd_mpa=None)
        return population_of(fitted, plain).roughly().log_quantile(asked.probability)

    members = [replace(asked, supplier=supplier) for supplier in suppliers]
    return members if len(members) <= _FEW else sorted(members, key=roughly)[: _FEW - 1]


def _rivals(fitted: FittedModel, asked: Member) -> list[Member]:
    """For a new supplier, the user's own; for an edge type that one never delivered, a new one."""
    added, every = fitted.inputs.added_suppliers, fitted.table.suppliers
    if not added:
        return []
    if asked.supplier is not None:
        return with_stand_in(fitted, asked)[1:]
    return likely_weakest(fitted, asked, every if len(every) <= _FEW else added)


def lower_elsewhere(fitted: FittedModel, asked: Member, strength: float) -> Iterator[Message]:
    others = {
        rival.supplier: strength_of(fitted, rival).quantile(asked.probability)[0]
        for rival in _rivals(fitted, asked)
    }
    if not others:
        return
    lowest = min(others, key=others.__getitem__)
    here, there = (in_three_digits(value) for value in (strength, others[lowest]))
    if others[lowest] > strength or here == there:
        return
    if lowest is None:
        yield Message("new_is_lower", here=here, there=there)
    else:
        remedy = Remedy("supplier", lowest)
        yield Message("tested_is_lower", remedy, here=here, there=there, supplier=lowest)
