"""A weighted mixture of Weibull distributions (Kinsella and Lindström, Eq. 16)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from hierweibull.design.strength.curve import Curve
from hierweibull.physics import weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_BATCHES = 32
# In log hazard. Halley's step from so near is the last, where the plot is this straight over it.
# The error is read off before that step, and so needs the nearest start.
_FOR_ERROR, _FINE = (1e-3, 1e-3), (0.01, 0.004)
# Most roots are found before the components' own quantiles are needed to hem them in.
_BEFORE_BRACKET = 3
_IN_SINGLE = 1e-4
_BINS, _BINS_PER_LOG = 1024, 200
# A first solution on every so-manieth component saves most of the steps on all of them.
_COARSE_STRIDE, _COARSE_FROM = 13, 10_000
# The curve has a point within this much log hazard of each of these probabilities.
_OF_CURVE, _NEAR_FOR_CURVE = ndtr([4, 2.3, 0.8, -0.5, -1.6, -2.7, -3.9, -5.5, -8]), 0.5


def batch_error(shares: Floats, weight: Floats) -> float:
    """The standard error of Σ shares / Σ weight, from runs of consecutive draws."""
    batches = min(_BATCHES, len(shares))
    if batches < 2:
        return 0.0
    starts = np.arange(batches) * len(shares) // batches
    sums, totals = (np.add.reduceat(own, starts, dtype=float) for own in (shares, weight))
    means = sums / totals
    return float(means.std(ddof=1)) / math.sqrt(batches)


def _on_weibull_plot(failed: float, slope: float, target: float) -> tuple[float, float]:
    """How far the CDF lies above this log hazard on the Weibull plot, and its slope there."""
    hazard = -math.log1p(-failed)
    return math.log(hazard) - target, slope / (1 - failed) / hazard


class _Step(NamedTuple):
    """A log stress that was tried, with what was found there, and the better one that follows."""

    log_stress: float
    shares: Floats
    slope: float
    following: float


@dataclass(frozen=True)
class Mixture:
    """Components in the order of the draws, with weights that sum to one."""

    flaws: Flaws
    weight: Floats

    def cdf(self, log_stress: float) -> float:
        return min(float(self._shares(log_stress).sum()), 1)

    def is_below(self, probability: float, stress: float) -> bool:
        """Whether its probability at this stress is. This is quicker than working that out."""
        return self._quick(probability).cdf(math.log(stress)) < probability

    def thinned(self) -> "Mixture":
        weight = self.weight[::_COARSE_STRIDE]
        flaws = self.flaws.map(lambda values: values[::_COARSE_STRIDE].copy())
        return Mixture(flaws, weight / weight.sum())

    @cached_property
    def _coarse(self) -> "Mixture":
        return self.thinned()

    @cached_property
    def _in_single(self) -> "Mixture":
        return Mixture(self.flaws.map(np.float32), self.weight.astype(np.float32))

    def _quick(self, probability: float) -> "Mixture":
        """In single precision, where that saves time and has digits enough for this probability."""
        is_double = self.weight.dtype == float and len(self.weight) >= _COARSE_FROM
        return self._in_single if is_double and _IN_SINGLE < probability < 1 - _IN_SINGLE else self

    def _shares(self, log_stress: float) -> Floats:
        """Each component's share of the CDF."""
        return self.weight * self.flaws.cdf(float(log_stress))

    def local(self, log_stress: float) -> tuple[Floats, float, float, float]:
        """The `_shares`, the CDF and its first two derivatives."""
        hazard, rise, bend = self.flaws.hazard(float(log_stress), 2)
        shares = weibull.weighted_probabilities(hazard, self.weight)
        surviving = self.weight - shares
        density = surviving * rise
        turn = np.einsum("i,i", surviving, bend) - np.einsum("i,i", density, rise)
        return shares, float(shares.sum()), float(density.sum()), float(turn)

    def _start(self, probability: float) -> float:
        if len(self.weight) >= _COARSE_FROM:
            return self._coarse.log_quantile(probability)
        return float((self.flaws.log_quantile(probability) * self.weight).sum())

    def _solve(self, probability: float, x: float, near: float, straight: float) -> _Step:
        """Halley's method on the Weibull plot, where a mixture is nearly straight, in a bracket."""
        low, high, target = -math.inf, math.inf, float(weibull.log_hazard_at(probability))
        mixture = self._quick(probability)  # for the first step, which is never the last
        for attempt in range(200):
            shares, failed, slope, bend = mixture.local(x)
            was_rough, mixture = mixture is not self, self
            if not was_rough:
                low, high = (x, high) if failed < probability else (low, x)
            following = math.nan
            if 0 < failed < 1 and slope > 0:
                miss, rise = _on_weibull_plot(failed, slope, target)
                curve = bend / slope - rise * (1 + math.log1p(-failed))
                newton = miss / rise
                following = x - newton / min(max(1 - newton * curve / 2, 0.5), 2)
                if abs(miss) < near and abs(newton * curve) < straight:
                    if was_rough:
                        continue
                    return _Step(x, shares, slope, following)
            if high - low < 1e-14:
                break
            if attempt == _BEFORE_BRACKET or not max(low, x - 1) < following < min(high, x + 1):
                own = self.flaws.log_quantile(probability)
                low, high = max(low, float(own.min())), min(high, float(own.max()))
            x = following if low < following < high else (low + high) / 2
        return _Step(x, shares, slope, x)

    def log_quantile(self, probability: float) -> float:
        if (quick := self._quick(probability)) is not self:
            return quick.log_quantile(probability)
        return self._solve(probability, self._start(probability), *_FINE).following

    @cached_property
    def curve(self) -> Curve:
        """All its quantiles at the cost of a few, though less exactly."""
        points: list[tuple[float, float, float, float]] = []
        x, failed, slope = self._start(_OF_CURVE[0]), 0.0, 0.0
        for probability in _OF_CURVE:
            if 0 < failed < 1 and slope > 0:  # start on the last point's tangent
                miss, rise = _on_weibull_plot(
                    failed, slope, float(weibull.log_hazard_at(probability))
                )
                x -= miss / rise
            x, shares, slope, _ = self._solve(probability, x, _NEAR_FOR_CURVE, math.inf)
            failed = float(shares.sum())
            points.append((x, failed, slope, self._standard_error(shares)))
        return Curve.of(points)

    def _standard_error(self, shares: Floats) -> float:
        """Batch means take in the chains' autocorrelation and the integration's error alike."""
        return batch_error(shares, self.weight)

    def quantile_with_error(self, probability: float) -> tuple[float, float]:
        start = self._start(probability)
        _, shares, slope, log_stress = self._solve(probability, start, *_FOR_ERROR)
        stress = math.exp(log_stress)
        return stress, stress * self._standard_error(shares) / slope if slope > 0 else math.nan

    def probability_with_error(self, stress: float) -> tuple[float, float]:
        shares, failed, *_ = self.local(math.log(stress))
        return min(failed, 1.0), self._standard_error(shares)

    def above_prestress(self, stress: float) -> float:
        """A known prestress is no part of its stresses."""
        return stress

    def by_draw(self, log_stress: float, draws: int) -> Floats:
        """Each draw's share of the probability."""
        each = self._shares(log_stress).reshape(draws, -1).sum(axis=1, dtype=float)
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
        weight = self.weight[near].astype(float)
        shares = per_bin[:first].sum() + np.cumsum(weight) - weight / 2
        return math.exp(np.interp(1 - confidence, shares, own[near]))
