"""The population's parameters from the sampler's coordinates, and their priors."""

import math
from typing import Any

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled.layout import floats, inner, integers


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
        if integers(priors.coordinate)[h] == at.ABOVE:
            x, rise = softplus(x)
        transformed[h], slope[h] = floats(priors.centre)[h] + width * x, width * rise
        values[h], floats(priors.link_slope)[h] = _linked(
            integers(priors.link)[h], transformed[h], floats(priors.offset)[h]
        )
        floats(priors.d_transformed)[h], d_position[h] = 0.0, 1 - rise
        total += math.log(slope[h])
    return total


@inner
def log_prior(priors: Any, values: Any, d_values: Any) -> float:
    """Of the parameters and the fixed effects. The latter are their own transformed values."""
    transformed, d_transformed = floats(priors.transformed), floats(priors.d_transformed)
    start, column, weight = integers(priors.start), integers(priors.column), floats(priors.weight)
    total = 0.0
    for row in range(priors.normals):
        deviation = -floats(priors.target)[row]
        for k in range(start[row], start[row + 1]):
            source = transformed if column[k] < priors.parameters else values
            deviation += weight[k] * source[column[k]]
        for k in range(start[row], start[row + 1]):
            d_source = d_transformed if column[k] < priors.parameters else d_values
            d_source[column[k]] -= deviation * weight[k]
        total -= deviation * deviation / 2
    for h in range(priors.parameters):
        if integers(priors.link)[h] == at.TANH:
            total += floats(priors.concentration)[h] * math.log(1 - values[h] * values[h])
            d_transformed[h] -= 2 * floats(priors.concentration)[h] * values[h]
    return total


@inner
def parameters_backward(priors: Any, d_values: Any, d_position: Any) -> None:
    for h in range(priors.parameters):
        d_transformed = floats(priors.d_transformed)[h] + d_values[h] * floats(priors.link_slope)[h]
        d_position[h] += d_transformed * floats(priors.slope)[h]
