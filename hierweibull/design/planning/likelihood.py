"""How likely each simulated supplier makes each outcome of a series' tests.

The series' shape is summed over a grid. Given the shape, the likelihood of its log scale is a gamma
kernel. One or two normal ones with the same moments stand for it, so that the series' own effect
integrates out. The normal that results is the convolution of two narrower ones, which meet on a
grid of log scales. So all pairs of outcome and supplier are one product of matrices.
"""

import math
from dataclasses import replace
from typing import NamedTuple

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
_LEAST_EXPONENT = -50.0
# The grid's step and its margin, in sds of the outcomes' half of the narrowest normal.
_SCALE_STEP, _REACH = 1.6, 3.8
_OUTCOMES_AT_ONCE, _SUPPLIERS_AT_ONCE = 40, 1000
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


class _Grid(NamedTuple):
    """Log scales for one shape, less their `centre`, with the outcomes' factors at each."""

    log_shape: float
    centre: float
    points: Floats
    # What is left for the suppliers' side, of the variance of the tests.
    variance: float
    of_outcomes: np.ndarray


def _grid(series: Population, log_shape: float, count: int, x: Floats, marginal: Floats) -> _Grid:
    """An outcome's hazards add up to one at the log scale `x`. A far one has no `marginal`."""
    shape, kernels, matters = math.exp(log_shape), _kernels(count), np.isfinite(marginal)
    of_tests, centre = kernels[0][2] / shape**2, float(x[matters].mean())
    variance = (of_tests + float(series.own.min()) ** 2) / 2
    sd, each = math.sqrt(variance), [x[matters] - centre - mean / shape for _, mean, _ in kernels]
    points = np.arange(np.min(each) - _REACH * sd, np.max(each) + _REACH * sd, _SCALE_STEP * sd)
    factors = np.zeros((len(x), len(points)), np.float32)
    for (log_weight, *_), own in zip(kernels, each, strict=True):
        exponent = log_weight - ((own[:, None] - points) / sd) ** 2 / 2
        density = np.exp((exponent + marginal[matters, None]).astype(np.float32))
        factors[matters] += density * (exponent > -(_REACH**2) / 2)
    return _Grid(log_shape, centre, points, of_tests - variance, factors)


def _supplier_terms(series: Population, grid: _Grid) -> np.ndarray:
    """The factors of x², x and 1 in the log density of the grid's shape, and of its point x."""
    standard = ((grid.log_shape - series.log_shape) / series.shape_sd).astype(np.float32)
    mean = series.at(standard, 0.0).kinds[0][1] - grid.centre
    variance = (series.own**2 + grid.variance).astype(np.float32)
    rest = standard**2 + mean**2 / variance + np.log(variance * series.shape_sd.astype("f") ** 2)
    return np.array([-0.5 / variance, mean / variance, -rest / 2])[..., 0]


def _summed(series: Population, grids: list[_Grid], order: np.ndarray) -> np.ndarray:
    """Over all points. Outcomes that are neighbours in this `order` need nearly the same ones."""
    factors, blocks = np.hstack([grid.of_outcomes for grid in grids]), []
    for rows in np.array_split(order, math.ceil(len(order) / _OUTCOMES_AT_ONCE)):
        points = np.flatnonzero(factors[rows].any(axis=0))
        blocks.append((rows, points, factors[rows][:, points]))
    powers = [np.vander(grid.points, 3).astype(np.float32) for grid in grids]
    terms = [_supplier_terms(series, grid) for grid in grids]
    total = np.empty((len(order), len(series.log_shape)), np.float32)
    for first in range(0, total.shape[1], _SUPPLIERS_AT_ONCE):
        some = slice(first, first + _SUPPLIERS_AT_ONCE)
        density = np.vstack([own @ term[:, some] for own, term in zip(powers, terms, strict=True)])
        np.exp(density.clip(_LEAST_EXPONENT, np.inf, out=density), out=density)
        for rows, points, own in blocks:
            total[rows, some] = own @ density[points]
    return total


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
    marginal = np.where(matters, marginal, -np.inf)
    marginal -= (highest := marginal.max(axis=0))
    grids = [
        _grid(series, float(log_shapes[place]), count, log_scale[place], marginal[place])
        for place in np.flatnonzero(matters.any(axis=1))
    ]
    total = _summed(series, grids, log_scale[np.abs(log_shapes - usual).argmin()].argsort())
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
