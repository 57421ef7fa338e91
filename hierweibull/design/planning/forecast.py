"""A member's characteristic strength after tests that have not been made yet.

Outcomes are drawn from the population. Each then weighs a large set of simulated suppliers by its
likelihood, which gives what a new fit would, without fitting.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtr, ndtri

from hierweibull.defaults import ADVISED_CONFIDENCE
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.planning.batches import observed
from hierweibull.design.planning.likelihood import log_likelihoods, log_likelihoods_by_n
from hierweibull.design.planning.programmes import Programme, Series
from hierweibull.design.planning.suppliers import Suppliers
from hierweibull.design.strength import tolerance
from hierweibull.design.strength.population import Population
from hierweibull.design.strength.solving import Strength
from hierweibull.physics import weibull
from hierweibull.physics.crack_growth import rate_exponent
from hierweibull.physics.weibull import Floats

OUTCOMES = 400
# The weights have collapsed if over this share of outcomes rest on fewer suppliers than this.
_MOST_THIN, _LEAST_EFFECTIVE = 0.05, 50
_BATCHES, _SCORE_STEP, _NODE_STEP, _SUPPLIERS_AT_ONCE = 8, 0.25, 1.0, 1024
_RUN = 128


@dataclass(frozen=True)
class Forecast:
    """By outcome: the characteristic strength after it, and each series' net strengths."""

    strengths_mpa: Floats
    error_mpa: float
    has_collapsed: bool
    log_strengths: list[Floats]
    # That of the supplier who gave it; NaN if the fit has none.
    n: Floats
    # The simulated supplier whose own strength is the tolerance bound after it.
    at_bound: np.ndarray
    # Its mean over the outcomes; NaN where the fit does not estimate n.
    sd_log_n: float

    def error_of_quantile(self, share: float) -> float:
        """That of independent outcomes, which ours do not exceed."""
        miss = math.sqrt(share * (1 - share) / len(self.strengths_mpa))
        return float(np.ptp(np.quantile(self.strengths_mpa, share + miss * np.array([-2, 2])))) / 4


def _log_stresses(population: Population) -> Floats:
    """A grid that follows today's distribution, and reaches well beyond the quantile."""
    mixture, score = population.above_prestress(), ndtri(population.member.probability)
    mixture = mixture.thinned() if len(mixture.weight) > 10_000 else mixture
    scores = np.arange(min(score, 0) - 3, min(max(score, 1) + 2.5, 7), _SCORE_STEP)
    return np.array([mixture.log_quantile(p) for p in ndtr(scores)])


def _probabilities(each: Population, log_stresses: Floats) -> np.ndarray:
    """By supplier and stress: that a piece of a new series fails."""
    grid, count = tolerance.normal_grid(_NODE_STEP, each.member.probability), len(each.log_shape)
    first, second, weight = (own.astype(np.float32) for own in grid)
    found = np.empty((count, len(log_stresses)), np.float32)
    for start in range(0, count, _SUPPLIERS_AT_ONCE):
        block = slice(start, start + _SUPPLIERS_AT_ONCE)
        flaws = each.take(block).at(first, second)
        for place, log_stress in enumerate(log_stresses.tolist()):
            found[block, place] = np.vecdot(flaws.cdf(log_stress), weight)
    return found


def _read_off(log_stresses: Floats, failed: Floats, probability: float) -> Floats:
    """Each row's log quantile, on Weibull paper."""
    ordinates = weibull.log_hazard_at(np.clip(failed, 1e-300, 1 - 1e-7))
    target = weibull.log_hazard_at(probability)
    rows, low = np.arange(len(failed)), (ordinates <= target).sum(axis=1) - 1
    low = low.clip(0, len(log_stresses) - 2)
    start, end = ordinates[rows, low], ordinates[rows, low + 1]
    part = np.clip((target - start) / np.maximum(end - start, 1e-12), 0, 1)
    return log_stresses[low] + part * np.diff(log_stresses)[low]


