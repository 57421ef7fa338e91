"""A member's strengths and probabilities, also where its equivalent load depends on the stress.

That is so where a prestress meets a profile or several loads. A population that is made for one
stress gives the right probability at that stress, so a strength is the stress that gives itself.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength import tolerance
from hierweibull.design.strength.population import Population, population_of
from hierweibull.design.strength.shielding import Shielding
from hierweibull.physics.weibull import Floats

_TOLERANCE, _FLATTEST = 1e-5, 0.1
_STRESSES_FOR_DRAWS = 9


class Strength:
    """The strength of one member. A `log_stress` is its highest, above the known prestress."""

    def __init__(self, fitted: FittedModel, member: Member) -> None:
        self.member = member
        self._population = population_of(fitted, member)
        self._shielding = Shielding(self._population)
        self._depends_on_stress = bool(member.prestress) and self._population.stages is not None
        self._for_quantile: dict[float, Population] = {}

    def _at(self, log_stress: float) -> Population:
        return self._shielding.at(log_stress) if self._depends_on_stress else self._population

    def _solved(self, log_strength: Callable[[Population], float]) -> Population:
        """The population for the stress at which `log_strength` gives that stress.

        SciPy's solvers would need a bracket first, and importing them takes longer than this.
        """
        if not self._depends_on_stress:
            return self._population
        x, last = self._shielding.first_guess(), (math.nan, math.nan)
        low, high = -math.inf, math.inf
        attempt = 0
        while True:  # the secant method, and halving where that is slow
            attempt += 1
            population = self._at(x)
            miss = log_strength(population) - x
            low, high = (x, high) if miss > 0 else (low, x)
            if not abs(miss) > _TOLERANCE or high - low < _TOLERANCE:
                return population
            slope = (miss - last[1]) / (x - last[0])
            last, x = (x, miss), x - miss / (min(slope, -_FLATTEST) if slope < 0 else -1)
            if math.isfinite(high - low) and (attempt % 5 == 0 or not low < x < high):
                x = (low + high) / 2

    def population(self, probability: float) -> Population:
        """That which holds at this quantile."""
        if probability not in self._for_quantile:
            self._for_quantile[probability] = self._solved(
                lambda own: own.mixture(probability).log_quantile(probability)
            )
        return self._for_quantile[probability]

    def quantile(self, probability: float) -> tuple[float, float]:
        """With its numerical error."""
        own = self.population(probability)
        above, error = own.mixture(probability).quantile_with_error(probability)
        return own.with_prestress(above), error * self.member.nominal

    def median(self) -> float:
        own = self.population(0.5)
        return float(own.strength(own.mixture(self.member.probability).log_quantile(0.5)))

    def percentile_bound(self, probability: float, confidence: float) -> float:
        def bound(own: Population) -> float:
            return own.mixture(probability).percentile_bound(probability, confidence)

        own = self._solved(lambda own: math.log(bound(own)))
        return own.with_prestress(bound(own))

    def tolerance_bound(self, probability: float, confidence: float) -> tuple[float, float]:
        """With its numerical error."""
        bound = partial(tolerance.tolerance_bound, probability=probability, confidence=confidence)
        return bound(self._solved(lambda own: math.log(max(own.above(bound(own)[0]), 1e-300))))

    def failure_probability(self, stress: float) -> tuple[float, float]:
        """With its numerical error."""
        if (above := self._population.above(stress)) <= 0:
            return 0.0, 0.0
        return self._at(math.log(above)).probability_with_error(above)

    @property
    def proof_failure_probability(self) -> float:
        return math.nan

    def by_draw(self, above: float) -> Floats:
        """Each draw's share of the probability to fail at this stress of the mixture."""
        own = self.population(self.member.probability)
        return own.mixture(self.member.probability).by_draw(math.log(above), len(own.log_shape))

    def each_solved(self, log_quantiles: Callable[[Population], Floats]) -> Floats:
        """Many strengths at the member's probability, read between populations for a few."""
        found = log_quantiles(self.population(self.member.probability))
        if self._depends_on_stress and np.ptp(found) > _TOLERANCE:
            ends = (found.min() - np.ptp(found) / 4, found.max() + np.ptp(found) / 4)
            inner = np.quantile(found, np.linspace(0.02, 0.98, _STRESSES_FOR_DRAWS - 2))
            logs = np.r_[ends[0], inner, ends[1]]
            table = np.array([log_quantiles(self._at(x)) for x in logs])
            found = np.array([np.interp(0, logs - own, own) for own in table.T])
        return self._population.strength(found)

    def quantile_draws(self) -> Floats:
        """Each draw's own."""
        probability = self.member.probability
        return self.each_solved(partial(tolerance.log_quantiles, probability=probability))
