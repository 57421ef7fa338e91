"""What follows from the power law of subcritical crack growth, with exponent n."""

from typing import Any

import numpy as np

N_OF_GLASS = 16.0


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
    """log ∫ (value/peak)^power over straight pieces, exactly; negative values count as zero."""
    start, end = np.asarray(value[:-1]), np.asarray(value[1:])
    high, low = np.maximum(start, end), np.minimum(start, end)
    width = np.diff(position)
    loaded = (high > 0) & (width > 0)
    high, low, width = high[loaded], low[loaded], width[loaded]
    width = width * high / (high - np.minimum(low, 0))
    drop = 1 - np.maximum(low, 0) / high
    power = np.asarray(power, dtype=float)[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        sloping = -np.expm1((power + 1) * np.log1p(-drop)) / ((power + 1) * drop)
        pieces = width * (high / np.max(value)) ** power * np.where(drop > 0, sloping, 1.0)
        return np.log(pieces.sum(axis=-1))


def log_ramp_strength(log_stress: Any, duration_s: Any, rate: Any, n: Any) -> Any:
    """The inverse of `log_constant_stress`."""
    return (n * log_stress + np.log((n + 1) * rate * duration_s)) / (n + 1)


def equivalent_duration(strength: Any, rate: Any, n: Any) -> Any:
    """For how long a constant load of this strength does the damage of the ramp to it."""
    return strength / ((n + 1) * rate)


def equal_damage_stress(stress: Any, share_of_time: Any, n: float) -> Any:
    """The constant stress that does the damage Σ σⁿ·Δt of the stages on the first axis."""
    highest = stress.max(axis=0)
    relative = np.divide(stress, highest, out=np.zeros_like(stress), where=highest > 0)
    return highest * (share_of_time @ relative**n) ** (1 / n)


def ramp_damage_stress(net: Any, total: Any, n: float) -> Any:
    """The same along an edge under a rising load, with all three relative to the peak's.

    A point reaches `net` above the prestress at a rate in proportion to its `total` stress.
    """
    loaded = np.divide(net, total, out=np.zeros_like(net), where=total > 0)
    return net * np.minimum(loaded, 1) ** (1 / n)


def log_residual_strength(log_strength: Any, log_used: Any, exponent: Any) -> Any:
    """What is left of a ramp strength after the damage of a ramp to `log_used`."""
    return log_strength + exponent * np.log(-np.expm1((log_used - log_strength) / exponent))
