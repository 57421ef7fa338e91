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
    """For any size, from the expected order statistics of the smallest extreme value."""
    size, s = specimens, _split(specimens)
    x, step = np.linspace(-40, 4, 88_001, retstep=True)
    # One specimen is among the s smallest when at most s − 1 of the others lie below it.
    among = bdtr(s - 1, size - 1, -np.expm1(-np.exp(x)))
    lower = size * step * float((x * np.exp(x - np.exp(x)) * among).sum())
    upper = -size * np.euler_gamma - lower
    return (s / (size - s) * upper - lower) / size


def glue(logs: Floats) -> tuple[Any, Any]:
    size, s = len(logs), _split(len(logs))
    mean = logs.mean(0)
    x = logs - mean
    shape = size * unbiasing_constant(size) / (s / (size - s) * x[s:].sum(0) - x[:s].sum(0))
    return shape, mean + np.euler_gamma / shape
