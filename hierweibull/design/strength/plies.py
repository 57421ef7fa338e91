"""From the probability that one ply breaks to that of the first break among several, and back.

Plies of one series are alike in their Weibull line, so N of them have less than N times the hazard
of one from any series. That ratio changes slowly, and is tabulated.
"""

import math
from dataclasses import dataclass

import numpy as np

from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats


def one_of_alike(probability: float, count: int) -> float:
    """For plies that break independently: the probability of one, from that of the first."""
    return -math.expm1(math.log1p(-probability) / count)


def _moved(probability: float, log_hazards: Floats, log_ratios: Floats) -> float:
    if not 0 < probability < 1:
        return probability
    own = weibull.log_hazard_at(probability)
    return -math.expm1(-math.exp(own + np.interp(own, log_hazards, log_ratios)))


@dataclass(frozen=True)
class Plies:
    """`log_hazards` are those of one ply and of all, at some stresses."""

    count: int = 1
    log_hazards: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, count: int, broken: Floats, weight: Floats) -> "Plies":
        """`broken` is one ply's probability, by rising stress and series."""
        with np.errstate(divide="ignore"):
            one, first = broken @ weight, -np.expm1(count * np.log1p(-broken)) @ weight
        usable = (one > 1e-100) & (first < 1 - 1e-9)
        return cls(
            count, (weibull.log_hazard_at(one[usable]), weibull.log_hazard_at(first[usable]))
        )

    def of_first(self, probability: float) -> float:
        if self.log_hazards is None:
            return probability
        one, first = self.log_hazards
        return _moved(probability, one, first - one)

    def of_one(self, probability: float) -> float:
        if self.log_hazards is None:
            return probability
        one, first = self.log_hazards
        return _moved(probability, first, one - first)
