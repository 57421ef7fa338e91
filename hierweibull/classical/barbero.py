"""Closed forms for the distribution of m̂/m under maximum likelihood (Barbero et al., 2001)."""

import math

from scipy.special import ndtri

from hierweibull.errors import (
    refusal,
    require_choice,
    require_positive,
    require_probability,
)

FORMS = ("log-weibull", "weibull", "lognormal")
# Tables I and II: position, scale and shape, each a + b·(ln n)^c.
_WEIBULL = ((0.65303, 0.00467, 2.33393), (2.47938, -1.65201, 0.20487), (-1.13169, 1.52229, 0.59986))
_LOG_WEIBULL = (
    (-1.50972, 0.70844, 0.39005),
    (-1.25257, 2.74062, -0.38729),
    (-1.12766, 2.84699, 0.29276),
)


def percentage_point(probability: float, specimens: int, form: str = "log-weibull") -> float:
    """The value that m̂/m stays below with this probability (Eqs. 4 and 6 to 9)."""
    require_choice(form, FORMS, "form")
    if not 5 <= specimens <= 120:
        raise refusal("barbero_range", specimens=specimens)
    if form == "lognormal":
        mean = 0.9807 + 1.7001 * math.log(1.0408 * specimens) ** -2.5873
        sd = -0.1357 + 0.5297 * math.log(0.3087 * specimens) ** -0.7303
        variance = math.log1p((sd / mean) ** 2)
        return mean * math.exp(math.sqrt(variance) * ndtri(probability) - variance / 2)
    table = _WEIBULL if form == "weibull" else _LOG_WEIBULL
    position, scale, shape = (a + b * math.log(specimens) ** c for a, b, c in table)
    point = position + scale * (-math.log1p(-probability)) ** (1 / shape)
    return point if form == "weibull" else math.exp(point)


def barbero_interval(
    shape: float, specimens: int, level: float = 0.95, form: str = "log-weibull"
) -> tuple[float, float]:
    """An approximate interval around a maximum likelihood shape, without simulation.

    Parameters
    ----------
    shape
        The estimate.
    specimens
        From 5 to 120.
    level
        That of the interval.
    form
        "log-weibull", "weibull" or "lognormal".

    Returns
    -------
    tuple
        The lower and the upper end.

    Examples
    --------
    >>> [round(end) for end in hw.classical.barbero_interval(10, 20)]
    [6, 13]
    """
    shape, level = require_positive(shape, "shape"), require_probability(level, "level")
    upper, lower = (percentage_point((1 + way * level) / 2, specimens, form) for way in (1, -1))
    return shape / upper, shape / lower
