"""Per-specimen quantities from the draws."""

import numpy as np

from hierweibull.model.inputs import Covariates, Inputs
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior


def condition_shift(
    draws: dict[str, np.ndarray], fixed_n: float | None, conditions: Covariates, shape: Floats
) -> Floats:
    """The change of log scale from the reference conditions; the first axis is the draw."""

    def drawn(name: str, otherwise: float) -> Floats | float:
        return draws[name][:, None] if name in draws else otherwise

    fixed = crack_growth.rate_exponent(fixed_n) if fixed_n else 0.0
    return weibull.size_shift(shape, drawn("size_exponent", 1.0) * conditions.log_size) + (
        drawn("rate_exponent", fixed) * conditions.log_rate
        + drawn("thickness_scale", 0.0) * conditions.log_thickness
    )


def as_tested(inputs: Inputs, draws: dict[str, np.ndarray]) -> tuple[Floats, Floats]:
    """Each series' shape and log scale at its own span, rate and thickness, per draw."""
    shape = draws["shape"]
    shift = condition_shift(draws, inputs.terms.fixed_n, inputs.covariates, shape)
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
