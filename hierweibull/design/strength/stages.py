"""Stress that varies along the edge and in time, as one constant stress of equal damage.

At each point the damage is Σ σⁿ·Δt, with σ above the prestress. Which stages and points exceed the
prestress depends on the stress itself, so an `EquivalentLoad` holds for one stress only.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hierweibull.design.strength.profiles import Profile
from hierweibull.errors import refusal
from hierweibull.physics import crack_growth
from hierweibull.physics.weibull import Floats

# Reading between these entries keeps the strength within the tests' 0.2%.
_LOG_N_STEP, _LOG_Q_STEP = 0.04, 0.25
LOG_Q = np.arange(-2, 7.1, _LOG_Q_STEP)
# Pieces of the edge, from no stress above the prestress to the highest.
_PIECES = 32
_MOST_VALUES = 20_000_000


@dataclass(frozen=True, eq=False)
class Stages:
    """`stress` is by stage and position, with the highest at 1. Positions run from 0 to 1."""

    position: Floats
    stress: Floats
    share_of_time: Floats
    # The stress by which the loads are named, over the highest: above 1 where peaks lie apart.
    nominal: float = 1.0

    @classmethod
    def of(cls, profiles: Sequence[Profile], peaks: Floats, seconds: Floats) -> "Stages":
        """`peaks` is by stage and profile, and `seconds` by stage.

        A profile's compression counts as zero, since a load that relieves may be absent.
        """
        position = np.unique(np.concatenate([profile.corners() for profile in profiles]))
        if len(position) * len(peaks) > _MOST_VALUES:
            raise refusal("too_many_stages", levels=len(peaks), points=len(position))
        shapes = np.array([np.interp(position, p.position, p.stress) for p in profiles])
        stress = peaks @ np.maximum(shapes, 0)
        highest = float(stress.max())
        return cls(
            position, stress / highest, seconds / seconds.sum(), peaks.sum(axis=1).max() / highest
        )

    @classmethod
    def of_profile(cls, profile: Profile) -> "Stages":
        return cls.of([profile], np.ones((1, 1)), np.ones(1))

    def above(self, share: float) -> tuple[Floats, Floats]:
        """Positions, and the stress over the prestress, if that is this `share` of the highest.

        The positions are closer where that stress changes. It is given with its highest at 1.
        """
        net = (self.stress - 1) / share + 1
        left, right = net[:, :-1], net[:, 1:]
        crossing = np.divide(left, left - right, out=np.zeros_like(left), where=left != right)
        start = np.where(left > 0, 0, np.where(right > 0, crossing, 1)).min(axis=0)
        end = np.where(right > 0, 1, np.where(left > 0, crossing, 0)).max(axis=0)
        change = np.abs(np.diff(np.maximum(net, 0))).max(axis=0)
        count = np.where(end > start, np.ceil(_PIECES * change).clip(min=1) + 1, 0).astype(int)
        cell = np.repeat(np.arange(len(count)), count)
        along = (np.arange(len(cell)) - (np.cumsum(count) - count)[cell]) / (count[cell] - 1)
        along = start[cell] + along * (end - start)[cell]
        position = self.position[cell] + along * np.diff(self.position)[cell]
        return position, np.maximum(left[:, cell] + along * (right - left)[:, cell], 0)


def log_n_nodes(n: Any) -> Floats:
    return np.arange(np.log(n).min(), np.log(n).max() + _LOG_N_STEP, _LOG_N_STEP)


@dataclass(frozen=True, eq=False)
class EquivalentLoad:
    """By n, the peak of the constant stress of equal damage; by n and q, its share of the span.

    The peak is relative to the highest stress above the prestress, held for the whole time. The
    shares span `LOG_Q` in even steps.
    """

    log_n: Floats
    log_peaks: Floats
    log_shares: Floats

    @classmethod
    def of(cls, stages: Stages, share: float, n: Any, is_ramp: bool) -> "EquivalentLoad":
        """`share` is the part of the highest stress that lies above the prestress."""
        position, net = stages.above(share)
        log_n = np.zeros(1)
        if n is not None and (is_ramp or len(net) > 1):
            log_n = log_n_nodes(n)
        peaks, shares = [], []
        for own in np.exp(log_n):
            if is_ramp and n is not None:
                stress = crack_growth.ramp_damage_stress(net[0], 1 + share * (net[0] - 1), own)
            else:
                stress = crack_growth.equal_damage_stress(net, stages.share_of_time, own)
            peaks.append(math.log(stress.max()))
            shares.append(crack_growth.log_power_integral(position, stress, np.exp(LOG_Q)))
        return cls(log_n, np.array(peaks), np.maximum(shares, -700))

    def log_peak(self, n: Any) -> Any:
        return self.log_peaks[0] if n is None else np.interp(np.log(n), self.log_n, self.log_peaks)

    def log_share(self, q: Floats, n: Any) -> Floats:
        """As `Profile.log_share`."""
        if len(self.log_n) == 1:
            log_q = np.linspace(LOG_Q[0], LOG_Q[-1], self.log_shares.shape[1])
            return np.interp(np.log(q), log_q, self.log_shares[0])
        # Straight between the entries: first along n, which has one value for each draw.
        low, part = _between(
            (np.log(np.atleast_2d(n)) - self.log_n[0]) / _LOG_N_STEP, len(self.log_n)
        )
        rows = self.log_shares[low[:, 0]] * (1 - part) + self.log_shares[low[:, 0] + 1] * part
        count = rows.shape[1]
        low, part = _between((np.log(q) - LOG_Q[0]) * ((count - 1) / np.ptp(LOG_Q)), count)
        low = low + count * np.arange(len(rows))[:, None]
        below, above = rows.ravel()[low], rows.ravel()[1:][low]
        return below + part * (above - below)


def _between(place: Floats, count: int) -> tuple[Any, Floats]:
    """The entry below each place in a table, and how far it lies towards the next."""
    place = np.clip(place, 0, count - 1 - 1e-9)
    low = np.floor(place)
    return low.astype(np.intp), place - low
