"""The log density and its gradient. The only work per specimen is one exponential."""

import math
from typing import Any

import numpy as np
from numba import carray

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled.whitening import (
    PULL,
    ROWS,
    SD,
    STANDARD,
    VALUE,
    WEIGHT,
    backward,
    forward,
    inner,
)
from hierweibull.physics.crack_growth import SMALLEST_N

_SCALE, _SHAPE = 0, 1
_SQUEEZE = 0.95
# Rows of a per-series work array.
_M, _LOG_SUM, _MEAN_DEPTH, _SHIFT, _OFFSET, _D_M, _D_LOG_SUM = range(7)


@inner
def _softplus(x: float) -> tuple[float, float]:
    """With its slope."""
    return max(x, 0.0) + math.log1p(math.exp(-abs(x))), 1 / (1 + math.exp(-x))


@inner
def _hyperparameter(x: float, kind: int, centre: float, width: float) -> tuple[float, ...]:
    """The value at coordinate x, its slope, the log prior with Jacobian, and that one's slope."""
    if kind == at.FIXED:
        return centre, 0.0, 0.0, 0.0
    if kind == at.NORMAL:
        return centre + width * x, width, -(x**2) / 2, -x
    if kind == at.CORRELATION:
        rho = math.tanh(x)
        return rho, 1 - rho**2, width * math.log(1 - rho**2), -2 * width * rho
    # Softplus is a logarithm near the bound and linear beyond, so the far tail stays normal.
    soft, slope = _softplus(x)
    if kind == at.HALF_NORMAL:
        log_prior = math.log(slope) - soft**2 / 8
        return width * soft / 2, width * slope / 2, log_prior, 1 - slope - soft * slope / 4
    n = SMALLEST_N * math.exp(soft)
    deviation = (math.log(n) - centre) / width
    log_prior = math.log(slope) - deviation**2 / 2
    return 1 / (n + 1), -n * slope / (n + 1) ** 2, log_prior, 1 - slope - deviation * slope / width


@inner
def _survivors(i: int, scale: Any, d_scale: Any, work: Any) -> tuple[float, float]:
    """The height of a series with no failure, and its part of the log density.

    Its likelihood is a wall, 1/m wide, that the scale cannot go below. The effect's coordinate is
    squeezed from the wall down, so that the sampler meets a slope of its own step's size.
    """
    m, sd, z, log_sum = work[_M, i], scale[SD, i], scale[STANDARD, i], work[_LOG_SUM, i]
    height = scale[VALUE, i] + work[_OFFSET, i]
    beyond, ease = (log_sum / m - height) / sd, 1 / math.sqrt(1 + (m * sd) ** 2)
    soft, slope = _softplus(beyond)
    lift, jacobian = (1 - ease) * soft, 1 - (1 - ease) * slope
    height += sd * lift
    hazard = math.exp(log_sum - m * height)
    d_lift = m * hazard * sd - z - lift
    d_spread = (d_lift * soft - slope / jacobian) * ease**3 * m * sd
    d_gap = (1 - ease) * slope * (d_lift - (1 - slope) / jacobian) / sd
    d_scale[VALUE, i], d_scale[STANDARD, i] = m * hazard - d_gap, -lift
    d_scale[SD, i] = m * hazard * lift - d_gap * beyond + d_spread * m
    work[_D_M, i] = hazard * height - d_gap * log_sum / m**2 + d_spread * sd
    work[_D_LOG_SUM, i] = d_gap / m - hazard
    return height, math.log(jacobian) - lift * (z + lift / 2) - hazard


