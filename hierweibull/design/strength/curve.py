"""A distribution's line on Weibull paper, drawn through a few points with their slopes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats

# A cubic with steeper ends than this many times its chord would turn back.
_STEEPEST = 3
_TINY, _NEARLY_ALL = 1e-300, 1 - 1e-12


class Curve(NamedTuple):
    """By rising log hazard: the log stress, its slope, and its numerical error."""

    log_hazards: Floats
    log_stresses: Floats
    slopes: Floats
    errors: Floats

    @classmethod
    def of(cls, points: Iterable[tuple[float, float, float, float]]) -> "Curve":
        """Each has a log stress, the probability there, its derivative and its error."""
        log_stresses, failed, density, errors = np.array(sorted(points)).T
        failed = np.clip(np.maximum.accumulate(failed), _TINY, _NEARLY_ALL)
        log_hazards, density = weibull.log_hazard_at(failed), np.maximum(density, _TINY)
        slopes = np.exp(log_hazards) * (1 - failed) / density
        if len(failed) > 1:
            chords = np.diff(log_stresses) / np.maximum(np.diff(log_hazards), 1e-12)
            flattest = np.minimum(np.append(chords, chords[-1]), np.append(chords[0], chords))
            slopes = np.minimum(slopes, _STEEPEST * flattest)
        return cls(log_hazards, log_stresses, slopes, np.minimum(errors, failed) / density)

    def log_quantiles(self, probabilities: Any) -> Any:
        """Hermite's cubics between the points, and straight beyond them."""
        known, wanted = self.log_hazards, weibull.log_hazard_at(probabilities)
        place = np.interp(wanted, known, np.arange(len(known)))
        low = place.astype(int)
        high, part = np.minimum(low + 1, len(known) - 1), place - low
        rise, width = self.log_stresses[high] - self.log_stresses[low], known[high] - known[low]
        start, end = width * self.slopes[low] - rise, width * self.slopes[high] - rise
        within = part * (rise + (1 - part) * ((1 - part) * start - part * end))
        beyond = (wanted - np.clip(wanted, known[0], known[-1])) * self.slopes[low]
        return self.log_stresses[low] + within + beyond

    def errors_at(self, probabilities: Floats) -> Floats:
        return np.interp(weibull.log_hazard_at(probabilities), self.log_hazards, self.errors)
