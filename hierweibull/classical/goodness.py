"""Goodness of fit of complete samples."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_ndtr

from hierweibull.classical.methods import apply, position_for, weibull_fit
from hierweibull.classical.pivots import LARGEST_SIMULATED, standard_samples
from hierweibull.classical.samples import estimable
from hierweibull.errors import require_positive
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats

_REPLICATIONS = 10_000
# For the method of moments, whose statistic depends a little on the shape.
_TYPICAL_SHAPE = 10.0


class Goodness(NamedTuple):
    statistic: float
    p_value: float


class NormalFit(NamedTuple):
    """Of the strengths, or of their natural logarithms."""

    mean: float
    sd: float
    p_ad: float


def _ad_statistic(log_cdf: Floats, log_survival: Floats) -> Any:
    size = len(log_cdf)
    return -size - np.einsum(
        "i,i...", np.arange(1, 2 * size, 2) / size, log_cdf + log_survival[::-1]
    )


def _exceeded(simulated: Floats, statistic: float) -> float:
    return float((1 + (simulated >= statistic).sum()) / (1 + len(simulated)))


def anderson_darling(strengths: ArrayLike, shape: float, scale: float) -> Goodness:
    """A² and Datsiou and Overend's p-value (Eq. 17b), which was made for maximum likelihood.

    Parameters
    ----------
    strengths
        Those of one series, in any one unit.
    shape, scale
        The fitted distribution.

    Returns
    -------
    tuple
        `statistic` and `p_value`.

    Examples
    --------
    >>> strengths = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
    >>> hw.classical.anderson_darling(strengths, 11.43, 61.3).p_value > 0.05
    True
    """
    logs = estimable(strengths).log_strength
    shape, scale = require_positive(shape, "shape"), require_positive(scale, "scale")
    z = weibull.log_hazard(logs, shape, math.log(scale))
    log_cdf = np.where(z < -30, z, np.log(-np.expm1(-np.exp(np.maximum(z, -30)))))
    statistic = float(_ad_statistic(log_cdf, -np.exp(z)))
    modified = (1 + 0.2 / math.sqrt(len(logs))) * statistic
    return Goodness(statistic, float(expit(0.1 - 1.24 * math.log(modified) - 4.48 * modified)))


def _ks_statistic(logs: Floats, shape: Any, log_scale: Any) -> Any:
    size = len(logs)
    middles = (np.arange(size) + 0.5) / size
    return np.abs(weibull.cdf(logs, shape, log_scale).T - middles).max(-1) + 0.5 / size


@cache
def _simulated_ks(size: int, method: str, position: str) -> Floats:
    blocks = (block / _TYPICAL_SHAPE for block in standard_samples(size, _REPLICATIONS))
    return np.concatenate([_ks_statistic(b, *apply(b, method, position)) for b in blocks])


def kolmogorov_smirnov(
    strengths: ArrayLike, *, method: str = "mle", plotting_position: str = "hazen"
) -> Goodness:
    """The p-value is simulated with refitting: the textbook one is far too high after a fit.

    Parameters
    ----------
    strengths
        Those of one series, in any one unit.
    method
        One of `METHODS`.
    plotting_position
        For the regressions: "mean", "hazen", "median" or "small-sample".

    Returns
    -------
    tuple
        `statistic` and `p_value`.

    Examples
    --------
    >>> strengths = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
    >>> hw.classical.kolmogorov_smirnov(strengths).p_value > 0.05
    True
    """
    shape, scale = weibull_fit(strengths, method=method, plotting_position=plotting_position)
    logs = estimable(strengths).log_strength
    statistic, size = (
        float(_ks_statistic(logs, shape, math.log(scale))),
        min(len(logs), LARGEST_SIMULATED),
    )
    simulated = _simulated_ks(size, method, position_for(method, plotting_position))
    return Goodness(statistic, _exceeded(simulated, statistic * math.sqrt(len(logs) / size)))


def _normal_ad(values: Floats) -> Any:
    z = (values - values.mean(0)) / values.std(0, ddof=1)
    return _ad_statistic(log_ndtr(z), log_ndtr(-z))


@cache
def _simulated_normal_ad(size: int) -> Floats:
    return _normal_ad(
        np.sort(np.random.default_rng(size).standard_normal((size, _REPLICATIONS)), axis=0)
    )


def normal_fit(strengths: ArrayLike, *, log: bool = False) -> NormalFit:
    """The normal fit, or with `log` the lognormal, and its simulated Anderson–Darling p-value.

    Parameters
    ----------
    strengths
        Those of one series, in any one unit.
    log
        Whether to fit their natural logarithms.

    Returns
    -------
    tuple
        `mean`, `sd` and `p_ad`.

    Examples
    --------
    >>> strengths = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
    >>> round(hw.classical.normal_fit(strengths).sd, 2)
    6.44
    """
    logs = estimable(strengths).log_strength
    values = logs if log else np.exp(logs)
    # A² has all but reached its limiting distribution at this size.
    simulated = _simulated_normal_ad(min(len(values), 200))
    p_value = _exceeded(simulated, _normal_ad(values)) if len(values) > 2 else math.nan
    return NormalFit(float(values.mean()), float(values.std(ddof=1)), p_value)
