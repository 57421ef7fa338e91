"""The Weibull distributions that a member may have: a new supplier and series for each draw."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from hierweibull.design.basis import Basis
from hierweibull.design.members import Member
from hierweibull.design.mixture import Mixture
from hierweibull.design.profiles import UNIFORM
from hierweibull.model.inputs import Covariates, covariates
from hierweibull.physics import crack_growth
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.predictive import condition_shift
from hierweibull.tables.labels import edge_key

_NODES = 2**15
# Small probabilities come from the effects' far tails, so the nodes are spread this much wider
# than the normal distribution, and weighted back.
_SPREAD = 1.6
# Multiples of the plastic number's inverse powers fill the unit square evenly, in any stretch.
_PLASTIC = 1.324717957244746


@cache
def _nodes(draws: int, per_draw: int) -> tuple[Floats, Floats, Floats]:
    """Two standard normal coordinates per draw and node, and the flattened weights."""
    steps = np.arange(1, draws * per_draw + 1).reshape(draws, per_draw)
    first, second = (_SPREAD * ndtri((0.5 + steps / _PLASTIC**power) % 1) for power in (1, 2))
    weight = np.exp((first**2 + second**2) * (_SPREAD**-2 - 1) / 2).ravel()
    return first, second, weight / weight.sum()


@dataclass(frozen=True)
class Population:
    """With the typical effective length and n, on which extrapolation is judged."""

    mixture: Mixture
    effective_span_mm: float | None
    n: float | None


def _effects(basis: Basis, edge: int, supplier: str | None) -> tuple[Floats, Floats, Floats]:
    """Log shape and log scale at the reference conditions, by draw and node, and the weights."""
    draws, count = basis.draws, len(basis.draws["log_shape_edge"])

    def drawn(name: str, level: int = edge) -> Any:
        values = draws.get(name, np.zeros(count))
        return (values[:, level] if values.ndim > 1 else values)[:, None]

    log_shape, log_scale = drawn("log_shape_edge"), drawn("log_scale_edge")
    layers = ["supplier", "series"]
    if supplier is not None and basis.inputs.terms.supplier:
        level, layers = basis.inputs.table.suppliers.index(supplier), ["series"]
        log_shape = log_shape + drawn("supplier_shape", level)
        log_scale = log_scale + drawn("supplier_scale", level)
    shape_variance = scale_variance = covariance = np.zeros((count, 1))
    for layer in layers:
        of_shape, of_scale = drawn(f"sd_{layer}_shape"), drawn(f"sd_{layer}_scale")
        shape_variance, scale_variance = shape_variance + of_shape**2, scale_variance + of_scale**2
        covariance = covariance + drawn(f"correlation_{layer}") * of_shape * of_scale
    if not (shape_variance + scale_variance).any():
        return log_shape, log_scale, np.full(count, 1 / count)
    first, second, weight = _nodes(count, math.ceil(_NODES / count))
    shape_sd = np.sqrt(shape_variance)
    shared = covariance / np.where(shape_sd > 0, shape_sd, 1)
    own = np.sqrt(np.maximum(scale_variance - shared**2, 0))
    return log_shape + shape_sd * first, log_scale + shared * first + own * second, weight


class Populations:
    """Keeps the effects of the last few edge types and suppliers, which members often share."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self._effects = lru_cache(maxsize=16)(lambda *which: _effects(basis, *which))
        terms = basis.inputs.terms
        self._n: Any = terms.fixed_n
        if basis.determines_n and terms.estimates_n:
            self._n = basis.draws["n"][:, None]
        self._typical_n = None if self._n is None else float(np.median(self._n))

    def __call__(self, member: Member) -> Population:
        basis, inputs = self.basis, self.basis.inputs
        edge = basis.edge_index[edge_key(member.edge_type)]
        log_shape, log_scale, weight = self._effects(edge, member.supplier)
        n = member.n or self._n
        # The fit's own rate term carries the strength this far; the user's n does the rest.
        asked = member.stress_rate_mpa_s
        rate = asked if asked and basis.determines_n else basis.home_rate
        reference = inputs.specification.reference
        at = covariates(inputs.terms, reference, member.span_mm, rate, member.thickness_mm)

        if inputs.terms.thickness:
            log_shape = log_shape + basis.draws["thickness_shape"][:, None] * at.log_thickness
        shape = np.exp(log_shape)
        static_shape = shape if n is None else crack_growth.constant_load_shape(shape, n)
        span = member.span_mm
        if member.profile is not UNIFORM and span:
            log_share = member.profile.log_share(static_shape)
            at = Covariates(at.log_size + log_share, at.log_rate, at.log_thickness)
            span *= math.exp((log_share.ravel() * weight).sum())
        log_scale = log_scale + condition_shift(basis.draws, inputs.terms.fixed_n, at, shape)

        if member.duration_s:
            log_scale = crack_growth.log_constant_stress(log_scale, rate, member.duration_s, n)
            shape = static_shape
        elif member.n and asked and rate:
            log_scale = log_scale + crack_growth.rate_exponent(member.n) * math.log(asked / rate)
        mixture = Mixture(shape.ravel(), log_scale.ravel(), weight)
        return Population(mixture, span, member.n or self._typical_n)
