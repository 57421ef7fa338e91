"""One series that was proved, or whose strengths are known by limits, by maximum likelihood."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from scipy.special import chdtri

from hierweibull.classical.grouped import Groups
from hierweibull.classical.likelihood import crossing
from hierweibull.classical.observations import Observations
from hierweibull.errors import refusal
from hierweibull.physics.flaws import Flaws

# An interval's end that lies this many times beyond the estimate is given as 0 or infinite.
_LOG_REACH = math.log(100)
_NODES = np.linspace(-8, 8, 65)


class LimitedFit:
    """Raises InputError where the likelihood has no peak."""

    def __init__(self, observations: Observations) -> None:
        self._groups = Groups(observations, np.zeros(len(observations.log_stress), dtype=np.intp))
        best = self._groups.best()
        if not best.is_found[0]:
            raise refusal("no_estimate.limits")
        self.log_shape, self.log_scale, self._peak = (float(own[0]) for own in best[:3])

    @property
    def shape_and_scale(self) -> tuple[float, float]:
        return math.exp(self.log_shape), math.exp(self.log_scale)

    def _log_likelihood(self, log_shape: Any, log_scale: Any) -> np.ndarray:
        shape, log_scale = np.broadcast_arrays(np.exp(log_shape), log_scale)
        with np.errstate(all="ignore"):
            found = self._groups.log_likelihood(Flaws.one(shape[..., None], log_scale[..., None]))
        return np.nan_to_num(found[..., 0], nan=-1e300, neginf=-1e300)

    @staticmethod
    def _highest(function: Callable[[Any], np.ndarray], nodes: np.ndarray) -> float:
        place = int(np.clip(function(nodes).argmax(), 1, len(nodes) - 2))
        ends = nodes[place - 1], nodes[place + 1]
        return -float(scipy.optimize.minimize_scalar(lambda x: -function(x), bounds=ends).fun)

    def _ends(
        self, profile: Callable[[float], float], start: float, step: float, level: float
    ) -> list[float]:
        floor = self._peak - chdtri(1, 1 - level) / 2
        return [
            math.exp(crossing(lambda own: profile(own) - floor, start, way * step, _LOG_REACH))
            for way in (-1, 1)
        ]

    def fractile_interval(self, log_hazard: float, level: float) -> list[float]:
        """Of the stress that has this log hazard, by the likelihood ratio. The scale has 0."""

        def profile(own: float) -> float:
            return self._highest(
                lambda other: self._log_likelihood(other, own - log_hazard * np.exp(-other)),
                self.log_shape + _NODES / 2,
            )

        inverse = math.exp(-self.log_shape)
        return self._ends(profile, self.log_scale + log_hazard * inverse, 0.5 * inverse, level)

    def intervals(self, level: float) -> list[float]:
        """The shape's two ends and then the scale's, by the likelihood ratio."""

        def profile(own: float) -> float:
            others = self.log_scale + _NODES * math.exp(-own)
            return self._highest(lambda other: self._log_likelihood(own, other), others)

        return self._ends(profile, self.log_shape, 0.5, level) + self.fractile_interval(0, level)
