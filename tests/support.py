"""Hand-made fits and small helpers that tests share."""

import shutil
from pathlib import Path
from string import Formatter
from unittest import mock

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.api.simulation import Parameters
from hierweibull.engines.convergence import Convergence
from hierweibull.engines.runs import Run
from hierweibull.posterior.checks import RULE_NAMED
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.posterior.posterior import Posterior

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "inputs"
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
A = [52.4, 61.8, 66.3, 58.9, 70.2, 63.5, 47.6, 68.0]
B = [71.5, 80.3, 64.9, 77.7, 85.1, 74.0]
COMBINATIONS = """\
member,edge_type,span_mm,plies,combination,load,stress_mpa,duration_s,gamma_m
Beam,polished,3000,3,Wind,Self-weight,1.5,50y,
Fin,ground,2400,,,Gust,30,5s,
Beam,,,,Wind,Gust,6,5s,
Beam,,,3,Snow,Self-weight,1.5,50y,
Beam,,,,Snow,Snow,2.5,30d,
Beam,,,2,Accident,Self-weight,2,30d,1.1
Beam,,,,Accident,Crowd,2,3d,
"""
SDS = ("sd_supplier_scale", "sd_series_scale", "sd_supplier_shape", "sd_series_shape")
NO_EFFECTS = dict.fromkeys(SDS, 0.0)


def quick_fit(data, **options):
    return hw.fit(data, **{"seed": 1, "progress": False, **options})


def known_fit(data="synthetic-edges", model="default", **parameters):
    """A fit whose one draw is the generator's true values."""
    inputs = prepare(hw.read(data), model)
    draw = Parameters(**parameters).as_draw(inputs.table.edge_types)
    draw["n"] = 1 / draw["rate_exponent"] - 1
    for side, step in (("scale", 0.01), ("shape", -0.02)):
        draw[f"supplier_{side}"] = step * np.arange(len(inputs.table.suppliers))[None]
    model = inputs.model
    draw = {name: draw[name] for name in {**model.parameters, **model.levels}}
    draw |= {side: np.exp(model.predictor(side, draw, inputs.rows)) for side in ("shape", "scale")}
    run = Run({name: value[None] for name, value in draw.items()}, {"diverging": np.zeros((1, 1))})
    convergence = Convergence({"log_scale_edge": [1.0]}, {"log_scale_edge": [4000.0]}, 0)
    unchecked = mock.patch("hierweibull.posterior.posterior.run_checks", return_value=[])
    with unchecked, np.errstate(invalid="ignore"):
        return hw.Fit(Posterior.of_run(inputs, run, convergence, {"seed": 0}))


def checked(name, inputs):
    """One of the checks that need no draws."""
    return RULE_NAMED[name].check(SampledFit(inputs, {}, Convergence({}, {}, 0)))


def varied_table(seed=0):
    """Small, with every column, censoring, and a series and an edge type that never fail."""
    generator = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "series": f"s{i}",
            "supplier": f"maker {i % 4}",
            "edge_type": f"type {i % 3}",
            "span_mm": 50 + 30 * i,
            "stress_rate_mpa_s": 1.7**i / 10,
            "thickness_mm": 4 + 2 * (i % 5),
            "strength_mpa": 60 * generator.weibull(8),
            "censored": int(j == 0 or i in (2, 3, 5)),
        }
        for i in range(8)
        for j in range(5)
    )


def loaded_table():
    """Every kind of observation, in series with holds and in series without."""
    names = ["stress_rate_mpa_s", "strength_mpa", "held_stress_mpa", "held_s", "proof_mpa"]
    names += ["strength_from_mpa", "strength_to_mpa", "censored"]
    _ = np.nan
    ramps = [
        (3, 61.0, _, _, _, _, _, 0),
        (3, 52.0, _, _, 45, _, _, 0),
        (3, 70.0, _, _, 45, _, _, 1),
        (3, _, _, _, _, 55, 60, 0),
        (3, _, _, _, 40, 50, 65, 0),
        (3, _, _, _, _, _, 48, 0),
        (3, _, _, _, 42, _, 58, 0),
    ]
    holds = [
        (_, _, 36, 900.0, _, _, _, 0),
        (_, _, 30, 52_000.0, _, _, _, 0),
        (_, _, 30, 86_400.0, _, _, _, 1),
        (_, _, 36, 4000.0, 40, _, _, 0),
        (0.5, 57.0, 33, 3600.0, _, _, _, 0),
        (3, 66.0, 33, 3600.0, _, _, _, 1),
        (3, _, 33, 3600.0, _, 50, 60, 0),
        (3, 41.0, 45, 0.0, _, _, _, 0),
        (_, _, 45, 0.0, _, _, _, 0),
    ]
    series = [ramps + holds, ramps, holds, [row for row in holds if row[-1]] * 2, holds[:2] + ramps]
    frames = [
        pd.DataFrame(rows, columns=names).assign(
            series=f"s{i}",
            supplier=f"maker {i % 2}",
            edge_type=f"type {i // 3}",
            span_mm=80 + 40 * i,
        )
        for i, rows in enumerate(series)
    ]
    return pd.concat(frames, ignore_index=True)


def draws_of(fit, name):
    values = fit.idata.posterior[name].to_numpy()
    return values.reshape(-1, *values.shape[2:])


def fields_of(wording):
    for _, name, form, _ in Formatter().parse(wording):
        if name:
            yield name
            yield from fields_of(form)
