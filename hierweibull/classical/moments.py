"""Estimators from the moments of the strengths, or of their logarithms."""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import gammaln

from hierweibull.physics.weibull import Floats, coefficient_of_variation

_GUMBEL_SD = np.pi / np.sqrt(6)


@cache
def _table() -> tuple[Floats, Floats]:
    """Log COV, ascending, and log shape. Past a shape of 1e5, COV × shape is constant."""
    log_shape = np.linspace(np.log(1e5), np.log(0.02), 20_001)
    log_cov = np.log(coefficient_of_variation(np.exp(log_shape)))
    return np.r_[log_cov[0] - 50, log_cov], np.r_[log_shape[0] + 50, log_shape]


def from_mean_and_cov(log_mean: Any, cov: Any) -> tuple[Any, Any]:
    shape = np.exp(np.interp(np.log(cov), *_table()))
    return shape, log_mean - gammaln(1 + 1 / shape)


def moments(logs: Floats) -> tuple[Any, Any]:
    """Datsiou and Overend, Eqs. 14a and 15b."""
    relative = np.exp(logs - logs[-1])
    mean = relative.mean(0)
    return from_mean_and_cov(logs[-1] + np.log(mean), relative.std(0) / mean)


def menon(logs: Floats) -> tuple[Any, Any]:
    """Yalcinkaya and Birgoren, Eqs. 19 and 20."""
    shape = _GUMBEL_SD / logs.std(0, ddof=1)
    return shape, logs.mean(0) + np.euler_gamma / shape
