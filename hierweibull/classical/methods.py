"""The estimators by name."""

import math
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from hierweibull.classical.glue import glue
from hierweibull.classical.likelihood import maximum_likelihood
from hierweibull.classical.moments import menon, moments
from hierweibull.classical.regression import PLOTTING_POSITIONS, WEIGHTS, regression
from hierweibull.classical.samples import estimable
from hierweibull.errors import refusal, require_choice
from hierweibull.physics.weibull import Floats

METHODS = ("mle", *WEIGHTS, "glue", "moments", "menon")
_WITHOUT_POSITIONS = {"mle": maximum_likelihood, "glue": glue, "moments": moments, "menon": menon}


class WeibullFit(NamedTuple):
    shape: float
    scale: float


def position_for(method: str, plotting_position: str) -> str:
    """Check both names. The position is '' for a method that does not use one."""
    require_choice(method, METHODS, "method")
    require_choice(plotting_position, PLOTTING_POSITIONS, "plotting position")
    return plotting_position if method in WEIGHTS else ""


def apply(logs: Floats, method: str, position: str) -> tuple[Any, Any]:
    """Shape and log scale of complete samples, sorted along the first axis."""
    if method in WEIGHTS:
        return regression(logs, method, position)
    return _WITHOUT_POSITIONS[method](logs)  # type: ignore[operator]


def weibull_fit(
    strengths: ArrayLike,
    censored: ArrayLike | None = None,
    *,
    method: str = "mle",
    plotting_position: str = "hazen",
) -> WeibullFit:
    """Shape and scale of one series. Raises InputError with the reason if there are none.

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

    Returns
    -------
    tuple
        `shape` and `scale`.

    Examples
    --------
    >>> strengths = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
    >>> round(hw.classical.weibull_fit(strengths).shape, 2)
    11.43
    """
    position = position_for(method, plotting_position)
    logs, failed = estimable(strengths, censored)
    if failed.all():
        shape, log_scale = apply(logs, method, position)
    elif method == "mle":
        shape, log_scale = maximum_likelihood(logs, failed)
    else:
        raise refusal("no_estimate.censored", method=method)
    return WeibullFit(float(shape), math.exp(log_scale))
