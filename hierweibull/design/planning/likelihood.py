"""How likely each simulated supplier makes each outcome of a series' tests.

The series' shape is summed over a grid. Given the shape, the likelihood of its log scale is a gamma
kernel. One or two normal ones with the same moments stand for it, so that the series' own effect
integrates out, and the exponent for all pairs of outcome and supplier is one product of matrices.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import digamma, polygamma

from hierweibull.classical.observations import Observations
from hierweibull.design.strength.population import Population
from hierweibull.physics.crack_growth import rate_exponent
from hierweibull.physics.weibull import Floats

# In log shape, whose estimate has a standard error of about 0.78/√specimens.
_WIDEST_STEP, _STEP_OF_ONE = 0.15, 0.55
# For fewer specimens there are two normals. This share of the variance also fits the kurtosis.
_NEARLY_NORMAL, _SHARE_BETWEEN = 6, 0.4
# Shapes that are this far below an outcome's likeliest, in log density, are left out.
_NEGLIGIBLE = 7.0
# Single precision is slow below its normal range.
_LEAST_EXPONENT = np.float32(-70)
# So many stay in the cache, and are too few for BLAS to start threads beside our own.
_PAIRS_AT_ONCE = 60_000
_LOG_N_STEP = 0.03


def _kernels(count: int) -> list[tuple[float, float, float]]:
    """The log weight, mean and variance of normals that stand for the log of a gamma variable."""
    mean, variance = digamma(count), polygamma(1, count)
    if count >= _NEARLY_NORMAL:
        return [(0.0, mean, variance)]
    between = _SHARE_BETWEEN * variance
    half_skew = polygamma(2, count) / between**1.5 / 2
    points = half_skew + np.array([-1, 1]) * math.hypot(1, half_skew)
    return [(-math.log1p(x * x), mean + x * math.sqrt(between), variance - between) for x in points]


def _by_shape(log_strengths: Floats, failed: Floats, log_shapes: Floats) -> tuple[Floats, Floats]:
    """By shape and outcome: the log likelihood with the scale integrated out, and the log scale
    at which the specimens' hazards add up to one."""
    count, top = failed.sum(axis=-1), log_strengths.max(axis=1)
    depth, shapes = log_strengths - top[:, None], np.exp(log_shapes)[:, None]
    log_sums = np.log([np.exp(shape * depth).sum(axis=1) for shape in shapes])
    marginal = (
        (count - 1) * log_shapes[:, None] + shapes * (failed * depth).sum(axis=1) - count * log_sums
    )
    return marginal, top + log_sums / shapes


def _supplier_terms(
    series: Population, log_shape: float, kernel: tuple[float, float, float], centre: float
) -> np.ndarray:
    """The factors of x², x and 1 in the log density of this shape, and of hazards that add up to
    one at the log scale `centre` + x."""
    (log_weight, offset, spread), shape = kernel, math.exp(log_shape)
    standard = (log_shape - series.log_shape) / series.shape_sd
    mean = series.at(standard, 0.0).kinds[0][1] + offset / shape - centre
    variance = series.own**2 + spread / shape**2
    rest = standard**2 + mean**2 / variance + np.log(variance * series.shape_sd**2)
    factors = [-0.5 / variance, mean / variance, log_weight - rest / 2, np.ones_like(rest)]
    return np.hstack(factors).T.astype(np.float32)


def _log_likelihoods(
    series: Population, log_strengths: Floats, failed: Floats
) -> tuple[np.ndarray, Floats]:
    """With what was taken out of each outcome's."""
    failures = failed.sum(axis=-1)
    count = round(failures.mean())
    step = min(_WIDEST_STEP, _STEP_OF_ONE / math.sqrt(count))
    # The grid must resolve each supplier's shapes. No test could tell them from narrower ones.
    series = replace(series, shape_sd=np.maximum(series.shape_sd, step / 2))
    usual, spread = (
        series.log_shape.mean(),
        math.hypot(series.log_shape.std(), series.shape_sd.mean()),
    )
    log_shapes = usual + np.arange(-7 * spread, 7 * spread, step)
    marginal, log_scale = _by_shape(log_strengths, failed, log_shapes)
    # All outcomes share the kernels of the mean count, each moved to its own mean.
    log_scale -= (digamma(failures) - digamma(count)) / np.exp(log_shapes)[:, None]
    rough = marginal - ((log_shapes[:, None] - usual) / spread) ** 2 / 2
    matters = rough > rough.max(axis=0) - _NEGLIGIBLE
    marginal -= (highest := np.where(matters, marginal, -np.inf).max(axis=0))

    total = np.zeros((len(log_strengths), len(series.log_shape)), np.float32)
    for place, kernel in product(np.flatnonzero(matters.any(axis=1)), _kernels(count)):
        rows = np.flatnonzero(matters[place])
        centre = log_scale[place, rows].mean()
        x = log_scale[place, rows] - centre
        outcomes = np.column_stack([x * x, x, np.ones(len(x)), marginal[place, rows]])
        outcomes, width = outcomes.astype(np.float32), _PAIRS_AT_ONCE // len(rows)
        suppliers = _supplier_terms(series, log_shapes[place], kernel, centre)
        for first in range(0, total.shape[1], width):
            block = slice(first, first + width)
            exponent = outcomes @ suppliers[:, block]
            total[rows, block] += np.exp(np.maximum(exponent, _LEAST_EXPONENT, out=exponent))
    return np.log(total, out=total), highest


def log_likelihoods(series: Population, log_strengths: Floats) -> np.ndarray:
    """By outcome and supplier, up to a constant for each outcome.

    `series` has a row for each supplier, and `log_strengths` one for each outcome.
    """
    return _log_likelihoods(series, log_strengths, np.ones(log_strengths.shape[1]))[0]


def log_likelihoods_by_n(series: Population, observed: Observations) -> np.ndarray:
    """The same where the equivalent strengths depend on n. Suppliers with nearly the same n share
    them."""
    log_n = np.broadcast_to(np.log(series.n), series.log_shape.shape)[:, 0]
    group, found = np.round(log_n / _LOG_N_STEP), np.empty((len(observed.is_exact), len(log_n)))
    for own in np.unique(group):
        places = np.flatnonzero(group == own)
        exponent = rate_exponent(math.exp(log_n[places].mean()))
        reached = observed.reached(exponent)
        each, highest = _log_likelihoods(series.take(places), reached, observed.is_exact)
        jacobian = (observed.log_jacobian(reached, exponent) * observed.is_exact).sum(axis=1)
        found[:, places] = each + (highest + jacobian)[:, None]
    return (found - found.max(axis=1, keepdims=True)).astype(np.float32)
