"""Per-specimen quantities from the draws."""

import numpy as np
import xarray as xr

from hierweibull.engines.runs import one_chain
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats


def as_tested(inputs: Inputs, draws: Values) -> tuple[Floats, Floats]:
    """Each series' shape and log scale at its own span, rate and thickness, per draw."""
    shape = draws["shape"]
    shift = inputs.model.condition_shift(draws, inputs.rows, shape)
    return shape, np.log(draws["scale"]) + shift


def _per_specimen(inputs: Inputs, draws: Values) -> tuple[Floats, Floats]:
    shape, log_scale = (values[:, inputs.table.series_index] for values in as_tested(inputs, draws))
    return shape, log_scale


def log_hazards(inputs: Inputs, draws: Values) -> Floats:
    return weibull.log_hazard(inputs.log_strength, *_per_specimen(inputs, draws))


def _by_chain(values: Floats, posterior: xr.Dataset) -> Floats:
    return values.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)


def log_likelihood(inputs: Inputs, posterior: xr.Dataset) -> Floats:
    distributions = _per_specimen(inputs, one_chain(posterior))
    each = weibull.log_likelihood(inputs.log_strength, inputs.failed, *distributions)
    return _by_chain(each, posterior)


def replicate(inputs: Inputs, posterior: xr.Dataset, seed: int) -> Floats:
    """New strengths for the tested series, uncensored."""
    distributions = _per_specimen(inputs, one_chain(posterior))
    return _by_chain(weibull.draw(np.random.default_rng(seed), *distributions), posterior)
