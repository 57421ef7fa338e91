"""The baseline: the default model written the textbook way and sampled by PyMC's own NUTS.

Usage: python textbook.py TABLE.csv SEED OUT.nc. Prints its figures as JSON.
"""

import json
import sys

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

from hierweibull.plumbing.machine import allowed_cores

SDS = ("sd_supplier_scale", "sd_series_scale", "sd_supplier_shape", "sd_series_shape")
MONITORED = ["log_scale_edge", "log_shape_edge", "rate_exponent", *SDS]


def textbook_model(table):
    in_series = pd.factorize(table["series"])[0]
    series = table.groupby("series", sort=False).first()
    edge, edges = pd.factorize(series["edge_type"])
    supplier, suppliers = pd.factorize(series["supplier"])

    def effects(side, prior_sd):
        between = pm.HalfNormal(f"sd_supplier_{side}", prior_sd)
        within = pm.HalfNormal(f"sd_series_{side}", prior_sd)
        of_supplier = pm.Normal(f"z_supplier_{side}", shape=len(suppliers))
        return between * of_supplier[supplier] + within * pm.Normal(f"z_{side}", shape=len(series))

    with pm.Model() as model:
        centre = np.log(table["strength_mpa"]).mean()
        beta = pm.Normal("log_scale_edge", centre, 1, shape=len(edges))
        gamma = pm.Normal("log_shape_edge", np.log(10), 1, shape=len(edges))
        log_n = pm.TruncatedNormal("log_n", np.log(16), 1, lower=np.log(2))
        rate_exponent = pm.Deterministic("rate_exponent", 1 / (pm.math.exp(log_n) + 1))
        shape = pm.math.exp(gamma[edge] + effects("shape", 0.5))
        scale = pm.math.exp(
            beta[edge]
            + effects("scale", 0.25)
            + rate_exponent * np.log(series["stress_rate_mpa_s"].to_numpy() / 2)
            + np.log(100 / series["span_mm"].to_numpy()) / shape
        )
        pm.Weibull("strength", shape[in_series], scale[in_series], observed=table["strength_mpa"])
    return model


if __name__ == "__main__":
    path, seed, output = sys.argv[1:]
    with textbook_model(pd.read_csv(path)):
        trace = pm.sample(
            chains=4,
            cores=min(4, allowed_cores()),
            nuts_sampler="pymc",
            random_seed=int(seed),
            progressbar=False,
        )
    trace.to_netcdf(output)
    ess = az.ess(trace, var_names=MONITORED, method="bulk")
    figures = {
        "sampling_s": float(trace.posterior.attrs["sampling_time"]),
        "ess": min(float(ess[name].min()) for name in MONITORED),
        "divergences": int(trace.sample_stats["diverging"].sum()),
    }
    print(json.dumps(figures))
