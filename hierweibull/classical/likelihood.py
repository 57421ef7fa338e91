"""Maximum likelihood, with censoring. Specimens lie along the first axis of every array."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import chdtri

from hierweibull.classical.samples import Sample, as_sample
from hierweibull.errors import refusal
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats


def _best_log_scale(logs: Floats, failures: Any, shape: Any) -> Any:
    """Datsiou and Overend, Eq. 11b, relative to the largest value so that nothing overflows."""
    return logs[-1] + np.log(np.exp(shape * (logs - logs[-1])).sum(0) / failures) / shape


def maximum_likelihood(logs: Floats, failed: Any = None) -> tuple[Any, Any]:
    """Shape and log scale: the root of Datsiou and Overend's Eq. 11a, by bracketed Newton steps."""
    failed = np.ones(len(logs), dtype=bool) if failed is None else failed
    depth = logs - logs[-1]
    failure_mean = depth[failed].mean(0)
    log_shape = np.log(1.3 / depth.std(0))
    low, high = log_shape - 100, log_shape + 100
    for _ in range(200):
        shape = np.exp(log_shape)
        weight = np.exp(shape * depth)
        total = weight.sum(0)
        weight *= depth
        mean = weight.sum(0) / total
        weight *= depth
        score = mean - failure_mean - 1 / shape
        step = np.clip(score / (shape * (weight.sum(0) / total - mean**2) + 1 / shape), -1, 1)
        low, high = np.where(score < 0, log_shape, low), np.where(score > 0, log_shape, high)
        log_shape = log_shape - step
        # The error after a step is of the order of its square.
        if np.abs(step).max() < (3e-3 if logs.dtype == np.float32 else 1e-5):
            break
        log_shape = np.where((log_shape < low) | (log_shape > high), (low + high) / 2, log_shape)
    shape = np.exp(log_shape)
    return shape, _best_log_scale(logs, failed.sum(), shape)


def _log_likelihood(sample: Sample, shape: float, log_scale: float) -> float:
    return float(weibull.log_likelihood(*sample, shape, log_scale).sum())


def crossing(
    function: Callable[[float], float],
    start: float,
    step: float,
    reach: float = 500,
    tolerance: float = 1e-13,
) -> float:
    """Where a function that is positive at `start` turns negative, in the direction of `step`."""
    while function(start + step) > 0:
        step *= 2
        if abs(step) > reach:
            return math.copysign(math.inf, step)
    # SciPy keeps what it calls in a reference cycle, and with it all that a closure holds.
    ends = sorted((start, start + step))
    return float(scipy.optimize.brentq(lambda x, own: own(x), *ends, (function,), tolerance))


def ratio_intervals(sample: Sample, level: float) -> tuple[list[float], list[float]]:
    """Likelihood-ratio intervals for the shape and the scale. They are approximate."""
    logs, failed = sample
    shape, log_scale = maximum_likelihood(logs, failed)
    floor = _log_likelihood(sample, shape, log_scale) - chdtri(1, 1 - level) / 2

    def by_shape(log_shape: float) -> float:
        m = math.exp(log_shape)
        return _log_likelihood(sample, m, _best_log_scale(logs, failed.sum(), m)) - floor

    def by_scale(u: float) -> float:
        def score(log_shape: float) -> float:
            z = weibull.log_hazard(logs, math.exp(log_shape), u)
            return float((failed * (1 + z) - z * np.exp(z)).sum())

        start = math.log(shape)
        sign = math.copysign(1, score(start))
        best = crossing(lambda t: sign * score(t), start, sign)
        return _log_likelihood(sample, math.exp(best), u) - floor

    shapes = [math.exp(crossing(by_shape, math.log(shape), way)) for way in (-0.5, 0.5)]
    scales = [math.exp(crossing(by_scale, log_scale, way / shape)) for way in (-0.5, 0.5)]
    return shapes, scales


def common_shape(
    series: Sequence[ArrayLike], censored: Sequence[ArrayLike] | None = None
) -> tuple[float, Floats]:
    """One shape for all the series, and a scale for each (Kinsella and Lindström, Eq. 20).

    A series with no failure says nothing of the shape, and gets NaN for its scale.

    Parameters
    ----------
    series
        The strengths of each series.
    censored
        For each series, 1 for each specimen that did not fail.

    Returns
    -------
    tuple
        The shape, and an array of the scales.

    Examples
    --------
    >>> shape, scales = hw.classical.common_shape([[48, 55, 61], [70, 78, 90]])
    >>> len(scales)
    2
    """
    flags: Sequence[Any] = [None] * len(series) if censored is None else censored
    samples = [as_sample(*pair) for pair in zip(series, flags, strict=True)]
    informative = [
        (s.log_strength - s.log_strength[-1], s.failed) for s in samples if s.failed.any()
    ]
    if not any(depth[failed].any() for depth, failed in informative):
        raise refusal("no_estimate.common_shape")

    def score(log_shape: float) -> float:
        m, total = math.exp(log_shape), 0.0
        for depth, failed in informative:
            mean = np.average(depth, weights=np.exp(m * depth))
            total += (1 / m + depth[failed] - mean).sum()
        return total

    shape = math.exp(scipy.optimize.brentq(score, -30, 60, xtol=1e-13))
    log_scales = [
        _best_log_scale(logs, failed.sum(), shape) if failed.any() else np.nan
        for logs, failed in samples
    ]
    return shape, np.exp(log_scales)
