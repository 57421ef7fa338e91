"""The good linear unbiased estimator of EN 12603 (Datsiou and Overend, Eq. 8)."""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import bdtr

from hierweibull.physics.weibull import Floats


def _split(specimens: int) -> int:
    return 84 * specimens // 100


@cache
def unbiasing_constant(specimens: int) -> float:
    """k_n for any n, from the expected order statistics of the smallest extreme value."""
    n, s = specimens, _split(specimens)
    x, step = np.linspace(-40, 4, 88_001, retstep=True)
    # One specimen is among the s smallest when at most s − 1 of the others lie below it.
    among = bdtr(s - 1, n - 1, -np.expm1(-np.exp(x)))
    lower = n * step * float((x * np.exp(x - np.exp(x)) * among).sum())
    upper = -n * np.euler_gamma - lower
    return (s / (n - s) * upper - lower) / n


def glue(logs: Floats) -> tuple[Any, Any]:
    n, s = len(logs), _split(len(logs))
    mean = logs.mean(0)
    x = logs - mean
    shape = n * unbiasing_constant(n) / (s / (n - s) * x[s:].sum(0) - x[:s].sum(0))
    return shape, mean + np.euler_gamma / shape
