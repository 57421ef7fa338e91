"""Stress that varies along the edge and in time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hierweibull.design.strength.profiles import Profile
from hierweibull.errors import refusal
from hierweibull.physics.weibull import Floats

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
            most = _MOST_VALUES // len(peaks)
            raise refusal("too_many_stages", levels=len(peaks), points=len(position), most=most)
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
        is_new = np.append(True, np.diff(position) > 0)  # neighbouring cells share an end
        cell, along = cell[is_new], along[is_new]
        return position[is_new], np.maximum(left[:, cell] + along * (right - left)[:, cell], 0)
