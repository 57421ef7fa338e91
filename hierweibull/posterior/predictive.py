"""Per-specimen quantities from the draws."""

import numpy as np

from hierweibull.model.inputs import Inputs
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior


def as_tested(inputs: Inputs, draws: dict[str, np.ndarray]) -> tuple[Floats, Floats]:
    """Each series' shape and log scale at its own span, rate and thickness, per draw."""
    shape = draws["shape"]
    shift = inputs.model.condition_shift(draws, inputs.rows, shape)
    return shape, np.log(draws["scale"]) + shift


def _per_specimen(posterior: Posterior) -> tuple[Floats, Floats]:
    sizes, index = posterior.groups["posterior"].sizes, posterior.inputs.table.series_index
    shape, log_scale = (
        values.reshape(sizes["chain"], sizes["draw"], -1)[..., index]
        for values in as_tested(posterior.inputs, posterior.flat_draws())
    )
    return shape, log_scale


def log_likelihood(posterior: Posterior) -> Floats:
    inputs = posterior.inputs
    return weibull.log_likelihood(inputs.log_strength, inputs.failed, *_per_specimen(posterior))


def replicate(posterior: Posterior, seed: int) -> Floats:
    """New strengths for the tested series, uncensored."""
    return weibull.draw(np.random.default_rng(seed), *_per_specimen(posterior))
