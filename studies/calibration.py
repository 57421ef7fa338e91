"""Simulation-based calibration: a truth drawn from the prior ranks uniformly in its posterior."""

import math
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from hierweibull.model.specification import specify
from hierweibull.physics import crack_growth, weibull
from hierweibull.tables.labels import EDGE_TYPES
from studies.worlds import balanced_layout, series_distributions

SUPPLIERS, SPECIMENS = 6, 8
SCALE_CENTRE_MPA = 60.0
# Draws are thinned to these, which leaves them all but independent.
RANKED_DRAWS = 99
_PIECES = 20_000
SDS = ("sd_supplier_scale", "sd_series_scale", "sd_supplier_shape", "sd_series_shape")


def _from_prior(generator: np.random.Generator) -> Parameters:
    priors = specify().priors

    def per_edge(centre: float, sd: float) -> dict[str, float]:
        return {edge: generator.lognormal(math.log(centre), sd) for edge in EDGE_TYPES}

    n = 0.0
    while n <= crack_growth.SMALLEST_N:
        n = generator.lognormal(math.log(priors["n_centre"]), priors["log_n_sd"])
    sds: dict[str, Any] = {name: abs(generator.normal(0, priors[name])) for name in SDS}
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
    model = {"priors": {"scale_centre_mpa": SCALE_CENTRE_MPA}}
    fit = hw.fit(table, seed=number, model=model, draws=500, progress=False)
    ranks: dict[str, int] = {}
    true_values = truth.as_draw(list(EDGE_TYPES))
    for name in ("log_scale_edge", "log_shape_edge", "rate_exponent", *SDS):
        draws = fit.idata.posterior[name].to_numpy()
        draws = draws.reshape(draws.shape[0] * draws.shape[1], -1)
        below = (draws[:: len(draws) // RANKED_DRAWS][:RANKED_DRAWS] < true_values[name]).sum(
            axis=0
        )
        labels = [f"{name}[{edge}]" for edge in EDGE_TYPES] if len(below) > 1 else [name]
        ranks |= dict(zip(labels, below.tolist(), strict=True))
    # Averaged over truths from the prior, a right posterior gives exactly 5%.
    design = fit.design_strength()["design_strength_mpa"]
    pieces = pd.DataFrame({"edge_type": np.repeat(EDGE_TYPES, _PIECES), "stress_rate_mpa_s": 2})
    effects = generator.standard_normal((2, 2, len(pieces)))
    new = weibull.draw(generator, *series_distributions(truth, pieces, *effects))
    near = (new.reshape(len(EDGE_TYPES), -1) < design.to_numpy()[:, None]).mean(axis=1)
    return {"converged": fit.converged, "ranks": ranks, "near": near.tolist()}
