"""Which terms the layout of the tests can tell apart, and the degrees of freedom that are left."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from hierweibull.messages import Message
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Levels, Term, Values
from hierweibull.physics.weibull import Floats


def design_matrix(
    inputs: Inputs, terms: Sequence[Term], side: str = "scale", rows: Values | None = None
) -> Floats:
    """A row per series, and a column per coefficient that the terms estimate on this side."""
    count = len(inputs.table.series)
    blocks = [np.zeros((count, 0))]
    for effect in (effect for term in terms for effect in term.effects):
        if effect.side == side and effect.coefficient.fixed is None:
            index, covariate = effect.design(rows or inputs.rows)
            blocks.append(np.zeros((count, len(effect.coefficient.levels or [0]))))
            blocks[-1][np.arange(count), index] = covariate
    matrix = np.hstack(blocks)
    return matrix / np.maximum(np.abs(matrix).max(axis=0, initial=0), 1e-300)


def rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=1e-7)) if matrix.size else 0


def within(matrix: Floats, level: np.ndarray) -> Floats:
    """Less each level's mean."""
    means = np.zeros((level.max() + 1, matrix.shape[1]))
    np.add.at(means, level, matrix)
    return matrix - (means / np.maximum(np.bincount(level), 1)[:, None])[level]


def degrees_of_freedom(inputs: Inputs, levels: Levels, terms: Sequence[Term] | None = None) -> int:
    """How many independent differences between a group's levels the fixed effects leave."""
    fixed = design_matrix(inputs, inputs.model.terms if terms is None else terms)
    level = levels.index(inputs.rows)
    return len(set(level)) + rank(within(fixed, level)) - rank(fixed)


def _name(term: Term) -> str:
    return "the edge type" if term.name == "edge_type" else f"'{term.name}'"


def _fixed_twins(inputs: Inputs, term: Term) -> list[Term]:
    """The other terms that between them can stand in for some of this one."""
    others = [other for other in inputs.model.terms if other is not term and other.effects]
    own = design_matrix(inputs, [term])

    def overlaps(some: Sequence[Term]) -> bool:
        rest = design_matrix(inputs, some)
        return rank(np.hstack([rest, own])) < rank(rest) + rank(own)

    if not overlaps(others):
        return []
    for other in reversed(others[:]):
        if overlaps(fewer := [kept for kept in others if kept is not other]):
            others = fewer
    return others


def confounded(inputs: Inputs) -> Iterator[Message]:
    """A note, under the term's name, for each added term that the data cannot tell from another."""
    terms = inputs.model.terms
    pairs: list[tuple[Term, list[Term]]] = []
    for term in filter(lambda term: term.defaults, terms):
        twins = _fixed_twins(inputs, term)
        for other in terms:
            if (
                other.group
                and not twins
                and not degrees_of_freedom(inputs, other.group.levels, [terms[0], term])
            ):
                twins = [other] if degrees_of_freedom(inputs, other.group.levels, terms[:1]) else []
        pairs.append((term, twins))
    # A term that only guards against a departure from the prior has no sd to estimate.
    is_asked = inputs.model.specification.terms["supplier_edge"]
    grouped = [(t, t.group) for t in terms if t.group and (is_asked or t.name != "supplier_edge")]
    for (first, one), (second, two) in combinations(grouped, 2):
        both = set(zip(one.levels.index(inputs.rows), two.levels.index(inputs.rows), strict=True))
        # The paper's own two may coincide: only their sum matters for a new supplier.
        usual = {first.name, second.name} == {"supplier", "series"}
        if len(both) == len(one.levels) == len(two.levels) and not usual:
            pairs.append((first, [second]) if two is inputs.model.series else (second, [first]))
    for term, group in grouped:
        if term.name not in ("supplier", "series") and not degrees_of_freedom(
            inputs, group.levels, terms[:1]
        ):
            pairs.append((term, [terms[0]]))
    for term, twins in pairs:
        if twins:
            yield Message(
                "confounded", concerns=term.name, term=_name(term), twins=map(_name, twins)
            )
