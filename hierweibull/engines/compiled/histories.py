"""`Histories` for the kernel: one specimen's equivalent log strength, with its slope by the rate
exponent. Series that have none leave their stresses as they are."""

import math
from typing import Any

from hierweibull.engines.compiled.layout import floats, inner, integers
from hierweibull.engines.compiled.priors import softplus

# The log strength of a specimen that was never seen whole. It has no hazard there.
_UNLOADED = -1e4


@inner
def of_ramp(data: Any, i: int, j: int, log_stress: float) -> tuple[float, float]:
    if not integers(data.has_histories)[i]:
        return log_stress, 0.0
    exponent, slowness = (
        floats(data.values)[integers(data.rate_slot)[i]],
        floats(data.log_slowness)[j],
    )
    return log_stress + exponent * slowness, slowness


@inner
def _of_hold(data: Any, j: int, exponent: float) -> tuple[float, float]:
    dose = floats(data.log_dose)[j] - math.log(exponent)
    return floats(data.log_held)[j] + exponent * dose, dose - 1


@inner
def of_both(data: Any, i: int, j: int, log_stress: float) -> tuple[float, float, float, float]:
    """Of any hold and then a ramp to this stress. Last come the log Jacobian and its slope."""
    ramp, d_ramp = of_ramp(data, i, j, log_stress)
    if not (integers(data.has_histories)[i] and floats(data.is_held)[j]):
        return ramp, d_ramp, 0.0, 0.0
    exponent = floats(data.values)[integers(data.rate_slot)[i]]
    hold, d_hold = _of_hold(data, j, exponent)
    gap = (hold - ramp) / exponent
    more, share = softplus(gap)
    d_more = share * (d_hold - d_ramp - gap) / exponent
    return ramp + exponent * more, d_ramp + more + exponent * d_more, -more, -d_more


@inner
def _at_the_end(data: Any, i: int, j: int) -> tuple[float, float, float, float]:
    """As `of_both` where the specimen was last seen whole."""
    if floats(data.is_ramped)[j]:
        return of_both(data, i, j, floats(data.log_stress)[j])
    if not (integers(data.has_histories)[i] and floats(data.is_held)[j]):
        return _UNLOADED, 0.0, 0.0, 0.0
    exponent = floats(data.values)[integers(data.rate_slot)[i]]
    reached, drift = _of_hold(data, j, exponent)
    return reached, drift, math.log(exponent), 1 / exponent


@inner
def last_seen(data: Any, i: int) -> Any:
    """Leaves all that in the work arrays for one series, and returns the depths."""
    for j in range(integers(data.end)[i], integers(data.end)[i + 1]):
        reached, drift, jacobian, d_jacobian = _at_the_end(data, i, j)
        floats(data.reached)[j], floats(data.drift)[j] = reached - floats(data.top)[i], drift
        floats(data.jacobian)[j], floats(data.d_jacobian)[j] = jacobian, d_jacobian
    return floats(data.reached)
