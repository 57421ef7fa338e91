"""Simulation-based calibration: a truth drawn from the prior ranks uniformly in its posterior."""

import math
from functools import cache
from typing import Any

import numpy as np

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.api.simulation import Parameters
from hierweibull.defaults import SMALLEST_N
from hierweibull.model.priors import SharedSds
from hierweibull.model.specification import specify
from hierweibull.physics import crack_growth
from hierweibull.tables import EDGE_TYPES
from studies.worlds import balanced_layout

SUPPLIERS, SPECIMENS = 6, 8
SCALE_CENTRE_MPA = 60.0
# The default, but with a taper that keeps the simulated series within reason of each other.
MODEL = {"priors": {"scale_centre_mpa": SCALE_CENTRE_MPA, "total_sd_scale_taper": 0.5}}
# Draws are thinned to these, which leaves them all but independent.
RANKED_DRAWS = 99
SDS = ("sd_supplier_scale", "sd_series_scale", "sd_supplier_shape", "sd_series_shape")


@cache
def _sd_priors() -> list[SharedSds]:
    model = prepare(hw.simulate(layout=balanced_layout(SUPPLIERS, SPECIMENS)), MODEL).model
    return [prior for prior in model.priors if isinstance(prior, SharedSds)]


def _from_prior(generator: np.random.Generator) -> Parameters:
    priors = specify().priors

    def per_edge(centre: float, sd: float) -> dict[str, float]:
        return {edge: generator.lognormal(math.log(centre), sd) for edge in EDGE_TYPES}

    n = 0.0
    while n <= SMALLEST_N:
        n = generator.lognormal(math.log(priors["n_centre"]), priors["log_n_sd"])
    sds: dict[str, Any] = {}
    for prior in _sd_priors():
        for name in prior.variables:
            earlier = [sds[other] for other in prior.variables if other in sds]
            sds[name] = float(prior.draw_next(generator, earlier, None))
    return Parameters(
        per_edge(priors["shape_centre"], priors["log_shape_sd"]),
        per_edge(SCALE_CENTRE_MPA, priors["log_scale_sd"]),
        crack_growth.rate_exponent(n),
        **sds,
    )


def replicate(number: int) -> dict[str, Any]:
    generator = np.random.default_rng([7, number])
    truth, layout = _from_prior(generator), balanced_layout(SUPPLIERS, SPECIMENS)
    table = hw.simulate(int(generator.integers(2**31)), layout=layout, decimals=None, **vars(truth))
    fit = hw.fit(table, seed=number, model=MODEL, draws=500, progress=False)
    ranks: dict[str, int] = {}
    scores: dict[str, float] = {}
    true_values = truth.as_draw(list(EDGE_TYPES))
    for name in ("log_scale_edge", "log_shape_edge", "rate_exponent", *SDS):
        draws = fit.idata.posterior[name].to_numpy()
        draws = draws.reshape(draws.shape[0] * draws.shape[1], -1)
        below = (draws[:: len(draws) // RANKED_DRAWS][:RANKED_DRAWS] < true_values[name]).sum(
            axis=0
        )
        labels = [f"{name}[{edge}]" for edge in EDGE_TYPES] if len(below) > 1 else [name]
        ranks |= dict(zip(labels, below.tolist(), strict=True))
        errors = (draws.mean(axis=0) - true_values[name]) / draws.std(axis=0)
        scores |= dict(zip(labels, np.ravel(errors).tolist(), strict=True))
    return {"converged": fit.converged, "ranks": ranks, "errors": scores}
