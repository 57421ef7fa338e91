"""What follows from the power law of subcritical crack growth, with exponent n."""

from typing import Any

import numpy as np

from hierweibull.physics.weibull import probability_at

N_OF_GLASS = 16.0
_NEXT_TO_NONE = 1e-20


def rate_exponent(n: Any) -> Any:
    """Strength grows as the stress rate to this power (Eq. 14a)."""
    return 1 / (n + 1)


def n_from_rate_exponent(exponent: Any) -> Any:
    return 1 / exponent - 1


def log_constant_stress(log_strength: Any, rate: Any, duration_s: Any, n: Any) -> Any:
    """The log of the constant stress that does in `duration_s` the damage of a ramp to failure."""
    return ((n + 1) * log_strength - np.log((n + 1) * rate * duration_s)) / n


def constant_load_shape(shape: Any, n: Any) -> Any:
    return shape * n / (n + 1)


def equivalent_rate(stress: Any, duration_s: Any, n: Any) -> Any:
    """The stress rate at which a test gives the strength found under this constant load."""
    return stress / ((n + 1) * duration_s)


def log_power_integral(position: Any, value: Any, power: Any) -> Any:
    """log ∫ (value/peak)^power over straight pieces, exactly; negative values count as zero.

    The positions lie along the last axis of `value`. The axes of `power` come before its others.
    """
    value = np.asarray(value) / np.max(value, axis=-1, keepdims=True)
    start, end = value[..., :-1], value[..., 1:]
    high, low = np.maximum(np.maximum(start, end), _NEXT_TO_NONE), np.minimum(start, end)
    width = np.diff(position).astype(value.dtype) * (np.maximum(start, end) > 0)
    width = np.maximum(width, 0) * high / (high - np.minimum(low, 0))
    drop = np.clip(1 - low / high, _NEXT_TO_NONE, 1)
    power = np.asarray(power, dtype=value.dtype)[(..., *[None] * value.ndim)]
    with np.errstate(divide="ignore"):
        fall = -np.log1p(-drop)
        pieces = np.exp(power * np.log(high)) * probability_at((power + 1) * fall)
        return np.log(np.vecdot(pieces, width / drop) / (power[..., 0] + 1))


def log_ramp_strength(log_stress: Any, duration_s: Any, rate: Any, n: Any) -> Any:
    """The inverse of `log_constant_stress`."""
    return (n * log_stress + np.log((n + 1) * rate * duration_s)) / (n + 1)


def equivalent_duration(strength: Any, rate: Any, n: Any) -> Any:
    """For how long a constant load of this strength does the damage of the ramp to it."""
    return strength / ((n + 1) * rate)


def equal_damage_stress(stress: Any, share_of_time: Any, n: Any) -> Any:
    """By n and position: the constant stress that does the damage Σ σⁿ·Δt of the stages, which
    lie along the first axis."""
    highest, n = stress.max(axis=0), np.asarray(n)[..., None]
    relative = np.divide(stress, highest, out=np.ones_like(stress), where=highest > 0)
    with np.errstate(divide="ignore"):
        damage = np.einsum("i,...ij", share_of_time, np.exp(n[..., None] * np.log(relative)))
    return highest * np.exp(np.log(damage) / n)


def ramp_damage_stress(net: Any, total: Any, n: Any) -> Any:
    """The same along an edge under a rising load, with all three relative to the peak's.

    A point reaches `net` above the prestress at a rate in proportion to its `total` stress.
    """
    loaded = np.divide(net, total, out=np.zeros_like(net), where=total > 0)
    return net * np.minimum(loaded, 1) ** (1 / np.asarray(n)[..., None])


def log_residual_strength(log_strength: Any, log_used: Any, exponent: Any) -> Any:
    """What is left of a ramp strength after the damage of a ramp to `log_used`."""
    return log_strength + exponent * np.log(-np.expm1((log_used - log_strength) / exponent))
