"""Maximum likelihood for any kind of observation, in many groups of specimens at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hierweibull.classical.observations import Observations
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_STEP, _CLOSE, _ROUNDS = 1e-3, 1e-7, 60
# Around a point, in the two coordinates: enough for the slopes and the curvatures.
_STENCIL = _STEP * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)])
_SHORTENED = np.array([1, 0.3, 0.05, 0.005, 0])


class Best(NamedTuple):
    """By group, on the last axis. `is_found` is false where the likelihood has no peak."""

    log_shape: Floats
    log_scale: Floats
    log_likelihood: Floats
    is_found: np.ndarray


def _newton_step(values: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """Uphill also where the likelihood is not concave."""
    centre, right, left, above, below, both, neither = values
    first, second = (right - left) / (2 * _STEP), (above - below) / (2 * _STEP)
    a, c = (2 * centre - right - left) / _STEP**2, (2 * centre - above - below) / _STEP**2
    b = ((2 * centre - both - neither) / _STEP**2 - a - c) / 2
    lowest = (a + c) / 2 - np.hypot((a - c) / 2, b)
    lift = np.maximum(-2 * lowest, 0) + 1e-6
    a, c = a + lift, c + lift
    steps = np.array([c * first - b * second, a * second - b * first]) / (a * c - b * b)
    steps = np.nan_to_num(steps / np.maximum(np.abs(steps).max(axis=0), 1), posinf=0, neginf=0)
    return steps[0], steps[1], lowest > 1e-3


def maximise(function: Callable[[Floats, Floats], Floats], log_shape: Any, log_scale: Any) -> Best:
    """`function` of log shape and log scale takes any further axes in front of theirs."""

    def along(values: Floats) -> Floats:
        return values.reshape(-1, *[1] * np.ndim(log_scale))

    def moved(first: Floats, second: Floats) -> tuple[Floats, Floats]:
        return log_shape + first, log_scale + second * np.exp(-log_shape)

    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            first, second, is_peak = _newton_step(function(*moved(*map(along, _STENCIL.T))))
            tried = function(*moved(along(_SHORTENED) * first, along(_SHORTENED) * second))
            tried = np.nan_to_num(tried, nan=-np.inf)
            share, gain = _SHORTENED[tried.argmax(axis=0)], tried.max(axis=0) - tried[-1]
            log_shape, log_scale = moved(share * first, share * second)
            if not (gain > _CLOSE).any():
                break
    return Best(log_shape, log_scale, tried.max(axis=0), is_peak & (gain <= _CLOSE))


class Groups:
    """Specimens in groups that are numbered from 0, each with a Weibull distribution of its own.

    A `weight` of −1 makes an observation a condition of the others.
    """

    def __init__(self, observations: Observations, group: np.ndarray, weight: Any = 1.0) -> None:
        order = np.argsort(group, kind="stable")
        self._weight = np.broadcast_to(weight, len(group))[order]
        self.observations, self.group = observations[order], group[order]
        self._starts = np.searchsorted(self.group, np.arange(group.max() + 1))
        self._order = order

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts, axis=-1)

    def _start(self, exponent: Any) -> tuple[Floats, Floats]:
        own = self.observations
        logs = own.reached(exponent)
        if own.limits:
            logs = np.where(own.limits.has_upper, own.ends(exponent)[0], logs)
        count = self.sums(np.ones(len(self.group)))
        mean = self.sums(logs) / count
        sd = np.sqrt(self.sums((logs - mean[..., self.group]) ** 2) / count) + 0.01
        return np.log(0.8 / sd), mean + sd

    def log_likelihood(self, flaws: Flaws, exponent: Any = 0.0) -> Floats:
        """By group, from `flaws` by group."""
        each = self.observations.log_likelihood(flaws[..., self.group], exponent)
        return self.sums(self._weight * each)

    def best(
        self,
        exponent: Any = 0.0,
        flaws: Callable[[Floats, Floats], Flaws] = Flaws.one,
        shape_centre: float | None = None,
    ) -> Best:
        """`exponent` is one for all, or by specimen, with any axes in front. With a `shape_centre`
        a weak prior gives every group an answer."""
        exponent = exponent[..., self._order] if np.shape(exponent)[-1:] > (1,) else exponent
        start = self._start(exponent)

        def function(log_shape: Floats, log_scale: Floats) -> Floats:
            total = self.log_likelihood(flaws(np.exp(log_shape), log_scale), exponent)
            if shape_centre is None:
                return total
            return (
                total - ((log_shape - np.log(shape_centre)) ** 2 + (log_scale - start[1]) ** 2) / 2
            )

        return maximise(function, *start)
