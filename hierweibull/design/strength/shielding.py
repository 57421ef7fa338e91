"""A prestress hides the lower stresses of a profile, and the smaller of several loads.

How much it hides depends on the share of the highest stress that lies above it. Where the prestress
scatters, each piece has its own share.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from hierweibull.design.strength.population import Population
from hierweibull.physics.weibull import Floats

_SHARES = np.r_[0.001, 0.004, 0.01, 0.02, 0.03, 0.045, 0.06, 0.08, np.linspace(0.1, 1, 37)]
# Shares are worked out for prestresses from so many sds above their mean downwards, until the
# lower ones could not cause this part of the failures even if they broke every piece.
_HIGHEST_SCORE, _NEGLIGIBLE = 3.5, 0.01
# In sds of the prestress.
_LEAST_APART = 0.1
_OF_FIRST_GUESS = 12
_LEAST, _MOST = 1e-15, 0.999


class Shielding:
    """It makes a member's population for a stress. Those for the `_SHARES` are made only once."""

    def __init__(self, population: Population) -> None:
        self._population, self._member = population, population.member
        self._made: dict[int, Population] = {}

    def at(self, log_stress: float) -> Population:
        """The stress is the highest, above the known prestress."""
        stress = math.exp(log_stress)
        if sd := self._member.prestress_sd_mpa:
            return self._with_scatter(stress, sd)
        return self._population.with_share_above(stress / (stress + self._member.prestress))

    def first_guess(self) -> float:
        """Of the log stress at the member's probability."""
        member, population = self._member, self._population
        if not member.prestress_sd_mpa:
            return population.roughly().log_quantile(member.probability)
        part, score = self._for_share(_OF_FIRST_GUESS).roughly(), ndtri(member.probability)
        own, median = (math.exp(part.log_quantile(p)) for p in (member.probability, 0.5))
        spread = math.copysign(math.hypot(own - median, score * member.prestress_sd_mpa), score)
        return math.log(max(member.prestress + median + spread, own))

    def _for_share(self, place: int) -> Population:
        if place not in self._made:
            self._made[place] = self._population.with_share_above(_SHARES[place])
        return self._made[place]

    def _by_share(self, stress: float, sd: float) -> tuple[list[int], Floats]:
        """The places of the shares that matter, and the probability to fail with each."""
        exceeded = ndtr((stress * (1 - _SHARES) - self._member.prestress) / sd)
        first = max(int((exceeded > ndtr(_HIGHEST_SCORE)).sum()) - 1, 0)
        apart = np.unique(_SHARES[first:] * stress // (_LEAST_APART * sd), return_index=True)[1]
        places, failed, least_risk, asked = [], [], 0.0, self._member.probability
        for place in first + apart:
            mixture = self._for_share(place).above_prestress()
            places.append(place)
            failed.append(mixture.cdf(math.log(_SHARES[place] * stress)))
            least_risk = min(max(least_risk, failed[-1] * exceeded[place]), asked)
            if exceeded[place] <= _NEGLIGIBLE * least_risk or failed[-1] > _MOST:
                break
        return places, np.maximum.accumulate(failed)

    def _with_scatter(self, stress: float, sd: float) -> Population:
        """It is made for the share of the pieces that only just fail. Its other quantiles are
        moved to where they truly lie."""
        places, failed = self._by_share(stress, sd)
        above = _SHARES[places] * stress
        exceeded = ndtr((stress - self._member.prestress - (above[1:] + above[:-1]) / 2) / sd)
        density = np.gradient(failed, above) if len(failed) > 1 else failed
        risk = np.cumsum(density * -np.diff(np.r_[1, exceeded, 0]))
        population = self._for_share(places[np.searchsorted(risk, risk[-1] / 2)])
        clipped, logs = np.clip(failed, _LEAST, _MOST), np.log(above)
        # Where a share's stress breaks next to none or next to all, its nearest quantile serves.
        first = max(int((failed < _LEAST).sum()) - 1, 0)
        quantiles = logs.copy()
        for at in first + np.flatnonzero((clipped != failed)[first:]):
            quantiles[at] = self._for_share(places[at]).above_prestress().log_quantile(clipped[at])
        shifts = (quantiles - population.above_prestress().curve.log_quantiles(clipped))[first:]
        placed = np.maximum.accumulate(logs[first:] - shifts)
        return population.moved_by(lambda own: own + np.interp(own, placed, shifts))