class Forecaster:
    """For one member. A programme's forecast depends on the seed, and on no other programme."""

    def __init__(self, fitted: FittedModel, member: Member, seed: int) -> None:
        self.fitted, self.member, self._seed = fitted, member, seed
        generator = np.random.default_rng([seed, 0])
        self._true = Suppliers.draw(fitted, member, generator, departing=False)
        self._weighed = Suppliers.draw(fitted, member, generator, departing=True)
        self._strength = Strength(fitted, member)
        self._today = self._strength.population(member.probability)
        self._todays_table = self._table(self._today)

    def _table(self, population: Population) -> tuple[Floats, np.ndarray]:
        log_stresses = _log_stresses(population)
        return log_stresses, _probabilities(self._weighed.members(population), log_stresses)

    @cached_property
    def endless_mpa(self) -> Floats:
        """The characteristic strengths of suppliers of whom all is known."""

        def own(population: Population) -> Floats:
            some = self._true.members(population).take(slice(None, None, 3))
            return tolerance.log_quantiles(some, self.member.probability)

        return self._strength.each_solved(own)

    @cached_property
    def _weakest_first(self) -> np.ndarray:
        log_stresses, table = self._todays_table
        return np.argsort(_read_off(log_stresses, table.astype(float), self.member.probability))

    def _at_bound(self, weights: np.ndarray) -> np.ndarray:
        """Runs of suppliers are summed first, so that only one run needs a running sum."""
        ordered, rows = weights.take(self._weakest_first, axis=1), np.arange(len(weights))
        starts = np.arange(0, ordered.shape[1], _RUN)
        runs = np.add.reduceat(ordered, starts, axis=1)
        below = runs.cumsum(axis=1, dtype=float)
        wanted = (1 - ADVISED_CONFIDENCE) * below[:, -1:]
        run = (below < wanted).sum(axis=1)
        places = np.minimum(starts[run, None] + np.arange(_RUN), ordered.shape[1] - 1)
        within = (below - runs)[rows, run, None] + ordered[rows[:, None], places].cumsum(axis=1)
        return self._weakest_first[places[rows, (within[:, :-1] < wanted).sum(axis=1)]]

    def bounds_mpa(self, at_bound: np.ndarray) -> Floats:
        def own(population: Population) -> Floats:
            some = self._weighed.members(population).take(at_bound)
            return tolerance.log_quantiles(some, self.member.probability)

        return self._strength.each_solved(own)

    def _outcomes(self, tests: list[Series]) -> tuple[list[Floats], np.ndarray]:
        """Each true supplier is tested. Those that are kept lie evenly along a linear guess at
        what the tests will say, which takes most of the noise out of their mean. Last come the
        places of those suppliers."""
        generator, drawn = np.random.default_rng([self._seed, 1]), []
        for series in tests:
            effects = generator.standard_normal((2, len(self._true), 1))
            hazards = np.log(generator.standard_exponential((len(self._true), series.specimens)))
            drawn.append(self._true.test_series(series.piece).at(*effects).log_stress_at(hazards))
        summaries = [part for own in drawn for part in (own.mean(axis=1), own.std(axis=1))]
        features = np.column_stack([np.ones(len(self._true)), *summaries])
        typical = self._true.members(self._today).at(0.0, 0.0)
        aim = typical.log_quantile(self.member.probability)[:, 0]
        order = np.argsort(features @ np.linalg.lstsq(features, aim)[0])
        kept = order[((np.arange(OUTCOMES) + generator.random()) / OUTCOMES * len(aim)).astype(int)]
        return [own[kept] for own in drawn], kept

    def _log_quantiles(self, weights: np.ndarray, population: Population) -> Floats:
        """By outcome, for all suppliers and then without each batch of them in turn."""
        is_today = population is self._today
        log_stresses, table = self._todays_table if is_today else self._table(population)
        table = np.column_stack([table, np.ones(len(table), table.dtype)])
        batches = np.array_split(weights, _BATCHES, axis=1), np.array_split(table, _BATCHES)
        sums = np.array(list(map(np.matmul, *batches)), float)
        whole = sums.sum(axis=0)
        sums = np.vstack([whole, *(whole - sums)])
        failed = sums[:, :-1] / np.maximum(sums[:, -1:], 1e-300)
        above = partial(_read_off, log_stresses, failed)
        return tolerance.beside_prestress(population, self.member.probability, above)

    def sd_log_n(self, weights: np.ndarray | None = None) -> float:
        """With no weights it is today's."""
        if np.size(n := self._weighed.members(self._today).n) < 2:
            return math.nan
        logs = np.log(n[:, 0] / np.median(n)).astype(np.float32)
        if weights is None:
            return float(logs.std())
        mean, square = (weights @ own / weights.sum(axis=1) for own in (logs, logs**2))
        return float(np.sqrt(np.maximum(square - mean**2, 0)).mean())

    def forecast(self, programme: Programme) -> Forecast:
        tests = programme.tests(self.fitted, self.member)
        outcomes, kept = self._outcomes(tests)
        n = np.array(self._true.test_series(tests[0].piece).take(kept).n, dtype=float)
        n = np.broadcast_to(n, (OUTCOMES, 1))
        weights = np.zeros((OUTCOMES, len(self._weighed)), np.float32)
        for series, own in zip(tests, outcomes, strict=True):
            weighed = self._weighed.test_series(series.piece)
            if series.hold or series.rates:
                weights += log_likelihoods_by_n(weighed, observed(series, own, rate_exponent(n)))
            else:
                weights += log_likelihoods(weighed, own)
        weights -= weights.max(axis=1, keepdims=True)
        np.exp(weights.clip(-30, 0, out=weights), out=weights)
        effective = weights.sum(axis=1) ** 2 / np.vecdot(weights, weights)
        found = self._strength.each_solved(partial(self._log_quantiles, weights))
        strengths, *others = found.reshape(-1, OUTCOMES)
        errors = (
            np.mean(others, axis=1).std() * math.sqrt(_BATCHES - 1),  # the jackknife's
            math.sqrt((np.diff(strengths) ** 2).sum() / 2) / OUTCOMES,
            strengths.std() / math.sqrt(len(self._true)),
        )
        has_collapsed = bool((effective < _LEAST_EFFECTIVE).mean() > _MOST_THIN)
        at_bound = self._at_bound(weights)
        error, sd_log_n = math.hypot(*errors), self.sd_log_n(weights)
        return Forecast(strengths, error, has_collapsed, outcomes, n[:, 0], at_bound, sd_log_n)
