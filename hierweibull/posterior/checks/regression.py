"""The series' own scales as a linear mixed model, in which one more term is quickly tested.

Refitting the joint model for each rival would take minutes. Here everything but the sds has a
closed form, and those are integrated on nodes under a prior of 1/sd on their total. That makes
each test Student's t test where the layout is simple.
"""

import math
from collections.abc import Collection
from functools import cached_property
from statistics import geometric_mean

import numpy as np
from scipy.special import digamma, ndtr, polygamma, softmax, stdtrit

from hierweibull.model.aliasing import design_matrix, rank
from hierweibull.model.evidence import scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.predictive import as_tested, residuals

_DRAWS, _MOST_NODES, _LEAST_NODES, _MOST_NUMBERS = 40, 256, 16, 4_000_000
_SMALLEST_SD, _MOST_SHAPE_ERRORS = 0.02, 3.0
# The nodes follow Student's t around the posterior, wide enough to serve the rival models too.
_NODE_DEGREES, _NODE_WIDTH = 3, 1.7
_FLAT_SD = 1000.0


def some_draws(draws: Values, count: int) -> dict[str, np.ndarray]:
    step = max(len(draws["log_scale_edge"]) // count, 1)
    return {name: values[::step] for name, values in draws.items()}


def _as_planned(inputs: Inputs) -> Values:
    """The series' rows. The rate that stands for a series' holds follows from their times, so it
    would pass for a cause of its strength. Such series get one rate between them."""
    table, rows = inputs.table, inputs.rows
    if not table.is_held.any():
        return rows
    is_held = np.bincount(table.series_index, table.is_held, len(table.series)) > 0
    rates = rows["stress_rate_mpa_s"]
    return {**rows, "stress_rate_mpa_s": np.where(is_held, geometric_mean(rates[is_held]), rates)}


class SeriesRegression:
    """Over the series that have a failure. Arrays by node have it on their first axis."""

    def __init__(self, inputs: Inputs, draws: Values, given: Collection[str] = ()) -> None:
        """The terms that are `given` keep their typical values, and are not estimated again."""
        self._estimated = [t for t in inputs.model.terms if t.name not in ("size", *given)]
        self.inputs, self.draws, self.used = inputs, draws, inputs.failures > 0
        self.rows = {name: column[self.used] for name, column in _as_planned(inputs).items()}
        self._estimate(some_draws(draws, _DRAWS))
        groups = [group for group in inputs.model.groups if "scale" in group.sds]
        self.groups = sorted(groups, key=lambda group: -len(group.levels))
        columns = self.fixed.shape[1] + sum(len(group.levels) for group in self.groups[1:])
        self.nodes = min(_MOST_NUMBERS // (len(self.y) * columns), _MOST_NODES)
        self.can_test = len(self.y) > rank(self.fixed) + 1 and bool(self.nodes)
        self.can_test &= inputs.model.series is not None
        if self.can_test:
            self.nodes = max(self.nodes, _LEAST_NODES)
            self._prepare()

    def _estimate(self, draws: Values) -> None:
        """`y` is each series' own log scale at the reference conditions; `noise` its variance."""
        inputs, used, shape = self.inputs, self.used, draws["shape"]
        model, failures = inputs.model, inputs.failures[used]
        is_non_weibull = model.flaw or inputs.observations.shielding.any()
        if not is_non_weibull:
            # The fit may explain a far too weak series by a shape that its specimens rule out.
            alone = shape_evidence(inputs)
            reach = _MOST_SHAPE_ERRORS / np.sqrt(np.maximum(alone.precision, 0.01))
            shape = np.exp(np.clip(np.log(shape), alone.estimate - reach, alone.estimate + reach))
        own = scale_evidence(inputs, np.log(shape)).estimate
        if is_non_weibull:
            # As if the series had only its first kind of flaw, along the whole tested length.
            raw, tested = ~inputs.table.summarised, as_tested(inputs, draws)[1]
            hazards = inputs.per_series(np.exp(residuals(inputs, draws)))[:, raw]
            excess = np.log(hazards / np.maximum(inputs.failures[raw], 1))
            own[:, raw] = tested[:, raw] + excess / shape[:, raw]
        # An estimated slope is among the fixed effects, so it must not add to the noise.
        typical = {name: np.median(draws[name], axis=0)[None] for name in model.parameters}
        own = (own - model.condition_shift(typical, inputs.rows, shape))[:, used]
        inverse = 1 / shape[:, used]
        own = own + (np.log(failures) - digamma(failures)) * inverse
        self.y = own.mean(axis=0)
        self.noise = own.var(axis=0) + polygamma(1, failures) * (inverse**2).mean(axis=0)
        log_size = np.broadcast_to(model.test_conditions(typical, inputs.rows)[1], used.shape)
        share = model.log_tested_share(typical, inputs.rows, np.median(shape, axis=0)[None])
        self.log_size = log_size[used]
        tested = (log_size + np.ravel(share) * ("size" in model))[used]
        # What a size exponent larger by one would add, and how well the shapes fix that.
        self.size_column = -tested * inverse.mean(axis=0)
        self.size_error = float(np.log(inverse.mean(axis=1)).std())
        self.fixed = design_matrix(inputs, self._estimated, rows=_as_planned(inputs))[used]
        if "size_exponent" in model.parameters:
            self.fixed = np.column_stack([self.fixed, self.size_column])

    def _sd_nodes(self) -> tuple[Floats, Floats]:
        """The series' sd and then each group's, and each node's log weight."""
        series = self.inputs.model.series
        assert series
        names = [group.sds["scale"][0].variable for group in (series, *self.groups)]
        low, middle, high = np.quantile(
            np.log([self.draws[name] for name in names]), [0.16, 0.5, 0.84], axis=1
        )
        generator, places = np.random.default_rng(0), (np.arange(self.nodes) + 0.5) / self.nodes
        t = stdtrit(_NODE_DEGREES, np.transpose([generator.permutation(places) for _ in names]))
        sds = np.exp(np.clip(middle + _NODE_WIDTH * (high - low) / 2 * t, -12, 3))
        total = np.linalg.norm(sds, axis=1)
        prior = np.log(sds / total[:, None]).sum(axis=1) + np.log(np.minimum(total, _SMALLEST_SD))
        return sds, prior + (_NODE_DEGREES + 1) / 2 * np.log1p(t**2 / _NODE_DEGREES).sum(axis=1)

    def _prepare(self) -> None:
        sds, log_weight = self._sd_nodes()
        series, self.sds = self.inputs.model.series, sds
        assert series
        ratio = np.ones(len(self.y))
        for part in series.sds["scale"][1:]:
            ratio = ratio * np.median(part.at(self.draws, self.rows), axis=0)
        self._weight = 1 / (self.noise + (sds[:, :1] * ratio) ** 2)
        # The group with most levels has a closed form. The others join the fixed effects.
        self.level = np.zeros(len(self.y), dtype=np.intp)
        variance = np.zeros((self.nodes, 1))
        if self.groups:
            self.level = np.unique(self.groups[0].levels.index(self.rows), return_inverse=True)[1]
            variance = sds[:, 1:2] ** 2
        self._order = np.argsort(self.level, kind="stable")
        self._starts = np.searchsorted(self.level[self._order], np.arange(self.level.max() + 1))
        inflation = 1 + variance * self._per_level(self._weight)
        self._shrink = variance / inflation
        blocks = [np.broadcast_to(_FLAT_SD * self.fixed, (self.nodes, *self.fixed.shape))]
        for place, group in enumerate(self.groups[1:], 2):
            members = group.levels.index(self.rows)[:, None] == np.arange(len(group.levels))
            blocks.append(sds[:, place, None, None] * members)
        design = np.concatenate(blocks, axis=2)
        weighted = self._weighted(design)
        values, vectors = np.linalg.eigh(design.mT @ weighted)
        values = np.maximum(values, 0) + 1
        self._root = weighted @ vectors / np.sqrt(values)[:, None, :]
        centred = self.y - self.fixed @ np.linalg.lstsq(self.fixed, self.y)[0]
        self.residual = self.project(centred[:, None])[..., 0]
        parts = (np.log(inflation), np.log(values), -np.log(self._weight), self.residual * centred)
        self.log_weight = log_weight - sum(part.sum(axis=1) for part in parts) / 2

    def _per_level(self, values: Floats) -> Floats:
        return np.add.reduceat(values[:, self._order], self._starts, axis=1)

    def _weighted(self, columns: Floats, node: slice = slice(None)) -> Floats:
        weight = self._weight[node, :, None]
        shared = self._shrink[node, :, None] * self._per_level(weight * columns)
        return weight * (columns - shared[:, self.level])

    def project(self, columns: Floats, node: slice = slice(None)) -> Floats:
        """P·columns, where P is the inverse covariance with the fixed effects integrated out."""
        root = self._root[node]
        return self._weighted(columns, node) - root @ (root.mT @ columns)

    @cached_property
    def diagonal(self) -> Floats:
        """Of P."""
        own = self._weight * (1 - self._weight * self._shrink[:, self.level])
        return own - (self._root**2).sum(axis=2)

    def simulate(self, count: int) -> tuple[Floats, Floats, Floats]:
        """At the likeliest sds: P's diagonal, P·y, and P·y for tables drawn from the model."""
        best, generator = int(np.argmax(self.log_weight)), np.random.default_rng(0)
        drawn = generator.standard_normal((len(self.y), count))
        drawn /= np.sqrt(self._weight[best, :, None])
        for group, sd in zip(self.groups, self.sds[best, 1:], strict=True):
            effects = sd * generator.standard_normal((len(group.levels), count))
            drawn += effects[group.levels.index(self.rows)]
        simulated = self.project(drawn, slice(best, best + 1))[0]
        return self.diagonal[best], self.residual[best], simulated

    def judge(self, score: Floats, precision: Floats, error: float = 0.0) -> tuple[Floats, Floats]:
        """Each rival's coefficient, and the two-sided p-value for its being zero ± `error`."""
        precision = np.maximum(precision, 1e-12)
        gain = (score**2 / precision - np.log(precision)) / 2
        weight, estimate = softmax(self.log_weight[:, None] + gain, axis=0), score / precision
        below = (weight * ndtr(-estimate / np.sqrt(1 / precision + error**2))).sum(axis=0)
        return (weight * estimate).sum(axis=0), 2 * np.clip(np.minimum(below, 1 - below), 0, 1)

    def test(self, column: Floats, error: float = 0.0) -> tuple[float, float]:
        """As `judge`, for one more covariate. NaN if the model has it already."""
        scaled = column / (np.abs(column).max() or 1.0)
        if not self.can_test or rank(np.column_stack([self.fixed, scaled])) == rank(self.fixed):
            return math.nan, math.nan
        column = column - self.fixed @ np.linalg.lstsq(self.fixed, column)[0]
        precision = self.project(column[:, None])[..., 0] @ column
        estimate, p = self.judge((self.residual @ column)[:, None], precision[:, None], error)
        return float(estimate[0]), float(p[0])
