"""Stress that varies along the edge, as an effective length under the peak stress."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hierweibull.design.strength.interpolation import between, finer
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.physics.bending import log_triangular_share
from hierweibull.physics.crack_growth import log_power_integral
from hierweibull.physics.weibull import Floats


@dataclass(frozen=True, eq=False)
class Profile:
    """`log_share(q)` is the log of the mean of (stress/peak)^q over the span.

    `stress` is straight between the rising `position`s. Both reach 1, and positions start at 0.
    """

    name: str
    log_share: Callable[[Floats], Floats]
    position: Floats
    stress: Floats
    span_mm: float | None = None
    # On how its file was read.
    remarks: tuple[Message, ...] = ()
    start_mm: float = 0.0

    def corners(self) -> Floats:
        """The positions, and those where tension turns into compression."""
        left = np.flatnonzero(self.stress[:-1] * self.stress[1:] < 0)
        along = self.stress[left] / (self.stress[left] - self.stress[left + 1])
        return np.r_[self.position, self.position[left] + along * np.diff(self.position)[left]]


def _log_parabolic_share(q: Floats) -> Floats:
    """∫ (4x(1 − x))^q dx = Γ(q + 1)·Γ(3/2)/Γ(q + 3/2)

    Three steps of Γ's recurrence and an asymptotic series give it within 1e-7, in a fraction of
    the time that `gammaln` takes.
    """
    square = (q + 3.75) ** 2
    steps = (q + 1.5) * (q + 2.5) * (q + 3.5) / ((q + 1) * (q + 2) * (q + 3))
    return np.log(
        steps / np.sqrt(np.sqrt(square + 1 / 16 - 1 / (128 * square + 72)))
    ) + math.lgamma(1.5)


# Closer towards midspan, since only that may exceed a prestress.
_OFF_CENTRE = np.linspace(-1, 1, 97) * np.abs(np.linspace(-1, 1, 97))
UNIFORM = Profile("uniform", np.zeros_like, np.array([0.0, 1.0]), np.ones(2))
NAMED = {
    "uniform": UNIFORM,
    "triangular": Profile(
        "triangular", log_triangular_share, np.array([0, 0.5, 1]), np.array([0.0, 1.0, 0.0])
    ),
    "parabolic": Profile(
        "parabolic", _log_parabolic_share, (1 + _OFF_CENTRE) / 2, 1 - _OFF_CENTRE**2
    ),
}
# Each draw has its own exponent, so the exact integral is tabulated. Reading between the
# entries moves a strength by less than 1e-4, even where a narrow peak bends the table sharply.
_PER_LOG, _STRIDE = 128, 8
_LOG_EXPONENTS = np.arange(-8, 14.001, _STRIDE / _PER_LOG)
_STEP_WIDTH = 1e-12


def _tabulated_share(table: Floats, q: Floats) -> Floats:
    low, part = between((np.log(q) - float(_LOG_EXPONENTS[0])) * _PER_LOG, len(table))
    table = table.astype(part.dtype)
    return table[low] + part * np.diff(table)[low]


def profile_through(name: str, position_mm: Floats, stress_mpa: Floats) -> Profile:
    """Straight pieces between the points; two points at one position make a step."""
    if (np.diff(position_mm) <= 0).all():
        position_mm, stress_mpa = position_mm[::-1], stress_mpa[::-1]
    if (np.diff(position_mm) < 0).any():
        if len(np.unique(position_mm)) < len(position_mm):
            raise refusal("profile_out_of_order", file=name)
        order = np.argsort(position_mm)
        position_mm, stress_mpa = position_mm[order], stress_mpa[order]
    span = float(position_mm[-1] - position_mm[0])
    if span <= 0:
        raise refusal("profile_one_point", file=name)
    if not (np.maximum(stress_mpa[:-1], stress_mpa[1:])[np.diff(position_mm) > 0] > 0).any():
        raise refusal("no_tension", file=name)
    blocks = np.array_split(np.exp(_LOG_EXPONENTS), 1 + len(position_mm) // 3000)
    table = np.concatenate([log_power_integral(position_mm, stress_mpa, q) for q in blocks])
    table = finer(len(table), _STRIDE, 8) @ np.maximum(table - np.log(span), -700)
    position = (position_mm - position_mm[0]) / span
    repeats = np.searchsorted(position, position, side="right") - 1 - np.arange(len(position))
    return Profile(
        name,
        partial(_tabulated_share, table),
        position - _STEP_WIDTH * repeats,
        stress_mpa / stress_mpa.max(),
        span,
        start_mm=float(position_mm[0]),
    )
