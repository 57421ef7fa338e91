"""Intervals for the shape and the scale, and tolerance bounds."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hierweibull.classical.likelihood import ratio_intervals
from hierweibull.classical.methods import position_for, weibull_fit
from hierweibull.classical.pivots import LARGEST_SIMULATED, critical_values, pivots
from hierweibull.classical.samples import estimable
from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.errors import (
    refusal,
    require_choice,
    require_probability,
    require_whole,
)
from hierweibull.messages import Message, Notes
from hierweibull.physics.weibull import Floats, log_hazard_at

KINDS = ("equal-tailed", "shortest")
_MOST_SURE = 0.999
# Values of 1/shape at which the method of moments is simulated; between them all is near linear.
_INVERSE_SHAPES = (0.001, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)


class Intervals(NamedTuple):
    """In the strengths' unit. `note` says what is not exact, or why something is NaN."""

    shape_lower: float
    shape_upper: float
    scale_lower: float
    scale_upper: float
    tolerance_bound: float
    shape_unbiased: float
    note: str = Notes()


def check_levels(interval: str, level: float, probability: float, confidence: float) -> None:
    require_choice(interval, KINDS, "interval")
    require_probability(probability, "probability")
    for value, what in ((level, "level"), (confidence, "confidence")):
        if not 1 - _MOST_SURE <= require_probability(value, what) <= _MOST_SURE:
            raise refusal(
                "too_far_out", what=what, value=value, low=1 - _MOST_SURE, high=_MOST_SURE
            )


def effort_for(tail: float) -> int:
    """How many times the usual replications a point this far out needs."""
    return math.ceil(0.024 / tail)


@cache
def _factors(
    specimens: int,
    method: str,
    position: str,
    interval: str,
    level: float,
    probability: float,
    confidence: float,
    shape: float = 1.0,
) -> Floats:
    """The points of m̂/m, then of m̂·log(k̂/k), then of m̂·log(k̂/quantile), and the mean of m̂/m."""
    tail = min((1 - level) / 2, 1 - confidence, confidence)
    effort = effort_for(tail) * (3 if interval == "shortest" else 1)
    ratio, offset = pivots(specimens, method, position, shape, effort)
    lower, upper, _ = critical_values(ratio, level, interval)
    scale = np.quantile(ratio * offset, [(1 - level) / 2, (1 + level) / 2])
    bound = np.quantile(ratio * (offset - log_hazard_at(probability)), confidence)
    return np.array([lower, upper, *scale, bound, ratio.mean()])


def _at_shape(factors: Callable[[float], Floats], shape: float) -> Floats:
    inverse = min(max(1 / shape, _INVERSE_SHAPES[0]), _INVERSE_SHAPES[-1])
    above = max(int(np.searchsorted(_INVERSE_SHAPES, inverse)), 1)
    a, b = _INVERSE_SHAPES[above - 1 : above + 1]
    return ((b - inverse) * factors(1 / a) + (inverse - a) * factors(1 / b)) / (b - a)


def _moment_factors(factors: Callable[[float], Floats], estimate: float) -> Floats:
    """m̂/m is no pivot here, so each end of the shape's interval is found at its own shape."""
    found = _at_shape(factors, estimate)
    for end in (0, 1):
        for _ in range(20):
            found[end] = _at_shape(factors, estimate / found[end])[end]
    return found


def intervals(
    strengths: ArrayLike,
    censored: ArrayLike | None = None,
    *,
    method: str = "mle",
    plotting_position: str = "hazen",
    interval: str = "equal-tailed",
    level: float = 0.95,
    probability: float = PROBABILITY,
    confidence: float = CONFIDENCE,
) -> Intervals:
    """Exact intervals from simulated pivots; with censoring, likelihood-ratio intervals.

    The tolerance bound lies below the `probability` quantile with this `confidence`: 0.10 and 0.95
    give the B-basis. `interval` applies to the shape; the scale's is equal-tailed.

    Parameters
    ----------
    strengths
        Those of one series, in any one unit.
    censored
        1 for each specimen that did not fail.
    method
        One of `METHODS`.
    plotting_position
        For the regressions: "mean", "hazen", "median" or "small-sample".
    interval, level
        The kind of the shape's interval, "equal-tailed" or "shortest", and the level of
        both.
    probability, confidence
        For the quantile and its tolerance bound.

    Returns
    -------
    Intervals
        `shape_lower`, `shape_upper`, `scale_lower`, `scale_upper`, `tolerance_bound`,
        `shape_unbiased` and `note`.

    Examples
    --------
    >>> strengths = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
    >>> hw.classical.intervals(strengths).tolerance_bound < 48.2
    True
    """
    check_levels(interval, level, probability, confidence)
    shape, scale = weibull_fit(
        strengths, censored, method=method, plotting_position=plotting_position
    )
    sample = estimable(strengths, censored)
    if not sample.failed.all():
        shapes, scales = ratio_intervals(sample, level)
        note = Notes([Message("intervals.censored")])
        return Intervals(shapes[0], shapes[1], scales[0], scales[1], math.nan, math.nan, note)

    size, notes = len(sample.failed), []
    position = position_for(method, plotting_position)
    factors = partial(_factors, size, method, position, interval, level, probability, confidence)
    if method == "moments":
        notes.append(Message("intervals.moments"))
    if size > LARGEST_SIMULATED:
        notes.append(Message("intervals.scaled", size=LARGEST_SIMULATED))
    lower, upper, *steps, mean = (
        _moment_factors(factors, shape) if method == "moments" else factors()
    )
    with np.errstate(over="ignore"):
        scale_upper, scale_lower, bound = (scale * np.exp(-np.array(steps) / shape)).tolist()
    # With two specimens m̂ has no mean.
    unbiased = float(shape / mean) if method == "mle" and size > 2 else math.nan
    ends = float(shape / upper), float(shape / lower)
    return Intervals(*ends, scale_lower, scale_upper, bound, unbiased, Notes(notes))


def expected_length(
    specimens: int,
    *,
    method: str = "mle",
    plotting_position: str = "hazen",
    interval: str = "equal-tailed",
    level: float = 0.95,
) -> float:
    """The shape interval's mean length over the true shape (Yalcinkaya and Birgoren, Table 3).

    Parameters
    ----------
    specimens
        The size of the series.
    method
        One of `METHODS`.
    plotting_position
        For the regressions: "mean", "hazen", "median" or "small-sample".
    interval, level
        As in `intervals`.

    Returns
    -------
    float
        The ratio.

    Examples
    --------
    >>> round(hw.classical.expected_length(10), 1)
    1.1
    """
    check_levels(interval, level, PROBABILITY, CONFIDENCE)
    if method == "moments":
        raise refusal("moments_length")
    position, size = (
        position_for(method, plotting_position),
        require_whole(specimens, "sample size", 3),
    )
    lower, upper, *_, mean = _factors(
        size, method, position, interval, level, PROBABILITY, CONFIDENCE
    )
    return float(mean * (1 / lower - 1 / upper))
