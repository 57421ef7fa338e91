"""The population's parameters from the sampler's coordinates, and their priors."""

import math
from typing import Any

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled.layout import floats, inner, integers

# A shared sd starts in the logarithmic part of its coordinate, at about a tenth of the bend.
_START = 2.3


@inner
def softplus(x: float) -> tuple[float, float]:
    """A logarithm's inverse below zero and linear above, with its slope."""
    small = math.exp(-abs(x))
    return max(x, 0.0) + math.log1p(small), (1.0 if x > 0 else small) / (1 + small)


@inner
def _linked(link: int, transformed: float, offset: float) -> tuple[float, float]:
    """The value and its slope."""
    if link == at.IDENTITY:
        return transformed, 1.0
    if link == at.TANH:
        value = math.tanh(transformed)
        return value, 1 - value * value
    power = math.exp(transformed)
    if link == at.EXP:
        return power, power
    value = 1 / (power + offset)
    return value, -power * value * value


@inner
def place_parameters(priors: Any, position: Any, d_position: Any, values: Any) -> float:
    """Fill the first values, and return the log Jacobian."""
    transformed, slope = floats(priors.transformed), floats(priors.slope)
    total = 0.0
    for h in range(priors.parameters):
        x, rise, width = position[h], 1.0, floats(priors.width)[h]
        bend, coordinate = 0.0, integers(priors.coordinate)[h]
        if coordinate != at.LINEAR:
            x, rise = softplus(x - _START if coordinate == at.LOG_OF_ABOVE else x)
            bend = 1 - rise
        if coordinate == at.LOG_OF_ABOVE:
            x, rise, bend = math.log(x), rise / x, bend - rise / x
        transformed[h], slope[h] = floats(priors.centre)[h] + width * x, width * rise
        values[h], floats(priors.link_slope)[h] = _linked(
            integers(priors.link)[h], transformed[h], floats(priors.offset)[h]
        )
        floats(priors.d_transformed)[h], d_position[h] = 0.0, bend
        total += math.log(slope[h])
    return total


@inner
def _shared_sds(priors: Any, number: int, values: Any) -> float:
    """`SharedSds.log_density` without its constant, as a density of the sds' logs."""
    total_of, square, count, logs = integers(priors.total_of), 0.0, 0.0, 0.0
    weight = floats(priors.sd_weight)
    for h in range(priors.parameters):
        if total_of[h] == number:
            square, count = square + values[h] * values[h], count + weight[h]
            logs += weight[h] * floats(priors.transformed)[h]
    floor, taper = floats(priors.floor)[number], floats(priors.taper)[number]
    floored = square + floor * floor
    slope = 1 / floored + 1 / (taper * taper) + (count - 1) / square
    for h in range(priors.parameters):
        if total_of[h] == number:
            floats(priors.d_transformed)[h] += weight[h] - slope * values[h] * values[h]
    return (
        logs - (math.log(floored) + square / (taper * taper) + (count - 1) * math.log(square)) / 2
    )


@inner
def _joint(priors: Any, values: Any, d_values: Any) -> float:
    """`JointNormal`'s log density without its constant."""
    slot, count = integers(priors.joint_slot), priors.joints
    score, d_score, inverse = (
        floats(priors.score),
        floats(priors.d_score),
        floats(priors.inverse_factor),
    )
    total = 0.0
    for k in range(count):
        source = floats(priors.transformed) if slot[k] < priors.parameters else values
        scale, tail = floats(priors.scale)[k], floats(priors.tail)[k]
        standard = (source[slot[k]] - floats(priors.location)[k]) / scale
        square = 1 + standard * standard
        z = score[k] = math.sinh(math.asinh(standard) / tail - floats(priors.skew)[k])
        slope = floats(priors.score_slope)[k] = math.sqrt((1 + z * z) / square) / (tail * scale)
        floats(priors.bend)[k] = slope * z / (1 + z * z) - standard / (square * scale)
        d_score[k] = 0.0
        total += math.log(slope)
    for row in range(count):
        deviation = 0.0
        for k in range(row + 1):
            deviation += inverse[row * count + k] * score[k]
        for k in range(row + 1):
            d_score[k] -= deviation * inverse[row * count + k]
        total -= deviation * deviation / 2
    for k in range(count):
        d_source = floats(priors.d_transformed) if slot[k] < priors.parameters else d_values
        d_source[slot[k]] += d_score[k] * floats(priors.score_slope)[k] + floats(priors.bend)[k]
    return total


@inner
def log_prior(priors: Any, values: Any, d_values: Any) -> float:
    """Of the parameters and the fixed effects. The latter are their own transformed values."""
    transformed, d_transformed = floats(priors.transformed), floats(priors.d_transformed)
    total = _joint(priors, values, d_values)
    for k in range(priors.normals):
        slot, width = integers(priors.normal_slot)[k], floats(priors.normal_width)[k]
        source = transformed if slot < priors.parameters else values
        d_source = d_transformed if slot < priors.parameters else d_values
        deviation = (source[slot] - floats(priors.normal_centre)[k]) / width
        d_source[slot] -= deviation / width
        total -= deviation * deviation / 2
    for h in range(priors.parameters):
        if integers(priors.link)[h] == at.TANH:
            total += floats(priors.concentration)[h] * math.log(1 - values[h] * values[h])
            d_transformed[h] -= 2 * floats(priors.concentration)[h] * values[h]
    for number in range(priors.totals):
        total += _shared_sds(priors, number, values)
    return total


@inner
def parameters_backward(priors: Any, d_values: Any, d_position: Any) -> None:
    for h in range(priors.parameters):
        d_transformed = floats(priors.d_transformed)[h] + d_values[h] * floats(priors.link_slope)[h]
        d_position[h] += d_transformed * floats(priors.slope)[h]
