"""A first idea of n, before any sampling. It sets the sampler's coordinates, not the result."""

import numpy as np

from hierweibull.classical.grouped import Groups
from hierweibull.classical.observations import Observations
from hierweibull.model.model import Model
from hierweibull.physics.crack_growth import N_OF_GLASS, rate_exponent

_TRIED = np.geomspace(3, 150, 25)


def rough_exponent(observations: Observations, series: np.ndarray, model: Model) -> float:
    """The likeliest rate exponent, by what these specimens say within their series."""
    if model.rate_exponent.fixed:
        return model.rate_exponent.fixed
    if "n" not in model.normals:
        return rate_exponent(N_OF_GLASS)
    groups = Groups(observations, np.unique(series, return_inverse=True)[1])
    best = groups.best(
        rate_exponent(_TRIED)[:, None], shape_centre=model.specification.priors["shape_centre"]
    )
    prior = model.normals["n"]
    away = (np.log(_TRIED) - np.mean(prior.centre)) / np.mean(prior.width)
    return float(rate_exponent(_TRIED[np.argmax(best.log_likelihood.sum(axis=1) - away**2 / 2)]))
