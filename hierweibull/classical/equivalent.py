"""The constant stress with a test's damage in a reference time (Datsiou and Overend, Eq. 1)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hierweibull.errors import refusal, require_positive
from hierweibull.physics import crack_growth


def equivalent_stress(
    strength_mpa: ArrayLike, stress_rate_mpa_s: ArrayLike, duration_s: float = 60.0, n: float = 16.0
) -> Any:
    """The constant stress that does the damage of a test at a constant stress rate.

    Parameters
    ----------
    strength_mpa, stress_rate_mpa_s
        Those of the test, or arrays of them.
    duration_s
        That of the constant load.
    n
        The stress corrosion exponent.

    Returns
    -------
    float or array
        The stress in MPa.

    Examples
    --------
    >>> round(float(hw.classical.equivalent_stress(60, 2)), 1)
    48.1
    """
    strength, rate = np.asarray(strength_mpa, float), np.asarray(stress_rate_mpa_s, float)
    if not (np.isfinite(strength * rate) & (strength > 0) & (rate > 0)).all():
        raise refusal("not_positive")
    duration_s, n = require_positive(duration_s, "duration"), require_positive(n, "exponent n")
    return np.exp(crack_growth.log_constant_stress(np.log(strength), rate, duration_s, n))


def equivalent_stress_of_history(
    time_s: ArrayLike, stress_mpa: ArrayLike, duration_s: float = 60.0, n: float = 16.0
) -> float:
    """The constant stress that does the damage of a recorded history. Compression does none.

    Parameters
    ----------
    time_s, stress_mpa
        The history, which is straight between its points.
    duration_s
        That of the constant load.
    n
        The stress corrosion exponent.

    Returns
    -------
    float
        The stress in MPa.

    Examples
    --------
    >>> round(hw.classical.equivalent_stress_of_history([0, 30], [0, 60]), 1)
    48.1
    """
    time, stress = np.asarray(time_s, float), np.asarray(stress_mpa, float)
    if time.ndim != 1 or time.shape != stress.shape or not np.isfinite(time + stress).all():
        raise refusal("history_lengths")
    if len(time) < 2 or (np.diff(time) < 0).any() or time[0] == time[-1] or stress.max() <= 0:
        raise refusal("history_without_tension")
    duration_s, n = require_positive(duration_s, "duration"), require_positive(n, "exponent n")
    damage = crack_growth.log_power_integral(time, stress, n)
    return float(stress.max() * math.exp((damage - math.log(duration_s)) / n))
