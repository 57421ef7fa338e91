"""The damage of a proof load along the edge, and what the loads in service add to it.

It is tabulated by n and by the power q of the stress, as in `EquivalentLoad`. The loads' part has a
table of its own, since it may be far too small to be found as a difference.
"""

from typing import Any, NamedTuple

import numpy as np

from hierweibull.design.strength.equivalent import LOG_N_STEP, LOG_Q, log_n_nodes
from hierweibull.design.strength.interpolation import between
from hierweibull.design.strength.profiles import Profile
from hierweibull.design.strength.stages import Stages
from hierweibull.messages.formats import in_words, load_as_text
from hierweibull.physics import crack_growth
from hierweibull.physics.weibull import Floats

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# What the loads add to a proof of another profile bends sharply with q.
_LOG_Q = np.linspace(LOG_Q[0], LOG_Q[-1], 4 * len(LOG_Q) - 3)
_NONE, _TINY = -1e4, 1e-300


class Proof(NamedTuple):
    """With no `profile` it has the member's."""

    stress_mpa: float
    duration_s: float
    profile: Profile | None = None

    @property
    def text(self) -> str:
        """As it can be given again."""
        time = in_words(self.duration_s).replace(" ", "")
        return load_as_text((f"{self.stress_mpa:g}", time, self.profile and self.profile.name))


class Course(NamedTuple):
    """`stages` whose highest stress is `peak_mpa`: held for `duration_s` in all, or else reached
    at a `rate`."""

    stages: Stages
    peak_mpa: float
    duration_s: float | None
    rate: float | None = None

    def corners(self, prestress: float) -> Floats:
        """Positions between which its stress above the prestress changes little."""
        if self.peak_mpa <= prestress:
            return np.zeros(0)
        return self.stages.above(1 - prestress / self.peak_mpa)[0]

    def log_damage(self, position: Floats, prestress: float, n: Floats) -> Floats:
        """By n and position."""
        stages = self.stages
        total = self.peak_mpa * np.array(
            [np.interp(position, stages.position, s) for s in stages.stress]
        )
        net = np.maximum(total - prestress, 0)
        if self.rate:
            rate = np.maximum(self.rate * total[0] / self.peak_mpa, _TINY)
            seconds = crack_growth.equivalent_duration(net[0], rate, n[:, None])
            stress = net[0]
        else:
            seconds = self.duration_s
            stress = np.array(  # one n at a time, since a history may have thousands of stages
                [crack_growth.equal_damage_stress(net, stages.share_of_time, e) for e in n]
            )
        with np.errstate(divide="ignore"):
            return np.maximum(n[:, None] * np.log(stress) + np.log(seconds), _NONE * n[:, None])


class Damage(NamedTuple):
    """By n, the stress that does the highest damage in one second; by n and q, its share of the
    span."""

    log_n: Floats
    log_peaks: Floats
    log_shares: Floats

    def log_peak(self, n: Any) -> Any:
        return np.interp(np.log(n), self.log_n, self.log_peaks)

    def log_share(self, q: Floats, n: Any) -> Floats:
        """Straight between the entries: first along n, which has one value for each draw."""
        shares, along_n = self.log_shares, (np.log(np.atleast_2d(n)) - self.log_n[0]) / LOG_N_STEP
        low, part = between(along_n, len(self.log_n))
        above = shares.take(low[:, 0] + 1, axis=0, mode="clip")
        rows, count = shares[low[:, 0]] * (1 - part) + above * part, len(_LOG_Q)
        low, part = between((np.log(q) - LOG_Q[0]) * ((count - 1) / np.ptp(LOG_Q)), count)
        low = low + count * np.arange(len(rows))[:, None]
        below, above = rows.ravel()[low], rows.ravel()[1:][low]
        return below + part * (above - below)


def _table(log_n: Floats, log_damage: Floats, weight: Floats, gain: Floats | None = None) -> Damage:
    """With the log `gain` of the damage, the shares are only of what that has added."""
    n, peak = np.exp(log_n), log_damage.max(axis=1)
    shares = []
    for place, power in enumerate(np.exp(_LOG_Q) / n[:, None]):
        each = np.exp(np.maximum(power[:, None] * (log_damage[place] - peak[place]), -600))
        if gain is not None:
            each *= -np.expm1(-power[:, None] * gain[place])
        shares.append(np.log(each @ weight + _TINY))
    return Damage(log_n, peak / n, np.array(shares))


def damage_tables(proof: Course, service: Course | None, prestress: float, n: Any) -> Damage:
    """The table of the proof alone, or of what the service adds to it."""
    courses = [proof, service] if service else [proof]
    corners = np.unique(np.concatenate([own.corners(prestress) for own in courses]))
    half = np.diff(corners)[:, None] / 2
    position, weight = (
        (corners[:-1, None] + half * (1 + _PLACES)).ravel(),
        (half * _WEIGHTS).ravel(),
    )
    log_n = log_n_nodes(n)
    first = proof.log_damage(position, prestress, np.exp(log_n))
    if service is None:
        return _table(log_n, first, weight)
    second = service.log_damage(position, prestress, np.exp(log_n))
    return _table(log_n, np.logaddexp(first, second), weight, np.logaddexp(0, second - first))
