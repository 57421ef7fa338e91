"""Where a few extreme draws set an answer, and what is extreme in them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.strength.population import Population, new_groups
from hierweibull.design.strength.solving import Strength
from hierweibull.messages import Message, Remedy
from hierweibull.physics.crack_growth import N_OF_GLASS
from hierweibull.physics.weibull import Floats

_NOISY, _EXTREME_DRAWS = 0.02, 0.02
# A quantity is named if it is this share as far out as the furthest.
_NEARLY = 0.75


class Unknown(NamedTuple):
    """What the tests leave open, by draw; and what would settle it."""

    name: Message
    advice: Message
    logs: Floats


def _unknowns(fitted: FittedModel, population: Population) -> Iterator[Unknown]:
    member, shape = population.member, (Message("unknown.shape"), Message("cause.shape"))
    yield Unknown(*shape, population.log_shape)
    if population.second_ratio is not None:
        yield Unknown(*shape, np.log(population.second_ratio))
    if np.size(population.n) > 1:
        low, median, high = fitted.n_bands[member.edge_type]
        is_usual = fitted.table.may_be_glass and low <= N_OF_GLASS <= high
        usual = Remedy("n", round(N_OF_GLASS if is_usual else median))
        advice = Message("cause.n", usual, low=low, high=high)
        yield Unknown(Message("unknown.n"), advice, np.log(population.n))
    for group in new_groups(fitted, member):
        word = "series" if group is fitted.model.series else group.name
        word = fitted.inputs.supplier_word if word.startswith("supplier") else word
        may_name = group.name == "supplier" and bool(fitted.table.suppliers)
        advice = Message("cause.scatter", Remedy("supplier"), word=word, may_name=may_name)
        for side in group.sds:
            sd = np.maximum(group.sd(side, fitted.draws, member.as_row()), 1e-9)
            yield Unknown(Message("unknown.scatter", word=word), advice, np.log(sd))


def set_by_tail(
    fitted: FittedModel, solved: Strength, stress: float, probability: float
) -> list[Unknown]:
    """If a few draws give most of this probability, which is that at this stress: what is extreme
    in them, the furthest out first."""
    population = solved.population(solved.member.probability)
    draws, above = len(population.log_shape), population.above(stress)
    # A share of the draws can carry a probability only if that is smaller still.
    if probability >= 2 * _EXTREME_DRAWS or draws < 100 or above <= 0:
        return []
    shares = solved.by_draw(above)
    if np.sort(shares)[round((1 - _EXTREME_DRAWS) * draws) :].sum() <= 0.5:
        return []

    def shift(own: Unknown) -> float:
        moved = float(shares @ own.logs.ravel() - own.logs.mean())
        return abs(moved) / max(float(own.logs.std()), 1e-9)

    each = (own for own in _unknowns(fitted, population) if np.size(own.logs) == draws)
    ranked = sorted(each, key=shift, reverse=True)
    return [own for own in ranked if shift(own) >= _NEARLY * shift(ranked[0])]


def precision(
    fitted: FittedModel, solved: Strength, strength: float, error: float, risk: float | None
) -> Iterator[Message]:
    """`risk` is the failure probability under the member's stress, if that is asked for."""
    asked, population = solved.member, solved.population(solved.member.probability)
    stress = math.inf if risk is None else asked.stress_mpa or math.inf
    least = min(asked.probability, 1 if risk is None else risk)
    if population.above(stress) <= 0:
        yield Message("prestress.not_exceeded")
    elif causes := set_by_tail(fitted, solved, min(strength, stress), least):
        yield Message("prior_tail", cause=causes[0].name)
    elif not error <= _NOISY * strength:
        yield Message("noisy", share=_NOISY)