@inner
def _evaluate(memory: Any, position: Any, gradient: Any) -> float:
    """Also leaves the parameters' values in `memory`."""
    depth, data, priors, centres, free, values = at.blocks(memory)
    n_hypers, n_effects = at.sizes(memory)
    n_series, n_groups, n_edges = data.shape[1], int(memory[at.SUPPLIERS]), centres.shape[1]
    x, d_x = np.zeros(len(values)), np.zeros(len(values))
    for j in range(len(free)):
        x[int(free[j])] = position[j]
    total = memory[at.CONSTANT]
    slopes, d_values = np.zeros(n_hypers), np.zeros(n_hypers)
    for h in range(n_hypers):
        values[h], slopes[h], log_prior, d_x[h] = _hyperparameter(
            x[h], int(priors[at.KIND, h]), priors[at.CENTRE, h], priors[at.WIDTH, h]
        )
        total += log_prior

    squeezes = np.zeros(n_edges)
    for e in range(n_edges):  # as in `_survivors`, for an edge type with no failure
        if centres[at.WALL, e] != at.NO_WALL:
            soft, squeezes[e] = _softplus(centres[at.WALL, e] - x[n_hypers + e])
            x[n_hypers + e] += _SQUEEZE * soft
            total += math.log(1 - _SQUEEZE * squeezes[e])

    series, groups = np.zeros((4, ROWS, n_series)), np.zeros((4, ROWS, n_groups))
    scale, shape, d_scale, d_shape = series[0], series[1], series[2], series[3]
    links, edges = np.zeros((2, n_groups, n_edges)), np.zeros((2, 5, n_edges))
    square, work = np.zeros((2, 4, n_edges, n_edges)), np.zeros((7, n_series))
    split = n_hypers + n_effects

    for i in range(n_series):
        shift = values[at.THICKNESS_SHAPE] * data[at.LOG_THICKNESS, i]
        shape[WEIGHT, i] = data[at.SHAPE_WEIGHT, i]
        shape[PULL, i] = data[at.SHAPE_PULL, i] - shape[WEIGHT, i] * shift
        shape[SD, i] = values[at.SD_SERIES_SHAPE]
    shape_layers = (
        *(x[split:], data, centres[at.SHAPE_CENTRE], memory[at.SHAPE_PRECISION]),
        *(values[at.SD_SUPPLIER_SHAPE], shape, groups[_SHAPE]),
        *(links[_SHAPE], square[_SHAPE], edges[_SHAPE]),
    )
    total += forward(*shape_layers)

    sd_supplier, sd_series = values[at.SD_SUPPLIER_SCALE], values[at.SD_SERIES_SCALE]
    rho_supplier = values[at.CORRELATION_SUPPLIER]
    start = 0
    for i in range(n_series):
        shape[VALUE, i] += values[at.THICKNESS_SHAPE] * data[at.LOG_THICKNESS, i]
        m, failures = math.exp(shape[VALUE, i]), data[at.FAILURES, i]
        weight_sum = depth_sum = 0.0
        for j in range(start, int(data[at.END, i])):
            weight = math.exp(m * depth[j])
            weight_sum += weight
            depth_sum += weight * depth[j]
        start = int(data[at.END, i])
        rho = values[at.CORRELATION_SERIES + int(data[at.EDGE, i])]
        work[_M, i], work[_MEAN_DEPTH, i] = m, depth_sum / weight_sum
        work[_LOG_SUM, i] = math.log(weight_sum / max(failures, 1.0))
        work[_SHIFT, i] = (
            values[at.RATE_EXPONENT] * data[at.LOG_RATE, i]
            + values[at.THICKNESS_SCALE] * data[at.LOG_THICKNESS, i]
            - values[at.SIZE_EXPONENT] * data[at.LOG_SIZE, i] / m
        )
        # Log scale less the series' top strength is the whitened value plus this offset.
        work[_OFFSET, i] = (
            work[_SHIFT, i]
            - data[at.TOP, i]
            + rho_supplier * sd_supplier * groups[_SHAPE, STANDARD, int(data[at.SUPPLIER, i])]
            + rho * sd_series * shape[STANDARD, i]
        )
        scale[WEIGHT, i] = failures * m**2
        scale[PULL, i] = failures * m * (work[_LOG_SUM, i] - m * work[_OFFSET, i])
        scale[SD, i] = sd_series * math.sqrt(1 - rho**2)
    own_share = math.sqrt(1 - rho_supplier**2)
    scale_layers = (
        *(x[n_hypers:split], data, centres[at.SCALE_CENTRE], memory[at.SCALE_PRECISION]),
        *(sd_supplier * own_share, scale, groups[_SCALE]),
        *(links[_SCALE], square[_SCALE], edges[_SCALE]),
    )
    total += forward(*scale_layers)

    for i in range(n_series):
        m, failures = work[_M, i], data[at.FAILURES, i]
        if failures == 0 and sd_series > 0:
            height, part = _survivors(i, scale, d_scale, work)
        else:
            height = scale[VALUE, i] + work[_OFFSET, i]
            hazard = max(failures, 1.0) * math.exp(work[_LOG_SUM, i] - m * height)
            exponents = data[at.FAILURE_SUM, i] - failures * height
            part = failures * shape[VALUE, i] + m * exponents - hazard
            d_scale[VALUE, i] = m * (hazard - failures)
            work[_D_M, i], work[_D_LOG_SUM, i] = exponents + hazard * height, -hazard
        total += part
        values[split - n_series + i] = height + data[at.TOP, i] - work[_SHIFT, i]
        values[split + n_effects - n_series + i] = shape[VALUE, i]
    for e in range(n_edges):
        values[n_hypers + e], values[split + e] = edges[_SCALE, 0, e], edges[_SHAPE, 0, e]
    for s in range(n_groups):
        shared = rho_supplier * sd_supplier * groups[_SHAPE, STANDARD, s]
        values[n_hypers + n_edges + s] = groups[_SCALE, VALUE, s] + shared
        values[split + n_edges + s] = groups[_SHAPE, VALUE, s]

    d_sd = backward(*scale_layers, d_x[n_hypers:split], d_scale, groups[2 + _SCALE])
    d_values[at.SD_SUPPLIER_SCALE] = d_sd * own_share
    d_values[at.CORRELATION_SUPPLIER] = -d_sd * sd_supplier * rho_supplier / own_share
    for i in range(n_series):
        m, failures, s = work[_M, i], data[at.FAILURES, i], int(data[at.SUPPLIER, i])
        slot = at.CORRELATION_SERIES + int(data[at.EDGE, i])
        rho, root = values[slot], math.sqrt(1 - values[slot] ** 2)
        d_offset = d_scale[VALUE, i] - d_scale[PULL, i] * scale[WEIGHT, i]
        d_m = (
            work[_D_M, i]
            + (work[_D_LOG_SUM, i] + d_scale[PULL, i] * failures * m) * work[_MEAN_DEPTH, i]
            + d_scale[WEIGHT, i] * 2 * failures * m
            + d_scale[PULL, i] * failures * (work[_LOG_SUM, i] - 2 * m * work[_OFFSET, i])
            + d_offset * values[at.SIZE_EXPONENT] * data[at.LOG_SIZE, i] / m**2
        )
        d_shape[VALUE, i] = failures + m * d_m
        d_shape[STANDARD, i] = d_offset * rho * sd_series
        groups[2 + _SHAPE, STANDARD, s] += d_offset * rho_supplier * sd_supplier
        by_supplier, by_series = (
            d_offset * groups[_SHAPE, STANDARD, s],
            d_offset * shape[STANDARD, i],
        )
        d_values[at.RATE_EXPONENT] += d_offset * data[at.LOG_RATE, i]
        d_values[at.THICKNESS_SCALE] += d_offset * data[at.LOG_THICKNESS, i]
        d_values[at.SIZE_EXPONENT] -= d_offset * data[at.LOG_SIZE, i] / m
        d_values[at.SD_SUPPLIER_SCALE] += by_supplier * rho_supplier
        d_values[at.CORRELATION_SUPPLIER] += by_supplier * sd_supplier
        d_values[at.SD_SERIES_SCALE] += by_series * rho + d_scale[SD, i] * root
        d_values[slot] += sd_series * (by_series - d_scale[SD, i] * rho / root)

    d_values[at.SD_SUPPLIER_SHAPE] = backward(
        *shape_layers, d_x[split:], d_shape, groups[2 + _SHAPE]
    )
    for i in range(n_series):
        d_shift = d_shape[VALUE, i] - d_shape[PULL, i] * shape[WEIGHT, i]
        d_values[at.THICKNESS_SHAPE] += d_shift * data[at.LOG_THICKNESS, i]
        d_values[at.SD_SERIES_SHAPE] += d_shape[SD, i]
    for h in range(n_hypers):
        d_x[h] += d_values[h] * slopes[h]
    for e in range(n_edges):
        jacobian, bend = 1 - _SQUEEZE * squeezes[e], _SQUEEZE * squeezes[e] * (1 - squeezes[e])
        d_x[n_hypers + e] = d_x[n_hypers + e] * jacobian + bend / jacobian
    for j in range(len(free)):
        gradient[j] = d_x[int(free[j])]
    return total


def log_density(size: int, position: Any, gradient: Any, result: Any, address: Any) -> int:
    """nutpie's density callback. A positive status marks a divergence."""
    memory = carray(address, int(address[at.LENGTH]))
    slopes = carray(gradient, size)
    result[0] = _evaluate(memory, carray(position, size), slopes)
    total = result[0]
    for j in range(len(slopes)):
        total += slopes[j]
    return 0 if math.isfinite(total) else 3


def record(size: int, _: int, position: Any, result: Any, address: Any) -> int:
    """nutpie's callback per draw. Draws go to our own memory, so that nutpie holds no copy."""
    memory = carray(address, int(address[at.LENGTH]))
    result[0] = memory[at.SEEN]
    row, left = divmod(int(memory[at.SEEN] - memory[at.SKIP]), int(memory[at.THIN]))
    memory[at.SEEN] += 1
    if left == 0 and 0 <= row < memory[at.ROOM]:
        free = int(memory[at.FREE])
        start = len(memory) - (int(memory[at.ROOM]) - row) * free
        for j in range(free):
            memory[start + j] = position[j]
    return 0
