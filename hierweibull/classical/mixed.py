"""The two-component mixed Weibull distribution (Datsiou and Overend, Eq. 17c)."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from hierweibull.classical.likelihood import maximum_likelihood
from hierweibull.classical.samples import estimable
from hierweibull.errors import refusal
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats

_LEAST_FAILURES, _LEAST_PER_COMPONENT = 10, 3
# The likelihood grows without limit as a component narrows onto one value. Such solutions show
# in a shape this many times the other's.
_MOST_SHAPE_RATIO = 10.0
_LOG_SHAPE_BOUNDS = (-3.0, 6.0)


class MixedWeibull(NamedTuple):
    """`weight` is that of component 1, the weaker. `aic_gain` above zero favours the mixture."""

    weight: float
    shape_1: float
    scale_1: float
    shape_2: float
    scale_2: float
    aic_gain: float


def _parts(x: Floats, logs: Floats, failed: np.ndarray) -> Floats:
    shares = np.log(expit(np.array([[x[0]], [-x[0]]])))
    return shares + weibull.log_likelihood(logs, failed, np.exp(x[1:3, None]), x[3:, None])


def _cost(x: Floats, logs: Floats, failed: np.ndarray) -> float:
    return -float(np.logaddexp(*_parts(x, logs, failed)).sum())


def mixed_weibull(strengths: ArrayLike, censored: ArrayLike | None = None) -> MixedWeibull:
    """The best local maximum of the likelihood in which neither component has collapsed.

    Parameters
    ----------
    strengths
        Those of one series, in any one unit.
    censored
        1 for each specimen that did not fail.

    Returns
    -------
    MixedWeibull
        `weight`, `shape_1`, `scale_1`, `shape_2`, `scale_2` and `aic_gain`.

    Examples
    --------
    >>> strengths = [28, 30, 31, 33, 34, 55, 58, 60, 62, 63, 66, 68]
    >>> round(hw.classical.mixed_weibull(strengths).weight, 2)
    0.42
    """
    logs, failed = estimable(strengths, censored)
    if failed.sum() < _LEAST_FAILURES:
        raise refusal("no_mixture.few", least=_LEAST_FAILURES)
    shape, log_scale = maximum_likelihood(logs, failed)
    # In these units the single Weibull has shape and scale 1, whatever the data's.
    standard = shape * (logs - log_scale)
    failures, best = standard[failed], None
    for cut in np.unique(np.linspace(3, len(failures) - 3, 9).astype(int)):
        halves = (failures[:cut], failures[cut:])
        spreads = [-math.log(max(half.std(), 0.05)) for half in halves]
        start = [logit(cut / len(failures)), *spreads, *(half.mean() for half in halves)]
        bounds = [(-12, 12), _LOG_SHAPE_BOUNDS, _LOG_SHAPE_BOUNDS, (None, None), (None, None)]
        found = scipy.optimize.minimize(
            _cost, start, (standard, failed), "L-BFGS-B", bounds=bounds, tol=1e-12
        )
        parts = _parts(found.x, standard, failed)
        counts = np.exp(parts - np.logaddexp(*parts))[:, failed].sum(1)
        whole = (
            counts.min() >= _LEAST_PER_COMPONENT - 0.05
            and abs(found.x[1] - found.x[2]) < math.log(_MOST_SHAPE_RATIO)
            and found.x[1:3].max() < _LOG_SHAPE_BOUNDS[1]
        )
        if whole and (best is None or found.fun < best.fun):
            best = found
    gain = 0.0 if best is None else _cost(np.zeros(5), standard, failed) - best.fun
    if best is None or gain < 1e-4:
        raise refusal("no_mixture.collapsed")
    order = np.argsort(best.x[3:])
    shapes, scales = (
        shape * np.exp(best.x[1:3][order]),
        np.exp(log_scale + best.x[3:][order] / shape),
    )
    weight = expit(best.x[0] if order[0] == 0 else -best.x[0])
    return MixedWeibull(
        *map(float, (weight, shapes[0], scales[0], shapes[1], scales[1], 2 * gain - 6))
    )
