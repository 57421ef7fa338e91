"""A prestress that is normal between pieces, added to a strength that is independent of it.

The strength above the prestress is tabulated by its quantiles. Between those it counts as uniform,
and a uniform plus a normal variable has a closed form. So it is as exact where the prestress gives
nearly all the scatter as where it gives next to none.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from hierweibull.design.strength.curve import Curve
from hierweibull.design.strength.interpolation import finer
from hierweibull.design.strength.mixture import Mixture
from hierweibull.design.strength.plies import Plies, one_of_alike
from hierweibull.physics.weibull import Floats

# Quantiles are solved at multiples of this normal score, and so many are read between them.
_STEP, _BETWEEN = 0.75, 10
# The table reaches out to this share of the probability that is asked for.
_BEYOND = 1 / 500
RAREST = 1e-8
_MOST_COMPONENTS, _STRIDE = 5000, 13
_SCORES_FOR_PLIES = np.arange(-5.5, 4.1, _STEP / _BETWEEN)
# A rare failure is worked out at the strengths below which these shares of the broken pieces lie.
_WHERE_THEY_FAIL = np.array([0.005, 0.5, 0.995])
_TINY = 1e-300


def tabulated_probabilities(probability: float) -> Floats:
    low = ndtri(max(min(probability, 0.5) * _BEYOND, 1e-100))
    high = -ndtri(max(min(1 - probability, 0.5) * _BEYOND, 1e-12))
    return ndtr(_STEP * np.arange(math.floor(low / _STEP), math.ceil(high / _STEP) + 1))


class WithPrestress:
    """Each row of `log_quantiles` is a strength above it, at `tabulated_probabilities`."""

    def __init__(
        self,
        probabilities: Floats,
        log_quantiles: Floats,
        mean: float,
        sd: float,
        moved: Callable[[Any], Any],
    ) -> None:
        scores, self.mean, self.sd = ndtri(probabilities), mean, sd
        fine = np.linspace(scores[0], scores[-1], _BETWEEN * (len(scores) - 1) + 1)
        logs = np.clip(log_quantiles, -200, 200) @ finer(len(scores), _BETWEEN).T
        logs = np.maximum.accumulate(moved(logs), axis=1)
        self.edges = np.column_stack([np.zeros(len(logs)), np.exp(logs), np.exp(logs[:, -1])])
        self.below = np.r_[0, ndtr(fine), 1]

    def _cells(self, stress: Floats) -> tuple[Floats, Floats]:
        """By row and cell: its part of the probability to fail, and of the density."""
        margin = (stress[:, None] - self.mean - self.edges) / self.sd
        chance, height = ndtr(margin), np.exp(-(margin**2) / 2) / math.sqrt(2 * math.pi)
        width = np.diff(self.edges) / self.sd

        def averaged(values: Floats, integral: Floats) -> Floats:
            exact = -np.diff(integral) / np.maximum(width, _TINY)
            return np.where(width > 1e-4, exact, (values[:, 1:] + values[:, :-1]) / 2)

        with np.errstate(over="ignore"):
            failed = averaged(chance, margin * chance + height)
            density = averaged(height, chance) / self.sd
        return failed * np.diff(self.below), density * np.diff(self.below)

    def cdf(self, stress: float) -> Floats:
        return np.clip(self._cells(np.array([stress]))[0].sum(axis=1), 0, 1)

    def probabilities_behind(self, stress: float, shares: Floats) -> Floats:
        """Such shares of the pieces that fail at this stress lie below these quantiles of the
        strength above the prestress."""
        failed = self._cells(np.array([stress]))[0][0].clip(min=0).cumsum()
        return self.below[1:-1].take(np.searchsorted(failed, shares * failed[-1]), mode="clip")

    def governing(self, stress: float) -> float:
        """The typical strength above the prestress of the pieces that fail at this stress."""
        density = self._cells(np.array([stress]))[1][0]
        if not density.any():
            return float(self.edges[0, 1 if stress < self.mean else -1])
        return float(self.edges[0, 1 + np.searchsorted(density.cumsum(), density.sum() / 2)])

    def _own(self, probability: float) -> Floats:
        return self.edges[:, np.searchsorted(self.below, probability)]

    def log_quantile(self, probability: float) -> Floats:
        """Newton's method on normal paper, within a bracket."""
        score, root = ndtri(probability), math.sqrt(probability)
        low = np.full(len(self.edges), self.mean + self.sd * score)
        high = self.mean + self._own(root) + self.sd * ndtri(root)
        median = self._own(0.5)
        spread = np.hypot(self._own(probability) - median, self.sd * score)
        stress = np.clip(self.mean + median + np.sign(score) * spread, low, high)
        for _ in range(100):
            failed, density = (part.sum(axis=1) for part in self._cells(stress))
            low, high = np.where(failed < probability, [stress, high], [low, stress])
            with np.errstate(all="ignore"):
                reached = ndtri(failed)
                slope = density * math.sqrt(2 * math.pi) * np.exp(reached**2 / 2)
                following = stress - (reached - score) / slope
            usable = (low <= following) & (following <= high)
            stress = np.where(usable, following, (low + high) / 2)
            if ((usable & (np.abs(reached - score) < 1e-3)) | (high - low < 1e-9 * self.sd)).all():
                break
        return np.log(np.maximum(stress, _TINY))


