"""The log density and its gradient, put together from priors, predictor and likelihood."""

import math
from typing import Any

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled import likelihood, predictor, priors
from hierweibull.engines.compiled.layout import floats, inner, integers


@inner
def _link_forward(data: Any, shape: Any, scale: Any, values: Any) -> None:
    """Given the shapes: what each height has beside the scale's effects, and what the data say."""
    slot, covariate = integers(data.slope_slot), floats(data.slope_covariate)
    for i in range(data.series):
        floats(data.shape)[i] = floats(shape.series_value)[i]
    likelihood.exp_in_place(floats(data.shape), data.series)
    likelihood.sum_specimens(data)
    for i in range(data.series):
        m, failures = floats(data.shape)[i], floats(data.failures)[i]
        sd, rho = predictor.series_sd(scale, i, values)
        offset = rho * sd * floats(shape.series_standard)[i] - floats(data.top)[i]
        for k in range(i * data.slopes, (i + 1) * data.slopes):
            offset += values[slot[k]] * covariate[k]
        offset -= likelihood.tested_size(data, i, m) / m
        floats(data.offset)[i] = offset
        floats(scale.precision)[i] = failures * m * m
        floats(scale.score)[i] = failures * m * (floats(data.log_sum)[i] - m * offset)


@inner
def _link_backward(data: Any, shape: Any, scale: Any, values: Any, d_values: Any) -> None:
    slot, covariate = integers(data.slope_slot), floats(data.slope_covariate)
    for i in range(data.series):
        m, failures, d_score = (
            floats(data.shape)[i],
            floats(data.failures)[i],
            floats(scale.d_score)[i],
        )
        d_offset = floats(scale.d_series_value)[i] - d_score * floats(scale.precision)[i]
        slope = floats(data.log_sum)[i] + m * (
            floats(data.mean_depth)[i] - 2 * floats(data.offset)[i]
        )
        d_m = floats(data.d_shape)[i] + failures * (
            2 * m * floats(scale.d_precision)[i] + d_score * slope
        )
        d_m += likelihood.tested_size_backward(data, i, m, -d_offset / m)
        for k in range(i * data.slopes, (i + 1) * data.slopes):
            d_values[slot[k]] += d_offset * covariate[k]
        (sd, rho), standard = (
            predictor.series_sd(scale, i, values),
            floats(shape.series_standard)[i],
        )
        predictor.series_sd_backward(scale, i, values, d_values, d_offset * rho * standard)
        d_values[integers(scale.series_correlation_slot)[i]] += d_offset * sd * standard
        floats(shape.d_series_value)[i] = (
            m * d_m + d_offset * likelihood.tested_size(data, i, m) / m
        )
        floats(shape.d_series_standard)[i], floats(shape.d_series_sd)[i] = d_offset * rho * sd, 0.0


@inner
def _survivors(data: Any, scale: Any, i: int, log_shape: float) -> tuple[float, float]:
    """The height of a series with no failure, and its part of the log density.

    Its likelihood is a step, 1/m wide, that the scale cannot go below. The effect's coordinate is
    squeezed from there down, so that the sampler meets a slope as wide as its own steps.
    """
    m, sd, log_sum = floats(data.shape)[i], floats(scale.series_sd)[i], floats(data.log_sum)[i]
    z, height = (
        floats(scale.series_standard)[i],
        floats(scale.series_value)[i] + floats(data.offset)[i],
    )
    beyond, ease = (log_sum / m - height) / sd, 1 / math.sqrt(1 + m * m * sd * sd)
    soft, slope = priors.softplus(beyond)
    lift, jacobian = (1 - ease) * soft, 1 - (1 - ease) * slope
    height += sd * lift
    total, d_m, d_height = likelihood.log_likelihood(data, i, log_shape, height)
    d_lift = d_height * sd - z - lift
    d_spread = (d_lift * soft - slope / jacobian) * ease * ease * ease * m * sd
    d_gap = (1 - ease) * slope * (d_lift - (1 - slope) / jacobian) / sd
    floats(scale.d_series_value)[i], floats(scale.d_series_standard)[i] = d_height - d_gap, -lift
    floats(scale.d_series_sd)[i] = d_height * lift - d_gap * beyond + d_spread * m
    d_m += d_gap * (floats(data.mean_depth)[i] - log_sum / m) / m + d_spread * sd
    floats(data.d_shape)[i] = d_m
    return height, total + math.log(jacobian) - lift * (z + lift / 2)


@inner
def _all_series(data: Any, shape: Any, scale: Any, values: Any) -> float:
    """The log likelihood. Leaves each series' log shape and tested log scale in the values."""
    total = 0.0
    for i in range(data.series):
        log_shape = floats(shape.series_value)[i]
        if floats(data.failures)[i] == 0 and scale.has_series:
            height, part = _survivors(data, scale, i, log_shape)
        else:
            height = floats(scale.series_value)[i] + floats(data.offset)[i]
            part, d_m, d_height = likelihood.log_likelihood(data, i, log_shape, height)
            floats(data.d_shape)[i], floats(scale.d_series_value)[i] = d_m, d_height
            floats(scale.d_series_standard)[i] = floats(scale.d_series_sd)[i] = 0.0
        values[shape.first_series + i] = log_shape
        values[scale.first_series + i] = height + floats(data.top)[i]
        total += part
    return total


def log_density(_: int, position: Any, gradient: Any, result: Any, address: int) -> int:
    """nutpie's density callback. A positive status marks a divergence."""
    density = at.density_at(address)
    data, population = at.data_at(density.data), at.priors_at(density.priors)
    shape, scale = at.side_at(density.shape), at.side_at(density.scale)
    values, d_values, d_position = (
        floats(density.values),
        floats(density.d_values),
        floats(density.d_position),
    )
    for j in range(density.size):
        floats(density.position)[j] = position[j]
    for j in range(density.count):
        d_values[j] = 0.0

    total = floats(density.constant)[0] + priors.place_parameters(
        population, position, d_position, values
    )
    total += predictor.forward(density, shape, shape, data.series)
    _link_forward(data, shape, scale, values)
    total += predictor.forward(density, scale, shape, data.series)
    total += _all_series(data, shape, scale, values) + priors.log_prior(
        population, values, d_values
    )
    predictor.backward(density, scale, shape, data.series)
    _link_backward(data, shape, scale, values, d_values)
    predictor.backward(density, shape, shape, data.series)
    priors.parameters_backward(population, d_values, d_position)

    result[0] = total
    for j in range(density.size):
        gradient[j] = d_position[j]
        total += d_position[j]
    return 0 if math.isfinite(total) else 3


def record(_: int, __: int, position: Any, result: Any, address: int) -> int:
    """nutpie's callback per draw. Draws go to our own memory, so that nutpie holds no copy."""
    density = at.density_at(address)
    steps = density.seen - density.skip
    row = steps // density.thin
    density.seen += 1
    if steps == row * density.thin and 0 <= row < density.room:
        at.call_density(density.function, position, floats(density.d_position), result, address)
        for j in range(density.count):
            floats(density.draws)[row * density.count + j] = floats(density.values)[j]
    result[0] = density.seen
    return 0
