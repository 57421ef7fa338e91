"""What a member carries: loads that act together, or a history of stresses."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.strength.profiles import Profile
from hierweibull.design.strength.stages import Stages
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.messages.formats import in_words, parts_of_load
from hierweibull.physics.weibull import Floats
from hierweibull.tables import as_text, plain_number, seconds_of, units

MIXED = "mixed"
_MOST_IN_WORDS = 8


class Load(NamedTuple):
    stress_mpa: float
    duration_s: float
    profile: Profile
    name: str = ""


def checked_load(stress: Any, duration: Any, profile: Profile, name: str = "") -> Load:
    number, unit = plain_number(stress, "load")
    if not math.isfinite(number) or (unit and units.STRESS.factor(unit) != 1):
        raise refusal("load_not_a_stress", stress=stress)
    if number < 0:
        raise refusal("load_negative", number=number)
    return Load(number, seconds_of(duration), profile, name)


def as_load(given: Any, profile_named: Callable[[Any], Profile]) -> Load:
    """From '4:30d' or (4, '30d'). A third part is a profile, and a fourth a name."""
    parts = parts_of_load(given) if isinstance(given, str) else given
    if not isinstance(parts, list | tuple) or not 2 <= len(parts) <= 4:
        raise refusal("load_incomplete_pair", given=str(given))
    stress, duration, profile, name = (*parts, None, None)[:4]
    name = "" if name is None else as_text(name)
    return checked_load(stress, duration, profile_named(profile), name)


@dataclass(frozen=True, eq=False)
class Loading:
    """Stages of constant stress. `peaks` is by stage and profile, and `seconds` by stage."""

    profiles: tuple[Profile, ...]
    peaks: Floats
    seconds: Floats
    words: str
    # From the longest down. A history has none.
    loads: tuple[Load, ...] = ()
    notes: tuple[Message, ...] = ()

    @classmethod
    def of_loads(cls, given: Sequence[Load]) -> "Loading":
        """A short load is taken to act on top of every longer one."""
        require_at_most(len(given), "loads")
        loads = sorted((load for load in given if load.stress_mpa), key=lambda one: -one.duration_s)
        if not loads:
            raise refusal("no_load", concerns="loads")
        profiles = tuple(dict.fromkeys(load.profile for load in loads))
        stress, lasting = np.array([load[:2] for load in loads]).T
        ends = np.unique(lasting)[::-1]
        by_profile = np.array([[load.profile is p for p in profiles] for load in loads])
        peaks = ((lasting >= ends[:, None]) * stress) @ by_profile
        words = [
            (f"{load.name} " if load.name else "")
            + f"{load.stress_mpa:g} MPa for {in_words(load.duration_s)}"
            + (f" ({load.profile.name})" if len(profiles) > 1 else "")
            for load in loads
        ]
        if len(words) > _MOST_IN_WORDS:
            words[_MOST_IN_WORDS - 1 :] = [f"{len(words) - _MOST_IN_WORDS + 1:,} more"]
        notes = [
            Message("loads.compression", profile=profile.name)
            for profile in profiles
            if len(profiles) > 1 and (profile.stress < 0).any()
        ]
        seconds = -np.diff(ends, append=0)
        return cls(profiles, peaks, seconds, " + ".join(words), tuple(loads), tuple(notes))

    @cached_property
    def stress_mpa(self) -> float:
        return float(self.peaks.sum(axis=1).max())

    @property
    def duration_s(self) -> float:
        return self.loads[0].duration_s if self.loads else float(self.seconds.sum())

    def combinations(self) -> list[tuple[float, float]]:
        """Each stage's sum of peaks, with the duration of its shortest load."""
        ends = sorted({load.duration_s for load in self.loads}, reverse=True)
        return list(zip(self.peaks.sum(axis=1).tolist(), ends, strict=True))

    def profile(self) -> Profile:
        """For several, one that stands for them in the question. `stages` has their shapes."""
        files = [profile for profile in self.profiles if profile.span_mm]
        ends = np.array([(p.start_mm, p.start_mm + (p.span_mm or 0)) for p in files])
        if files and np.ptp(ends, axis=0).max() > 1e-6 * np.ptp(ends):
            covered = (
                f"'{p.name}' {a:g} to {b:g} mm" for p, (a, b) in zip(files, ends, strict=True)
            )
            raise refusal("stretches_differ", concerns="loads", covered=covered)
        if len(self.profiles) == 1:
            return self.profiles[0]
        return replace((files or self.profiles)[0], name=MIXED)

    def stages(self) -> Stages | None:
        """None where one profile and one duration say it all."""
        return Stages.of(self.profiles, self.peaks, self.seconds) if self.peaks.size > 1 else None

    def at_its_highest(self) -> "Loading":
        top = [int(self.peaks.sum(axis=1).argmax())]
        return replace(self, peaks=self.peaks[top], seconds=self.seconds[top])
