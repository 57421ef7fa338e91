"""Where a row may be taken for the user's own glass, and another supplier's answer is lower."""

from collections.abc import Iterator
from dataclasses import replace

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.solving import Strength
from hierweibull.messages import Message, Remedy
from hierweibull.messages.formats import in_three_digits

_FEW = 3


def _rivals(fitted: FittedModel, asked: Member) -> list[str | None]:
    """For a new supplier, the few that were tested; for an edge type that a tested one never
    delivered, a new one."""
    added, every = fitted.inputs.added_suppliers, fitted.table.suppliers
    if not added:
        return []
    if asked.supplier is not None:
        return [] if asked.supplier in fitted.tested(asked.edge_type, "supplier") else [None]
    return next(([*own] for own in (every, added) if len(own) <= _FEW), [])


def lower_elsewhere(fitted: FittedModel, asked: Member, strength: float) -> Iterator[Message]:
    others = {
        supplier: Strength(fitted, replace(asked, supplier=supplier)).quantile(asked.probability)[0]
        for supplier in _rivals(fitted, asked)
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
