"""Stages of stress, as one constant stress of equal damage.

At each point the damage is Σ σⁿ·Δt, with σ above the prestress. Which stages and points exceed the
prestress depends on the stress itself, so an `EquivalentLoad` holds for one stress only.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hierweibull.design.strength.interpolation import between, finer
from hierweibull.design.strength.stages import Stages
from hierweibull.physics import crack_growth
from hierweibull.physics.weibull import Floats

# Reading between these entries keeps the strength within the tests' 0.2%.
LOG_N_STEP, _LOG_Q_STEP = 0.04, 0.25
LOG_Q = np.arange(-2, 7.1, _LOG_Q_STEP)
# The shares are smooth, so only every other entry is worked out. Along n they are then made so
# much finer that the nearest row serves.
_STRIDE, _ROWS_IN_A_STEP = 2, 8
_VALUES_AT_ONCE = 100_000


def log_n_nodes(n: Any) -> Floats:
    """An odd number, from the lowest n on."""
    low, high = math.log(np.min(n)), math.log(np.max(n))
    return low + LOG_N_STEP * np.arange(
        _STRIDE * math.ceil((high - low) / LOG_N_STEP / _STRIDE) + 1
    )


class Places(NamedTuple):
    """Where values of n and of q lie in a load's tables. These suit all loads with that n."""

    n_entry: Any
    n_part: Any
    cell: Any
    # 1 − i times the part of the way to the next q, by which a cell is multiplied.
    q_part: Any


@dataclass(frozen=True, eq=False)
class EquivalentLoad:
    """By n, the peak of the constant stress of equal damage; by n and q, its share of the span.

    The peak is relative to the highest stress above the prestress, held for the whole time. Each of
    the `cells` has the log share as its real part, and its rise to the next q as its imaginary one,
    so that one look-up finds both.
    """

    log_n: Floats
    log_peaks: Floats
    cells: np.ndarray

    @classmethod
    def of(cls, stages: Stages, share: float, n: Any, is_ramp: bool) -> "EquivalentLoad":
        """`share` is the part of the highest stress that lies above the prestress."""
        position, net = stages.above(share)
        log_n, is_ramp = log_n_nodes(1.0 if n is None else n), is_ramp and n is not None

        def equal(net: np.ndarray, n: Floats) -> Floats:
            n, times = n.astype(net.dtype), stages.share_of_time.astype(net.dtype)
            if is_ramp:
                return crack_growth.ramp_damage_stress(net[0], 1 + float(share) * (net[0] - 1), n)
            return crack_growth.equal_damage_stress(net, times, n)

        each = np.exp(log_n)[: None if is_ramp or len(net) > 1 else 1]
        powers, single = np.exp(LOG_Q[::_STRIDE]), net.astype(np.float32)
        step = _STRIDE * math.ceil(_VALUES_AT_ONCE / len(position) / (len(net) + len(powers)))
        highest, shares = set(), []
        for start in range(0, len(each), step):
            stress = equal(single, each[start : start + step])
            highest |= set(stress.argmax(axis=1).tolist())
            shares.append(crack_growth.log_power_integral(position, stress[::_STRIDE], powers).T)
        peaks = equal(net[:, list(highest)], each).max(axis=1)
        table = np.maximum(np.vstack(shares), -700) @ finer(len(powers), _STRIDE, 8).T
        pairs = np.stack([table[:, :-1], np.diff(table)], axis=-1).reshape(len(table), -1)
        rows = _ROWS_IN_A_STEP * (len(log_n) - 1) + 1
        along_n = finer(len(table), _STRIDE * _ROWS_IN_A_STEP).astype(np.float32)
        pairs = along_n @ pairs.astype(np.float32)
        pairs = pairs if len(pairs) == rows else pairs.repeat(rows, axis=0)
        log_peaks = np.broadcast_to(np.log(peaks), log_n.shape)
        return cls(log_n, log_peaks, pairs.view(np.complex64).ravel())

    def damage_of_peak(self, n: float) -> float:
        """The share of the time in which the highest stress alone would do the same damage."""
        return math.exp(n * np.interp(math.log(n), self.log_n, self.log_peaks))

    def places(self, q: Floats, n: Any) -> Places:
        along_n = 0.0 if n is None else (np.log(n) - self.log_n[0]) / LOG_N_STEP
        low, part = between((np.log(q) - float(LOG_Q[0])) / _LOG_Q_STEP, len(LOG_Q))
        row = np.rint(along_n * _ROWS_IN_A_STEP).astype(np.intp)
        cell = (low + (len(LOG_Q) - 1) * row).astype(np.int32)
        return Places(*between(along_n, len(self.log_n)), cell, 1 - 1j * part)

    def log_peak(self, places: Places) -> Any:
        low, high = (self.log_peaks.take(places.n_entry + step, mode="clip") for step in (0, 1))
        return low + places.n_part * (high - low)

    def log_share(self, places: Places) -> Floats:
        """As `Profile.log_share`."""
        is_by_column = places.cell.flags.f_contiguous  # `take` would undo that order
        cells = self.cells.take(places.cell.T).T if is_by_column else self.cells.take(places.cell)
        return (cells * places.q_part).real
