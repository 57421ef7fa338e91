"""Small probabilities, from a large mixture that is taken in blocks."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from hierweibull.design.strength.curve import Curve
from hierweibull.design.strength.mixture import Mixture, batch_error
from hierweibull.physics import weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

# Components and their weights, by draw and node.
Blocks = Iterable[tuple[Flaws, Floats]]
# Single precision ends a little below this probability.
_LEAST_IN_SINGLE = 1e-25


def probability(
    blocks: Callable[[], Blocks], of_draws: Floats, stress: float
) -> tuple[float, float]:
    """With its numerical error. `of_draws` is each draw's weight."""
    for x in (math.log(stress), np.log(stress)):  # NumPy's own number makes the precision double
        failed = np.hstack([np.vecdot(w, flaws.cdf(x)) for flaws, w in blocks()], dtype=float)
        if failed.sum() > _LEAST_IN_SINGLE:
            break
    return float(failed.sum()), batch_error(failed, of_draws)


def joined(blocks: Blocks) -> Mixture:
    """A quantile needs them all at once."""
    flaws, weights = zip(*blocks, strict=True)
    kinds = np.concatenate([np.array(own.kinds) for own in flaws], axis=2)
    whole = Flaws(tuple((shape.ravel(), log_scale.ravel()) for shape, log_scale in kinds))
    return Mixture(whole, np.concatenate(weights).ravel())


def _at(flaws: Flaws, weight: Floats, log_stress: float) -> tuple[Floats, Floats]:
    hazard, slope = flaws.hazard(log_stress, 1)
    broken = weibull.probability_at(hazard)
    return np.vecdot(weight, broken), np.vecdot(weight, (1 - broken) * slope)


def curve(blocks: Blocks, of_draws: Floats, log_stresses: Floats) -> Curve:
    each = [[_at(*block, x) for x in log_stresses.tolist()] for block in blocks]
    return Curve.of(
        (x, failed.sum(), slope.sum(), batch_error(failed, of_draws))
        for x, (failed, slope) in zip(log_stresses, np.dstack(each).astype(float), strict=True)
    )
