"""Limits on the minimum and the mean of one new series, from simulated ones."""

import math
from dataclasses import dataclass

import numpy as np

from hierweibull.design.acceptance.sound_series import new_series
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member

POWER = 0.8
# So many sound series are rejected at the least, which fixes their share to within 2%.
_LEAST_REJECTED, _LEAST_SERIES = 2500, 2**17
_RARELY = 0.001


@dataclass(frozen=True)
class Limits:
    minimum_mpa: float
    mean_mpa: float
    detectable_drop: float
    # Hardly any sound series has a higher mean.
    highest_mean_mpa: float


def limits_for(fitted: FittedModel, piece: Member, specimens: int, alpha: float) -> Limits:
    """Each limit alone rejects as many sound series as the other, and the two together `alpha`."""
    count = max(_LEAST_SERIES, math.ceil(_LEAST_REJECTED / alpha))
    blocks = new_series(fitted, piece, specimens, count)
    statistics = np.hstack([(own.min(axis=1), own.mean(axis=1)) for own in blocks])
    # The share alpha of the series has one of its two ranks at most here, so none beyond matters.
    ranks = np.full(count, most := math.ceil(alpha * count) + 1)
    lowest = np.argpartition(statistics, most)[:, :most]
    order = np.take_along_axis(lowest, np.take_along_axis(statistics, lowest, 1).argsort(), 1)
    for own in order:
        ranks[own] = np.minimum(ranks[own], np.arange(most))
    limits = statistics[[0, 1], order[:, int(np.quantile(ranks, alpha))]]
    # A series is rejected once its strengths are multiplied by less than this.
    factor = (limits[:, None] / np.maximum(statistics, 1e-30)).max(axis=0)
    drop, highest = 1 - np.quantile(factor, 1 - POWER), np.quantile(statistics[1], 1 - _RARELY)
    return Limits(*map(float, (*limits, drop, highest)))
