"""The likelihood of one series. For a plain Weibull a specimen costs one exponential.

A specimen's depth is its log strength less the series' largest, and the series' height is its log
scale less the same.
"""

import math
from typing import Any

from hierweibull.engines.compiled import histories
from hierweibull.engines.compiled.layout import floats, inner, integers, power_of_two

Sextet = tuple[float, float, float, float, float, float]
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
def tested_size(data: Any, i: int, shape: float) -> float:
    """The log of the size that a flaw of this shape meets, times the size exponent."""
    values, log_size = floats(data.values), floats(data.log_size)[i]
    if integers(data.triangular)[i]:
        log_size -= math.log1p(shape * (1 - values[integers(data.rate_slot)[i]]))
    return values[data.size_slot] * log_size


@inner
def tested_size_backward(data: Any, i: int, shape: float, d_size: float) -> float:
    """Adds to the exponents' derivatives, and returns that by the shape."""
    values, d_values, rate_slot = (
        floats(data.values),
        floats(data.d_values),
        integers(data.rate_slot)[i],
    )
    d_values[data.size_slot] += d_size * floats(data.log_size)[i]
    if not integers(data.triangular)[i]:
        return 0.0
    static = 1 - values[rate_slot]
    d_values[data.size_slot] -= d_size * math.log1p(shape * static)
    d_power = -d_size * values[data.size_slot] / (1 + shape * static)
    d_values[rate_slot] -= d_power * shape
    return d_power * static


@inner
def _hazard(above: float, drift: float, shape: float, ratio: float, lift: float) -> Sextet:
    """With its derivatives by the shape, the height, the ratio, log lift and the rate exponent."""
    first, second = math.exp(shape * above), lift * math.exp(ratio * shape * above)
    rise = first + ratio * second
    return (
        first + second,
        rise * above,
        -rise * shape,
        second * shape * above,
        second,
        rise * shape * drift,
    )


@inner
def _plus(a: Sextet, times: float, b: Sextet) -> Sextet:
    return (
        a[0] + times * b[0],
        a[1] + times * b[1],
        a[2] + times * b[2],
        a[3] + times * b[3],
        a[4] + times * b[4],
        a[5] + times * b[5],
    )


@inner
def _of_loading(data: Any, i: int, height: float, ratio: float, lift: float) -> Sextet:
    """What histories, upper limits and proofs add to the log likelihood, as `_hazard` gives it."""
    shape, base = floats(data.shape)[i], floats(data.top)[i] + height
    sums = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for j in range(integers(data.end)[i], integers(data.end)[i + 1]):
        drift, is_exact = floats(data.drift)[j], floats(data.is_exact)[j]
        pull = shape * (floats(data.d_first)[j] + ratio * floats(data.d_second)[j])
        sums = _plus(sums, pull, (0.0, 0.0, 0.0, 0.0, 0.0, drift))
        jacobian = (floats(data.jacobian)[j], 0.0, 0.0, 0.0, 0.0, floats(data.d_jacobian)[j])
        sums = _plus(sums, is_exact, jacobian)
        if not integers(data.has_limits)[i]:
            continue
        reached = _hazard(floats(data.reached)[j] - height, drift, shape, ratio, lift)
        if floats(data.has_upper)[j]:
            end, drift = histories.of_both(data, i, j, floats(data.log_upper)[j])[:2]
            between = _plus(_hazard(end - base, drift, shape, ratio, lift), -1.0, reached)
            slope = 1 / math.expm1(between[0])
            rest = math.log(-math.expm1(-between[0])) - slope * between[0]
            sums = _plus(_plus(sums, slope, between), rest, (1.0, 0.0, 0.0, 0.0, 0.0, 0.0))
        if floats(data.is_proved)[j]:
            end, drift = histories.of_ramp(data, i, j, floats(data.log_proof)[j])
            proved = _hazard(end - base, drift, shape, ratio, lift)
            sums = _plus(sums, 1.0, proved if proved[0] < reached[0] else reached)
    return sums


@inner
def _of_non_weibull(data: Any, i: int, height: float) -> tuple[float, float, float]:
    """`Observations`, specimen by specimen. Adds to the second flaw's derivatives, and to n's."""
    values, d_values, shape = floats(data.values), floats(data.d_values), floats(data.shape)[i]
    ratio, hazard, size = (
        values[data.ratio_slot],
        values[data.hazard_slot],
        tested_size(data, i, shape),
    )
    lift = hazard * math.exp(tested_size(data, i, ratio * shape) - ratio * size)
    total = d_shape = d_height = d_ratio = d_lift = 0.0
    is_plain = not (integers(data.has_histories)[i] or integers(data.has_limits)[i])
    depth = floats(data.depth) if is_plain else histories.last_seen(data, i)
    for j in range(integers(data.end)[i], integers(data.end)[i + 1]):
        above, shielded = depth[j] - height, floats(data.shielded)[j]
        first = (1 - shielded) * math.exp(shape * above)
        second = (1 - shielded) * lift * math.exp(ratio * shape * above)
        total -= first + second
        d_first, d_second = -first, -second
        if floats(data.may_be_first)[j] + floats(data.may_be_second)[j]:
            first *= floats(data.may_be_first)[j]
            second *= floats(data.may_be_second)[j]
            slope = (shape + shielded) * first + (ratio * shape + shielded) * second
            total += math.log(slope)
            first, second = first / slope, second / slope
            d_first += (shape + shielded) * first
            d_second += (ratio * shape + shielded) * second
            d_shape += first + ratio * second
            d_ratio += shape * second
        d_shape += (d_first + ratio * d_second) * above
        d_height -= (d_first + ratio * d_second) * shape
        d_ratio += d_second * shape * above
        d_lift += d_second
        floats(data.d_first)[j], floats(data.d_second)[j] = d_first, d_second
    if not is_plain:
        sums = (total, d_shape, d_height, d_ratio, d_lift, 0.0)
        sums = _plus(sums, 1.0, _of_loading(data, i, height, ratio, lift))
        total, d_shape, d_height, d_ratio, d_lift, d_exponent = sums
        d_values[integers(data.rate_slot)[i]] += d_exponent
    d_second_shape = tested_size_backward(data, i, ratio * shape, d_lift)
    d_shape += ratio * d_second_shape + tested_size_backward(data, i, shape, -ratio * d_lift)
    d_values[data.ratio_slot] += d_ratio + shape * d_second_shape - d_lift * size
    d_values[data.hazard_slot] += d_lift / hazard if hazard else 0.0
    return total, d_shape, d_height


@inner
def log_likelihood(
    data: Any, i: int, log_shape: float, height: float
) -> tuple[float, float, float]:
    """With its derivatives by the shape and by the height."""
    shape, failures = floats(data.shape)[i], floats(data.failures)[i]
    if integers(data.end)[i] == integers(data.end)[i + 1]:
        return _of_summary(data, i, log_shape, height)
    if integers(data.is_non_weibull)[i]:
        return _of_non_weibull(data, i, height)
    hazard = max(failures, 1.0) * math.exp(floats(data.log_sum)[i] - shape * height)
    exponents = floats(data.failure_sum)[i] - failures * height
    d_shape = failures / shape + exponents + hazard * (height - floats(data.mean_depth)[i])
    return failures * log_shape + shape * exponents - hazard, d_shape, shape * (hazard - failures)
