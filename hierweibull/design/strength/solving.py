"""A member's strengths and probabilities, also where its equivalent load depends on the stress.

That is so where a prestress meets a profile or several loads. A population that is made for one
stress gives the right probability at that stress, so a strength is the stress that gives itself.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np
import scipy

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength import tolerance
from hierweibull.design.strength.population import Family, Population, population_of
from hierweibull.design.strength.prestress import RAREST, WithPrestress, tabulated_probabilities
from hierweibull.physics.weibull import Floats

# Shares of the highest stress that lie above the prestress.
_LOG_SHARES = np.log(np.r_[np.geomspace(0.001, 0.08, 12), np.linspace(0.1, 1, 37)])
_THINNED_FROM = 1300
_TOLERANCE = 1e-5
_STRESSES_FOR_DRAWS = 9


class Strength:
    """The strength of one member. A `log_stress` is its highest, above the known prestress."""

    def __init__(self, fitted: FittedModel, member: Member, family: Family | None = None) -> None:
        self.member = member
        self._population = family.population(member) if family else population_of(fitted, member)
        self._depends_on_stress = bool(member.prestress) and self._population.stages is not None
        self._for_quantile: dict[float, Population] = {}

    @cached_property
    def _quantiles_by_share(self) -> tuple[Floats, Floats]:
        """Probabilities, and by share the log strengths above the prestress at those.

        Only their ratios are used, so a part of the mixture is enough.
        """
        probabilities, table = tabulated_probabilities(RAREST), []
        for share in np.exp(_LOG_SHARES):
            whole = self._population.with_share_above(share).above_prestress()
            part = whole.thinned() if len(whole.weight) > _THINNED_FROM else whole
            table.append([part.log_quantile(p) for p in probabilities])
        return probabilities, np.array(table)

    def _with_scatter_at(self, log_stress: float, sd: float) -> Population:
        """Each piece has its own prestress, and so its own share. The population is made for that
        of the pieces that fail, and its other quantiles are moved to where they truly lie."""
        probabilities, table = self._quantiles_by_share
        true = np.maximum.accumulate([np.interp(-log_stress, _LOG_SHARES - q, q) for q in table.T])
        total = WithPrestress(probabilities, true[None], self.member.prestress, sd)
        log_share = math.log(total.governing(math.exp(log_stress))) - log_stress
        place = int(np.abs(_LOG_SHARES - log_share).argmin())
        shift = partial(np.interp, xp=table[place], fp=true - table[place])
        made = self._population.with_share_above(math.exp(_LOG_SHARES[place]))
        return replace(made, moved=lambda log_above: log_above + shift(log_above))

    def _at(self, log_stress: float) -> Population:
        if not self._depends_on_stress:
            return self._population
        if sd := self.member.prestress_sd_mpa:
            return self._with_scatter_at(log_stress, sd)
        above = math.exp(log_stress)
        return self._population.with_share_above(above / (above + self.member.prestress))

    def _solved(self, log_strength: Callable[[Population], float]) -> Population:
        """The population for the stress at which `log_strength` gives that stress."""
        if not self._depends_on_stress:
            return self._population
        # The root is one of the last stresses tried, whose population need not be made again.
        at = lru_cache(2)(self._at)
        miss = cache(lambda x: log_strength(at(x)) - x)
        start = log_strength(self._population)
        step = miss(start)
        while abs(step) > _TOLERANCE and miss(start + step) * step > 0:
            start, step = start + step, 2 * step
        if abs(step) <= _TOLERANCE:
            return at(start)
        return at(scipy.optimize.brentq(miss, start, start + step, xtol=_TOLERANCE))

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
