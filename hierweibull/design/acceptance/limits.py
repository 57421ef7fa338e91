"""Limits on the minimum and the mean of one new series, from simulated ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.model.likelihood import Likelihood
from hierweibull.physics.weibull import Floats

POWER = 0.8
# So many sound series are rejected at the least, which fixes their share to within 2%.
_LEAST_REJECTED, _LEAST_SERIES = 2500, 2**17
_SPECIMENS_AT_ONCE = 2**19
_RARELY = 0.001


@dataclass(frozen=True)
class Limits:
    minimum_mpa: float
    mean_mpa: float
    detectable_drop: float
    # Hardly any sound series has a higher mean.
    highest_mean_mpa: float


def _new_series(fitted: FittedModel, piece: Member, specimens: int, count: int) -> Iterator[Floats]:
    """Strengths by series and specimen, in blocks. A profile is that of three-point bending."""
    population, generator = population_of(fitted, piece), np.random.default_rng(0)
    prestress = np.array([piece.prestress])
    tests = Likelihood(prestress, prestress * (piece.profile is not UNIFORM), np.ones((1, 1)))
    draws = np.arange(count) % len(population.log_shape)
    for block in np.array_split(draws, math.ceil(count * specimens / _SPECIMENS_AT_ONCE)):
        flaws = population.take(block).at(*generator.standard_normal((2, len(block), 1)))
        yield tests.draw(generator, flaws, (len(block), specimens))


def limits_for(fitted: FittedModel, piece: Member, specimens: int, alpha: float) -> Limits:
    """Each limit alone rejects as many sound series as the other, and the two together `alpha`."""
    count = max(_LEAST_SERIES, math.ceil(_LEAST_REJECTED / alpha))
    blocks = _new_series(fitted, piece, specimens, count)
    statistics = np.hstack([(own.min(axis=1), own.mean(axis=1)) for own in blocks])
    order = statistics.argsort(axis=1)
    lower_rank = order.argsort(axis=1).min(axis=0)
    rank = int(np.quantile(lower_rank, alpha))
    limits = statistics[[0, 1], order[:, rank]]
    # A series is rejected once its strengths are multiplied by less than this.
    factor = (limits[:, None] / np.maximum(statistics, 1e-300)).max(axis=0)
    drop, highest = 1 - np.quantile(factor, 1 - POWER), np.quantile(statistics[1], 1 - _RARELY)
    return Limits(*map(float, (*limits, drop, highest)))
