"""The Weibull likelihood of one series. The only work per specimen is one exponential.

A specimen's depth is its log strength less the series' largest, and the series' height is its log
scale less the same.
"""

import math
from typing import Any

from hierweibull.engines.compiled.layout import floats, inner, integers, power_of_two

_LOG_2 = math.log(2)
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


@inner
def exp_in_place(x: Any, count: int) -> None:
    """To 13 digits. Unlike the C library's, this loop runs on several numbers at once."""
    for j in range(count):
        clipped = min(max(x[j], -700.0), 700.0)
        twos = math.floor(clipped / _LOG_2 + 0.5)
        rest, total = clipped - twos * _LOG_2, 0.0
        for coefficient in _TAYLOR:
            total = total * rest + coefficient
        x[j] = total * power_of_two(twos)


@inner
def sum_specimens(data: Any) -> None:
    """Per series, log Σ exp(shape·depth) over the count of failures, and its slope by shape."""
    end, depth, weights = integers(data.end), floats(data.depth), floats(data.weights)
    for i in range(data.series):
        shape = floats(data.shape)[i]
        for j in range(end[i], end[i + 1]):
            weights[j] = shape * depth[j]
    exp_in_place(weights, data.specimens)
    for i in range(data.series):
        if end[i] == end[i + 1]:  # a summary, whose log_sum is set once for all
            continue
        total = moment = 0.0
        for j in range(end[i], end[i + 1]):
            total += weights[j]
            moment += weights[j] * depth[j]
        floats(data.log_sum)[i] = math.log(total / max(floats(data.failures)[i], 1.0))
        floats(data.mean_depth)[i] = moment / total


@inner
def _of_summary(data: Any, i: int, log_shape: float, height: float) -> tuple[float, float, float]:
    """`SummaryLikelihood`, without its constant."""
    shape, power = floats(data.shape)[i], floats(data.shape_power)[i]
    miss, failure_sum = shape * height - floats(data.log_sum)[i], floats(data.failure_sum)[i]
    d_miss = -floats(data.failures)[i] * miss
    total = power * log_shape + shape * failure_sum + d_miss * miss / 2
    return total, power / shape + failure_sum + d_miss * height, d_miss * shape


@inner
def log_likelihood(
    data: Any, i: int, log_shape: float, height: float
) -> tuple[float, float, float]:
    """With its derivatives by the shape and by the height."""
    shape, failures = floats(data.shape)[i], floats(data.failures)[i]
    if integers(data.end)[i] == integers(data.end)[i + 1]:
        return _of_summary(data, i, log_shape, height)
    hazard = max(failures, 1.0) * math.exp(floats(data.log_sum)[i] - shape * height)
    exponents = floats(data.failure_sum)[i] - failures * height
    d_shape = failures / shape + exponents + hazard * (height - floats(data.mean_depth)[i])
    return failures * log_shape + shape * exponents - hazard, d_shape, shape * (hazard - failures)
