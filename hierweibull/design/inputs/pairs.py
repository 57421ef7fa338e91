"""A question that names two things to compare."""

from dataclasses import replace
from typing import NamedTuple

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.factors import by_name
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy

_COLUMNS = {"edge": "edge_type", "supplier": "supplier"}


class Pair(NamedTuple):
    """Two members that were asked for alike, but for the column that is `compared`."""

    compared: str
    first: Member
    second: Member

    @property
    def members(self) -> tuple[Member, Member]:
        return self.first, self.second

    @property
    def levels(self) -> list[str | float | None]:
        """None is a new supplier."""
        return [member.asked().get(self.compared) for member in self.members]

    def at_span(self, span_mm: float) -> "Pair":
        return Pair(self.compared, *(replace(own, span_mm=span_mm) for own in self.members))


def _halves(question: Question) -> tuple[str, list[Question]]:
    lists = {name: own for name, own in question.given().items() if len(own) > 1}
    factors = {name: own for name, own in question.at.items() if len(own) > 1}
    counts = [len(own) for own in (*lists.values(), *factors.values())]
    has_gap = any(None in own for own in (lists.get("edge", ()), *factors.values()))
    if counts != [2] or has_gap or lists.keys() - _COLUMNS.keys():
        named = [
            *(Message("an_option", option=name) for name in lists),
            *(f"'{n}'" for n in factors),
        ]
        raise refusal(
            "not_two",
            several=named,
            is_too_many=max(counts, default=0) > 2,
        )
    if factors:
        ((name, values),) = factors.items()
        return name, [replace(question, at={**question.at, name: (own,)}) for own in values]
    ((name, values),) = lists.items()
    return _COLUMNS[name], [question.but(**{name: own}) for own in values]


def _require_comparable(pair: Pair) -> None:
    first, second = pair.levels
    if first == second:
        raise refusal("same_twice", level=first)
    loads = [own.stress_rate_mpa_s or own.duration_s or 1.0 for own in pair.members]
    if abs(loads[1] / loads[0] - 1) > SAME:
        option = "duration" if pair.first.duration_s else "stress_rate_mpa_s"
        raise refusal("loads_differ", Remedy(option), Remedy("n"), first=first, second=second)


def pairs_of(fitted: FittedModel, question: Question) -> list[Pair]:
    """One for each tested edge type and level of a text that the question leaves open."""
    question = replace(question, at=by_name(fitted, question.at))
    if question.supplier == OPEN:  # a new one would show little of tests that were added to a prior
        question = question.but(supplier=fitted.inputs.own_supplier)
    compared, halves = _halves(question)
    each = zip(*(half.members(fitted) for half in halves), strict=True)
    pairs = [Pair(compared, *members) for members in each]
    if question.edge == OPEN and fitted.table.edge_types:
        pairs = [pair for pair in pairs if pair.first.edge_type in fitted.table.edge_types]
    for pair in pairs:
        _require_comparable(pair)
    return pairs
