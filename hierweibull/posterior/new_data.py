"""The joint predictive density of specimens that the fit has not seen, by importance sampling.

The effects of their series, and of any level of a group that is new, are integrated out. It needs
the model's description and the draws, so it serves every engine.
"""

import math
from typing import Any

import numpy as np
from scipy.special import logsumexp

from hierweibull.model.evidence import Evidence, scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.model import Model
from hierweibull.model.terms import Values
from hierweibull.physics.weibull import Floats

# The proposal is the normal approximation to the effects' posterior, a little wider for its tails.
_PROPOSAL_SD = 1.1
_LEAST_POINTS = 8000
_BLOCK = 1_000_000


class _NewEffects:
    """Draws one set of new effects per row of `values`, and keeps their log weight."""

    def __init__(
        self, new: Inputs, fitted: Model, values: Values, generator: np.random.Generator
    ) -> None:
        self.new, self.fitted, self.values, self.generator = new, fitted, values, generator
        self.log_weight = np.zeros(len(values["log_scale_edge"]))
        self.standard: dict[str, Floats] = {}

    def _proposal(self, columns: int) -> Floats:
        normal = self.generator.standard_normal((len(self.log_weight), columns))
        self.log_weight += (normal**2 / 2 + math.log(_PROPOSAL_SD)).sum(axis=1)
        return _PROPOSAL_SD * normal

    def _new_levels(self, side: str) -> tuple[Any, Floats, dict[str, tuple[slice, Floats]]]:
        """Their effects' mean by series, and what one sd of each level adds to each series."""
        rows, mean, places = self.new.rows, 0.0, {}
        blocks = [np.zeros((len(self.log_weight), len(self.new.top), 0))]
        for group, own in zip(self.fitted.groups, self.new.model.groups, strict=True):
            if side in group.sds:
                level, is_new = own.levels.index(rows), group.levels.index(rows) < 0
                members = (level[:, None] == np.unique(level[is_new])).astype(float)
                centre, sd = group.distribution(
                    side, self.values, rows, self.standard.get(group.name)
                )
                first = sum(block.shape[2] for block in blocks)
                places[group.name] = slice(first, first + members.shape[1]), members
                mean = mean + centre
                blocks.append(sd[..., None] * members)
        return mean, np.concatenate(blocks, axis=2), places

    def draw(self, side: str, evidence: Evidence, shift: Any = 0.0) -> Floats:
        """Each series' log shape, or log scale with `shift` added."""
        rows, series = self.new.rows, self.fitted.series
        mean, design, places = self._new_levels(side)
        centre, sd = 0.0, np.zeros(1)
        if series and side in series.sds:
            centre, sd = series.distribution(side, self.values, rows, self.standard.get("series"))
        mean = mean + centre + shift + self.fitted.predictor(side, self.values, rows)
        kept = 1 / (1 + sd**2 * evidence.precision)

        weighted = design.transpose(0, 2, 1) * np.atleast_2d(kept)[:, None, :]
        matrix = (weighted * np.atleast_2d(evidence.precision)[:, None, :]) @ design
        factor = np.linalg.cholesky(matrix + np.eye(design.shape[2]))
        rest = (evidence.score - evidence.precision * mean)[..., None]
        solved = (
            np.linalg.solve(factor, weighted @ rest) + self._proposal(design.shape[2])[..., None]
        )
        levels = np.linalg.solve(factor.transpose(0, 2, 1), solved)
        self.log_weight -= (np.log(np.diagonal(factor, 0, 1, 2)) + levels[..., 0] ** 2 / 2).sum(
            axis=1
        )
        self.standard |= {
            name: levels[:, own, 0] @ members.T for name, (own, members) in places.items()
        }

        mean = mean + (design @ levels)[..., 0]
        if series is None or side not in series.sds:
            return mean
        own = sd * kept * (evidence.score - evidence.precision * mean)
        own = self.standard["series"] = own + np.sqrt(kept) * self._proposal(own.shape[1])
        self.log_weight += ((np.log(kept) - own**2) / 2).sum(axis=1)
        return mean + sd * own


def _log_weights(
    new: Inputs, fitted: Model, values: Values, generator: np.random.Generator
) -> Floats:
    effects, index = _NewEffects(new, fitted, values, generator), new.table.series_index
    log_shape = effects.draw("shape", shape_evidence(new))
    shape = np.exp(log_shape)
    shift = fitted.condition_shift(values, new.rows, shape)
    log_scale = effects.draw("scale", scale_evidence(new, log_shape), shift)
    flaws = fitted.flaws(values, new.rows, shape, log_scale)[:, index]
    with np.errstate(all="ignore"):  # a point that overflows has no weight
        each = new.observations.log_likelihood(flaws, new.exponent_in(values))
    return effects.log_weight + each.sum(axis=1)


def log_predictive_density(
    new: Inputs, fitted: Model, draws: Values, seed: int
) -> tuple[float, float]:
    """log p(new | fitted data) and its Monte Carlo error. `new` has the same terms."""
    generator, count = np.random.default_rng(seed), len(draws["log_scale_edge"])
    new = new.given(draws)
    repeats = math.ceil(_LEAST_POINTS / count)
    points = np.repeat(np.arange(count), repeats)
    levels = sum(len(group.levels) for group in new.model.groups)
    blocks = math.ceil(len(points) * max(len(new.table), len(new.top) * levels) / _BLOCK)
    needed = {name: draws[name] for name in {**fitted.parameters, **fitted.levels}}
    log_weight = np.concatenate(
        [
            _log_weights(new, fitted, {name: v[block] for name, v in needed.items()}, generator)
            for block in np.array_split(points, min(blocks, len(points)))
        ]
    )
    per_point = np.nan_to_num(log_weight, nan=-np.inf).reshape(count, repeats)
    per_draw = logsumexp(per_point, axis=1) - math.log(repeats)
    total = float(logsumexp(per_draw) - math.log(count))
    return total, float(np.exp(per_draw - total).std() / math.sqrt(count))