def plies_of(
    count: int, some: Mixture, mean: float, sd: float, moved: Callable[[Any], Any]
) -> Plies:
    """Each ply has its own prestress. `some` stands for the strength of one above that."""
    logs = some.curve.log_quantiles(ndtr(_SCORES_FOR_PLIES))
    above = np.exp(moved(logs))
    broken = some.flaws[:, None].cdf((logs[1:] + logs[:-1]).astype(np.float32) / 2)
    stresses = (mean + sd * _SCORES_FOR_PLIES + above)[::_BETWEEN]
    # By stress: the chance that the prestress leaves more than each of these above it.
    left = ndtr((stresses[:, None] - mean - above) / sd)
    each = -np.diff(left) @ broken.T + left[:, -1:]
    return Plies.of(count, np.minimum(each, 1), some.weight / some.weight.sum(dtype=float))


@dataclass(frozen=True)
class PrestressedMixture:
    """It answers as a `Mixture` does, but its stresses include the prestress.

    `above` is of one ply, and the probabilities are those of the first break among the `plies`.
    """

    above: Mixture
    mean: float
    sd: float
    probability: float
    # As in `Population`.
    moved: Callable[[Any], Any]
    plies: Plies
    # In the place of that of `above`.
    curve: Curve | None = None

    def _table(self, errors: float) -> WithPrestress:
        """Lower by so many numerical errors."""
        probabilities = tabulated_probabilities(min(self.probability, RAREST))
        probabilities = np.union1d(probabilities, tabulated_probabilities(self.probability))
        curve = self.curve or self.above.curve
        logs = curve.log_quantiles(probabilities) - errors * curve.errors_at(probabilities)
        logs = np.minimum.accumulate(logs[::-1])[::-1]
        return WithPrestress(probabilities, logs[None], self.mean, self.sd, self.moved)

    @cached_property
    def _found(self) -> WithPrestress:
        return self._table(0)

    def cdf(self, log_stress: float) -> float:
        return self.plies.of_first(float(self._found.cdf(math.exp(log_stress))[0]))

    def log_quantile(self, probability: float) -> float:
        return float(self._found.log_quantile(self.plies.of_one(probability))[0])

    def quantile_with_error(self, probability: float) -> tuple[float, float]:
        of_one, tables = self.plies.of_one(probability), (self._found, self._table(1))
        found, lower = (math.exp(table.log_quantile(of_one)[0]) for table in tables)
        return found, abs(found - lower)

    def probability_with_error(self, stress: float) -> tuple[float, float]:
        tables = self._found, self._table(1)
        found, higher = (self.plies.of_first(float(own.cdf(stress)[0])) for own in tables)
        return found, abs(higher - found)

    def log_stresses_behind(self, stress: float) -> Floats:
        """A few of `above`, which span the strengths of the pieces that fail at this stress."""
        probabilities = self._found.probabilities_behind(stress, _WHERE_THEY_FAIL)
        return np.unique(self.above.curve.log_quantiles(probabilities))

    def above_prestress(self, stress: float) -> float:
        return self._found.governing(stress)

    def by_draw(self, log_stress: float, draws: int) -> Floats:
        return self.above.by_draw(math.log(self.above_prestress(math.exp(log_stress))), draws)

    def percentile_bound(self, probability: float, confidence: float) -> float:
        flaws, weight = self.above.flaws, self.above.weight
        while len(weight) > _MOST_COMPONENTS:
            flaws, weight = flaws[::_STRIDE], weight[::_STRIDE]
        probability = one_of_alike(probability, self.plies.count)
        probabilities = tabulated_probabilities(probability)
        table = flaws[:, None].log_quantile(probabilities)
        each = WithPrestress(probabilities, table, self.mean, self.sd, self.moved)
        own = each.log_quantile(probability)
        return math.exp(np.quantile(own, 1 - confidence, weights=weight, method="inverted_cdf"))
