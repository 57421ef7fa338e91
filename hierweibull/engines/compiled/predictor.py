"""One side's linear predictor: its effects' distributions, then the whitened effects themselves."""

import math
from typing import Any

from hierweibull.engines.compiled import whitening
from hierweibull.engines.compiled.layout import NO_LIMIT, floats, floats_from, inner, integers
from hierweibull.engines.compiled.priors import softplus

# An edge type with no failure can only be stronger than its specimens. Below that limit its
# coordinate is squeezed by this share, so that the sampler meets a slope and not a cliff.
_SQUEEZE = 0.95


@inner
def series_sd(side: Any, i: int, values: Any) -> tuple[float, float]:
    """The sd of a series' effect, and its correlation with the effect on shape."""
    sd = values[side.series_sd_slot] * values[integers(side.ratio_slot)[i]]
    return sd, values[integers(side.series_correlation_slot)[i]]


@inner
def series_sd_backward(side: Any, i: int, values: Any, d_values: Any, d_sd: float) -> None:
    ratio_slot = integers(side.ratio_slot)[i]
    d_values[side.series_sd_slot] += d_sd * values[ratio_slot]
    d_values[ratio_slot] += d_sd * values[side.series_sd_slot]


@inner
def _departure(side: Any, j: int, standard: float) -> float:
    """What the wide part of a `Departure` adds to an effect's normal log density."""
    weight, factor = floats(side.departure_weight)[j], floats(side.departure_factor)[j]
    excess = 1 - 1 / (factor * factor)
    gain, share = softplus(math.log(weight / (1 - weight) / factor) + excess * standard**2 / 2)
    floats(side.d_standard)[j] = share * excess * standard
    return math.log1p(-weight) + gain


@inner
def forward(density: Any, side: Any, shape_side: Any, series: int) -> float:
    """The caller sets each series' precision and score. Returns log prior plus log Jacobian."""
    values, value = floats(density.values), floats_from(density.values, side.first_value)
    z, mean, spread = floats(side.squeezed), floats(side.mean), floats(side.spread)
    total = 0.0
    for j in range(side.latents):
        sd, rho = values[integers(side.sd_slot)[j]], values[integers(side.correlation_slot)[j]]
        # Without a correlation the partner may be left over from a step that overflowed.
        shared = rho * sd * floats(shape_side.standard)[integers(side.partner)[j]] if rho else 0.0
        mean[j], spread[j] = floats(side.centre)[j] + shared, sd * math.sqrt(1 - rho * rho)
        z[j] = floats(density.position)[side.first + j]
        if floats(side.lower_limit)[j] != NO_LIMIT:
            soft, slope = softplus(floats(side.lower_limit)[j] - z[j])
            z[j] += _SQUEEZE * soft
            total += math.log(1 - _SQUEEZE * slope)
    for i in range(series):
        sd, rho = series_sd(side, i, values)
        floats(side.series_sd)[i] = sd * math.sqrt(1 - rho * rho) if rho else sd
    whitening.assemble_forward(side, series)
    total += whitening.solve_forward(side, z, value)
    for j in range(side.latents):
        standard = floats(side.standard)[j] = (value[j] - mean[j]) / spread[j]
        floats(side.d_standard)[j] = 0.0
        if integers(side.is_random)[j]:
            total -= standard * standard / 2 + math.log(spread[j])
        if floats(side.departure_weight)[j]:
            total += _departure(side, j, standard)
    own = floats_from(density.position, side.first + side.latents)
    return total + whitening.series_forward(side, series, own, value)


@inner
def backward(density: Any, side: Any, shape_side: Any, series: int) -> None:
    values, value = floats(density.values), floats_from(density.values, side.first_value)
    d_values, d_value = floats(density.d_values), floats_from(density.d_values, side.first_value)
    d_z, first_series = floats_from(density.d_position, side.first), side.first + side.latents
    own, d_own = (
        floats_from(density.position, first_series),
        floats_from(density.d_position, first_series),
    )
    whitening.series_backward(side, series, own, d_value, d_own)
    for j in range(side.latents):
        standard, spread = floats(side.standard)[j], floats(side.spread)[j]
        random = integers(side.is_random)[j]
        d_deviation = (floats(side.d_standard)[j] - random * standard) / spread
        d_value[j] += d_deviation
        floats(side.d_mean)[j] = -d_deviation
        floats(side.d_spread)[j] = -d_deviation * standard - random / spread
    whitening.solve_backward(side, value, d_value, d_z)
    whitening.assemble_backward(side, series)
    for i in range(series):
        (sd, rho), d_sd = series_sd(side, i, values), floats(side.d_series_sd)[i]
        if rho:  # seldom, and a root is slow
            root = math.sqrt(1 - rho * rho)
            d_values[integers(side.series_correlation_slot)[i]] -= d_sd * sd * rho / root
            d_sd *= root
        series_sd_backward(side, i, values, d_values, d_sd)
    for j in range(side.latents):
        sd_slot, rho_slot = integers(side.sd_slot)[j], integers(side.correlation_slot)[j]
        sd, rho, d_spread = values[sd_slot], values[rho_slot], floats(side.d_spread)[j]
        root, partner = math.sqrt(1 - rho * rho), integers(side.partner)[j]
        d_shared = floats(side.d_mean)[j] * floats(shape_side.standard)[partner]
        d_values[sd_slot] += d_spread * root + d_shared * rho
        d_values[rho_slot] += (d_shared - d_spread * rho / root) * sd
        floats(shape_side.d_standard)[partner] += floats(side.d_mean)[j] * rho * sd
        if floats(side.lower_limit)[j] != NO_LIMIT:
            slope = softplus(
                floats(side.lower_limit)[j] - floats(density.position)[side.first + j]
            )[1]
            jacobian = 1 - _SQUEEZE * slope
            d_z[j] = d_z[j] * jacobian + _SQUEEZE * slope * (1 - slope) / jacobian
