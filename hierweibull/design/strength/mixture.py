"""A weighted mixture of Weibull distributions (Kinsella and Lindström, Eq. 16)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hierweibull.physics import weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_BATCHES = 32
# In log hazard. Halley's step from so near is the last, where the plot is this straight over it.
# The error is read off before that step, and so needs a nearer start.
_NEAR, _STRAIGHT, _NEAR_FOR_ERROR = 0.01, 0.004, 1e-3
_BINS, _BINS_PER_LOG = 1024, 200
# A first solution on every so-manieth component saves most of the steps on all of them.
_COARSE_STRIDE, _COARSE_FROM = 13, 10_000


def batch_error(shares: Floats, weight: Floats) -> float:
    """The standard error of Σ shares / Σ weight, from runs of consecutive draws."""
    batches = min(_BATCHES, len(shares))
    if batches < 2:
        return 0.0
    starts = np.arange(batches) * len(shares) // batches
    means = np.add.reduceat(shares, starts) / np.add.reduceat(weight, starts)
    return float(means.std(ddof=1)) / math.sqrt(batches)


@dataclass(frozen=True)
class Mixture:
    """Components in the order of the draws, with weights that sum to one."""

    flaws: Flaws
    weight: Floats

    def cdf(self, log_stress: float) -> float:
        return min(float((self.weight * self.flaws.cdf(log_stress)).sum()), 1)

    def thinned(self) -> "Mixture":
        weight = self.weight[::_COARSE_STRIDE]
        flaws = self.flaws.map(lambda values: values[::_COARSE_STRIDE].copy())
        return Mixture(flaws, weight / weight.sum())

    @cached_property
    def _coarse(self) -> "Mixture":
        return self.thinned()

    def _local(self, log_stress: float) -> tuple[Floats, float, float]:
        """Each component's share of the CDF, and the CDF's first two derivatives."""
        hazard, slope, bend = self.flaws.hazard(log_stress, 2)
        shares = self.weight * -np.expm1(-hazard)
        surviving = self.weight - shares
        density = surviving * slope
        return shares, float(density.sum()), float((surviving * bend - density * slope).sum())

    def _solve(self, probability: float, near: float) -> tuple[float, Floats, float]:
        """Halley's method on the Weibull plot, where a mixture is nearly straight, in a bracket."""
        own = self.flaws.log_quantile(probability)
        low, high = float(own.min()), float(own.max())
        if len(own) < _COARSE_FROM:
            x = float((own * self.weight).sum())
        else:
            x = self._coarse.log_quantile(probability)
        target = float(weibull.log_hazard_at(probability))
        for _ in range(200):
            shares, slope, bend = self._local(x)
            failed = float(shares.sum())
            low, high = (x, high) if failed < probability else (low, x)
            following = math.nan
            if 0 < failed < 1 and slope > 0:
                hazard = -math.log1p(-failed)
                miss, rise = math.log(hazard) - target, slope / (1 - failed) / hazard
                curve = bend / slope + rise * (hazard - 1)
                newton = miss / rise
                following = x - newton / min(max(1 - newton * curve / 2, 0.5), 2)
                if abs(miss) < near and abs(newton * curve) < min(near, _STRAIGHT):
                    return following, shares, slope
            if high - low < 1e-14:
                break
            x = following if low < following < high else (low + high) / 2
        return x, shares, slope

    def log_quantile(self, probability: float) -> float:
        return self._solve(probability, _NEAR)[0]

    def _standard_error(self, shares: Floats) -> float:
        """Batch means take in the chains' autocorrelation and the integration's error alike."""
        return batch_error(shares, self.weight)

    def quantile_with_error(self, probability: float) -> tuple[float, float]:
        log_stress, shares, slope = self._solve(probability, _NEAR_FOR_ERROR)
        stress = math.exp(log_stress)
        return stress, stress * self._standard_error(shares) / slope if slope > 0 else math.nan

    def probability_with_error(self, stress: float) -> tuple[float, float]:
        shares = self._local(math.log(stress))[0]
        return min(float(shares.sum()), 1.0), self._standard_error(shares)

    def above_prestress(self, stress: float) -> float:
        """A known prestress is no part of its stresses."""
        return stress

    def by_draw(self, log_stress: float, draws: int) -> Floats:
        """Each draw's share of the probability."""
        each = self._local(log_stress)[0].reshape(draws, -1).sum(axis=1)
        return each / max(each.sum(), 1e-300)

    def percentile_bound(self, probability: float, confidence: float) -> float:
        """The value that a share `confidence` of the components' own quantiles exceed."""
        own = self.flaws.log_quantile(probability)
        # Sorting is the slow part, so a histogram first finds the few components near the value.
        some = np.sort(own[::97])
        lowest = some[len(some) // 2] - _BINS / 2 / _BINS_PER_LOG
        bins = np.clip((own - lowest) * _BINS_PER_LOG, 0, _BINS - 1).astype(np.intp)
        per_bin = np.bincount(bins, self.weight, _BINS)
        filled = np.flatnonzero(per_bin)
        place = int(np.searchsorted(np.cumsum(per_bin[filled]), 1 - confidence))
        first, last = filled[max(place - 1, 0)], filled[min(place + 1, len(filled) - 1)]
        near = np.flatnonzero((first <= bins) & (bins <= last))
        near = near[np.argsort(own[near])]
        shares = per_bin[:first].sum() + np.cumsum(self.weight[near]) - self.weight[near] / 2
        return math.exp(np.interp(1 - confidence, shares, own[near]))
