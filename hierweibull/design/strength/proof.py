"""The strength of a member that has survived a proof load.

The risk is 1 − P(survives the proof and the loads) / P(survives the proof). Both probabilities are
over the whole mixture, since a piece that survives speaks for its supplier and its series too.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from hierweibull.classical.likelihood import crossing
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.mixture import batch_error
from hierweibull.design.strength.nodes import RARE, for_rare
from hierweibull.design.strength.population import Population, population_of
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.proof_damage import Course, Damage, damage_tables
from hierweibull.design.strength.solving import Strength
from hierweibull.design.strength.stages import Stages
from hierweibull.design.strength.tolerance import normal_grid
from hierweibull.errors import refusal
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats

# With fewer survivors, the answer would rest on a few of the mixture's components.
_LEAST_SURVIVING = 0.02
_GRID_STEP, _DRAWS_FOR_BOUND = 0.5, 2000
_TOLERANCE, _FIRST_STEP, _NUDGE, _TINY = 1e-5, 0.25, 0.01, 1e-300
_STRESSES_FOR_DRAWS = 120


class _Pieces:
    """Weibull distributions for a uniform stress that lasts a second, by draw and node."""

    def __init__(self, base: Population, nodes: tuple[Any, ...], proof: Damage) -> None:
        self._n, self._exponent = base.n, base.size_exponent
        self._kinds = base.at(*(np.asarray(own, float) for own in nodes[:2])).kinds
        self.weight = np.asarray(nodes[2], float)
        self._peak = proof.log_peak(self._n)
        self._shares = [proof.log_share(shape, self._n) for shape, _ in self._kinds]
        self._logs = [
            weibull.log_hazard(self._peak, *kind) + self._exponent * share
            for kind, share in zip(self._kinds, self._shares, strict=True)
        ]
        self.hazard: Floats = np.exp(self._logs).sum(axis=0)

    @cached_property
    def surviving(self) -> Floats:
        return np.exp(-self.hazard)

    def failing(self, added: Damage) -> Floats:
        """The chance that one which has survived the proof then fails."""
        hazard, rise = 0.0, added.log_peak(self._n) - self._peak
        for (shape, _), share, log_hazard in zip(
            self._kinds, self._shares, self._logs, strict=True
        ):
            # The log of the hazard after the loads, over that after the proof.
            gain = np.logaddexp(0, added.log_share(shape, self._n) + shape * rise - share)
            gain = np.maximum(self._exponent * gain + (1 - self._exponent) * shape * rise, 0)
            hazard = hazard + np.exp(np.minimum(log_hazard + gain, 600)) * -np.expm1(-gain)
        return -np.expm1(-hazard)


class ProvedStrength(Strength):
    """Its `population` is that before the proof. A `log_above` is of the highest stress above the
    prestress."""

    def __init__(self, fitted: FittedModel, member: Member) -> None:
        super().__init__(fitted, member)
        assert member.proof
        uniform: dict[str, Any] = {"profile": UNIFORM, "stages": None, "stress_rate_mpa_s": None}
        self._base = population_of(fitted, replace(member, duration_s=1.0, **uniform))
        stress, seconds, profile = member.proof
        self._proof = Course(Stages.of_profile(profile or member.profile), stress, seconds)
        self._stages = member.stages or Stages.of_profile(member.profile)
        self._of_proof = damage_tables(self._proof, None, member.prestress, self._base.n)
        self._added: dict[float, Damage] = {}
        self._mixtures: dict[bool, _Pieces] = {}
        if self.proof_failure_probability > 1 - _LEAST_SURVIVING:
            most = 1 - _LEAST_SURVIVING
            raise refusal("proof_breaks_all", concerns="proof", stress=stress, most=most)

    def _added_by(self, log_above: float) -> Damage:
        if log_above not in self._added:
            member = self.member
            peak = math.exp(log_above) + member.prestress
            service = Course(self._stages, peak, member.duration_s, member.stress_rate_mpa_s)
            tables = damage_tables(self._proof, service, member.prestress, self._base.n)
            self._added[log_above] = tables
        return self._added[log_above]

    def _pieces(self, probability: float = 0.5) -> _Pieces:
        if (is_rare := probability < RARE) not in self._mixtures:
            self._mixtures[is_rare] = _Pieces(
                self._base,
                self._base.layout(probability)(len(self._base.log_shape)),
                self._of_proof,
            )
        return self._mixtures[is_rare]

    @property
    def proof_failure_probability(self) -> float:
        return float(self._pieces().weight @ -np.expm1(-self._pieces().hazard).ravel())

    def _shares(self, log_above: float, probability: float) -> tuple[Floats, Floats]:
        """Each component's part of the risk, and its weight among the survivors."""
        pieces = self._pieces(probability)
        weight = pieces.weight * pieces.surviving.ravel()
        weight /= weight.sum()
        return weight * pieces.failing(self._added_by(log_above)).ravel(), weight

    def _root(self, risk: Callable[[float], Any], probability: float) -> float:
        """The `log_above` at which this risk has that probability."""

        @cache
        def miss(log_above: float) -> float:
            own = weibull.log_hazard_at(np.clip(risk(log_above), _TINY, 1 - 1e-15))
            return float(weibull.log_hazard_at(probability) - own)

        unproved = self._population.roughly().log_quantile(probability)
        way = math.copysign(1, miss(unproved))
        return crossing(lambda x: way * miss(x), unproved, way * _FIRST_STEP, 50, _TOLERANCE)

    def _stress(self, log_above: float) -> float:
        return float(self._population.strength(log_above))

    def quantile(self, probability: float) -> tuple[float, float]:
        def risk(log_above: float) -> float:
            return float(self._shares(log_above, probability)[0].sum())

        found = self._root(risk, probability)
        shares, weight = self._shares(found, probability)
        rise = max(risk(found + _NUDGE) - shares.sum(), _TINY) / _NUDGE
        error = batch_error(shares, np.maximum(weight, _TINY)) / rise
        return self._stress(found), error * math.exp(found) * self.member.nominal

    def median(self) -> float:
        return self.quantile(0.5)[0]

    def percentile_bound(self, probability: float, confidence: float) -> float:
        pieces = self._pieces()
        weight = pieces.weight * pieces.surviving.ravel()

        def risk(log_above: float) -> Any:
            each = pieces.failing(self._added_by(log_above)).ravel()
            return np.quantile(each, confidence, weights=weight, method="inverted_cdf")

        return self._stress(self._root(risk, probability))

    def _own_risks(self, probability: float) -> Callable[[float], Floats]:
        """Of some of the draws, at any `log_above`."""
        some = self._base.take(
            slice(None, None, math.ceil(len(self._base.log_shape) / _DRAWS_FOR_BOUND))
        )
        nodes = normal_grid(_GRID_STEP, probability) if some.has_scatter else (0.0, 0.0, np.ones(1))
        pieces = _Pieces(some, nodes, self._of_proof)
        weight = nodes[2] * np.exp(pieces.hazard.min(axis=1, keepdims=True) - pieces.hazard)
        weight /= weight.sum(axis=1, keepdims=True)

        @cache
        def risks(log_above: float) -> Floats:
            return (weight * pieces.failing(self._added_by(log_above))).sum(axis=1)

        return risks

    def quantile_draws(self) -> Floats:
        """Those of some of the draws, read between their risks at a row of stresses."""
        probability = self.member.probability
        risks = self._own_risks(probability)
        low = self._root(lambda x: risks(x).max(), probability)
        high = self._root(lambda x: risks(x).min(), probability)
        logs = np.linspace(low - _NUDGE, high + _NUDGE, _STRESSES_FOR_DRAWS)
        table = np.transpose([np.log(np.maximum(risks(x), _TINY)) for x in logs])
        found = [np.interp(math.log(probability), own, logs) for own in table]
        return self._population.strength(np.array(found))

    def tolerance_bound(self, probability: float, confidence: float) -> tuple[float, float]:
        """Below it, this share of the draws have a lower risk of their own than the probability."""
        risks = self._own_risks(probability)
        found = self._root(lambda x: np.quantile(risks(x), confidence), probability)
        over = [(risks(x) > probability).astype(float) for x in (found, found + 5 * _NUDGE)]
        rise = max(over[1].mean() - over[0].mean(), 1 / len(over[0])) / (5 * _NUDGE)
        error = batch_error(over[0], np.ones(len(over[0]))) / rise
        return self._stress(found), error * math.exp(found) * self.member.nominal

    def failure_probability(self, stress: float) -> tuple[float, float]:
        if (above := self._population.above(stress)) <= 0:
            return 0.0, 0.0
        shares, weight = self._shares(math.log(above), 0.5)
        if shares.sum() < RARE and self._base.has_scatter:
            shares, weight = self._rare_by_draw(math.log(above))
        return float(shares.sum()), batch_error(shares, np.maximum(weight, _TINY))

    def _rare_by_draw(self, log_above: float) -> tuple[Floats, Floats]:
        """As `_shares`, but a block at a time, which takes a tenth of the memory."""
        sums = []
        for block in for_rare(len(self._base.log_shape)).in_blocks():
            pieces = _Pieces(self._base.take(block.draws), block, self._of_proof)
            weight = pieces.weight * pieces.surviving
            failing = pieces.failing(self._added_by(log_above))
            sums.append([np.vecdot(weight, failing), weight.sum(axis=1)])
        shares, weight = np.hstack(sums)
        return shares / weight.sum(), weight / weight.sum()

    def by_draw(self, above: float) -> Floats:
        shares = self._shares(math.log(above), self.member.probability)[0]
        each = shares.reshape(len(self._base.log_shape), -1).sum(axis=1)
        return each / max(each.sum(), _TINY)


def strength_of(fitted: FittedModel, member: Member) -> Strength:
    return (ProvedStrength if member.proof else Strength)(fitted, member)
