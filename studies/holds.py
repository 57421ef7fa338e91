"""Tests under load: the risk for 50 years, and how often `duration_law` fails.

The specimens are drawn here, apart from the package's own record of observations.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.defaults import LITERATURE
from hierweibull.physics.weibull import Floats
from studies.pages import markdown, percent
from studies.runner import Results, Study
from studies.worlds import generator_for

_LIMIT_S, _LIFE_S, _RATE = 14 * 86_400.0, 50 * 365.25 * 86_400, 2.0
_PIECES = 200_000
# The second truth is unlike the prior, and these rightly say so.
_BY_DESIGN = ("weaker_than_prior", "prior_conflict")


class Truth(NamedTuple):
    """The sds are between suppliers and then between series, on log scale and on log shape."""

    n: float
    shape: float
    scale_mpa: float
    sds: tuple[tuple[float, float], tuple[float, float]]

    def stress_for(self, seconds: float) -> float:
        """At which a piece with the typical scale breaks after that time."""
        return (self.scale_mpa ** (self.n + 1) / (_RATE * (self.n + 1) * seconds)) ** (1 / self.n)


TRUTHS = {
    "n = 16, shape 8": Truth(16, 8, 77, ((0.1, 0.25), (0.09, 0.12))),
    "n = 28, shape 14": Truth(28, 14, 62, ((0.05, 0.12), (0.05, 0.06))),
}


@dataclass(frozen=True)
class Programme:
    """For each batch: how many are ramped at each rate, and held for each typical life."""

    ramps: tuple[tuple[float, int], ...] = ((_RATE, 20),)
    holds: tuple[tuple[float, int], ...] = ((_LIMIT_S, 25),)
    suppliers: int = 1
    prior: str | None = None
    ramps_survivors: bool = False


_THREE = ((600.0, 15), (3e4, 15), (_LIMIT_S, 15))
ONE_STRESS, THREE_STRESSES = "20 ramped, 25 held", "20 ramped, 45 held at three stresses"
PROGRAMMES = {
    ONE_STRESS: Programme(),
    "The same, with the survivors ramped": Programme(ramps_survivors=True),
    "The same, with `kinsella-2020`": Programme(prior=LITERATURE),
    THREE_STRESSES: Programme(holds=_THREE),
    "45 held at three stresses": Programme((), _THREE),
    "15 each at three rates, `same-batch`": Programme(((0.02, 15), (2, 15), (20, 15)), ()),
    "8 suppliers, two batches each of 8 ramped and 8 held": Programme(
        ((_RATE, 8),), ((_LIMIT_S, 8),), 8
    ),
}
# How the held specimens depart from the law.
BREAKS = {
    "weaker": "The held specimens are 15% weaker",
    "scattered": "The held specimens have half the shape",
    "bent": "Beyond an hour, n is only half as large",
}


def _effects(truth: Truth, level: int, generator: np.random.Generator, size: int = 1) -> Floats:
    return np.array(truth.sds[level])[:, None] * generator.standard_normal((2, size))


def batch(
    truth: Truth, programme: Programme, effects: Floats, fault: str, generator: np.random.Generator
) -> pd.DataFrame:
    scale, shape = np.array([truth.scale_mpa, truth.shape]) * np.exp(effects[:, 0])
    n, parts = truth.n, []
    for rate, count in programme.ramps:
        strength = scale * generator.weibull(shape, count) * (rate / _RATE) ** (1 / (n + 1))
        parts.append({"stress_rate_mpa_s": rate, "strength_mpa": strength, "censored": 0})
    for life, count in programme.holds:
        stress = truth.stress_for(life)
        strength = scale * generator.weibull(shape / (1 + (fault == "scattered")), count)
        damage = (strength * (0.85 if fault == "weaker" else 1)) ** (n + 1) / (_RATE * (n + 1))
        time = damage / stress**n
        time = np.where(time > 3600, np.sqrt(3600 * time), time) if fault == "bent" else time
        own = {"held_stress_mpa": stress, "held_s": np.minimum(time, _LIMIT_S)}
        left = np.where(time > _LIMIT_S, damage - stress**n * _LIMIT_S, np.nan)
        if programme.ramps_survivors:
            own |= {"strength_mpa": (_RATE * (n + 1) * left) ** (1 / (n + 1)), "censored": 0}
        parts.append({"stress_rate_mpa_s": _RATE, "censored": (time > _LIMIT_S) * 1} | own)
    return pd.concat(map(pd.DataFrame, parts)).assign(edge_type="polished", span_mm=100)


def _risk(truth: Truth, effects: Floats, stress: float) -> float:
    """That of a piece under this stress for 50 years, over all these effects."""
    strength = (_RATE * (truth.n + 1) * stress**truth.n * _LIFE_S) ** (1 / (truth.n + 1))
    hazard = (strength / (truth.scale_mpa * np.exp(effects[0]))) ** (
        truth.shape * np.exp(effects[1])
    )
    return float(-np.expm1(-hazard).mean())


def replicate(name: str, design: str, fault: str, number: int) -> dict[str, Any]:
    """One batch is the typical one, and the risk is that of its own next piece. With a prior it is
    that of the supplier's next series, and with several suppliers that of a new one."""
    truth, programme = TRUTHS[name], PROGRAMMES[design]
    generator, batches = generator_for("holds", name, design, fault, number), []
    has_scatter = programme.suppliers > 1 or bool(programme.prior)
    for supplier in range(programme.suppliers):
        own = _effects(truth, 0, generator) * has_scatter
        for series in range(1 + (programme.suppliers > 1)):
            effects = own + _effects(truth, 1, generator) * has_scatter
            table = batch(truth, programme, effects, fault, generator)
            batches.append(table.assign(supplier=f"S{supplier}", series=f"S{supplier}-{series}"))
    model = "default" if programme.holds else "same-batch"
    table = pd.concat(batches, ignore_index=True)
    fit = hw.fit(table, seed=number, model=model, prior=programme.prior, draws=500, progress=False)
    new = _effects(truth, 0, generator, _PIECES) if programme.suppliers > 1 else own
    new = new + _effects(truth, 1, generator, _PIECES) * has_scatter
    try:
        whose = "S0" if programme.prior else None
        stress = fit.design_strength("polished", duration=_LIFE_S, supplier=whose).iloc[0]
    except hw.InputError:  # the data did not determine n
        stress = None
    law = "duration_law" if programme.holds else "rate_law"
    log_n, passed = np.log(fit.idata.posterior["n"].to_numpy()), fit.checks["passed"]
    return {
        "converged": fit.converged,
        "risk": None if stress is None else _risk(truth, new, stress["design_strength_mpa"]),
        "covers": bool(0.025 < (log_n < np.log(truth.n)).mean() < 0.975),
        "sd": float(log_n.std()),
        "law": not passed[law],
        "others": not passed.drop([law, *_BY_DESIGN], errors="ignore").all(),
    }


def _cases() -> dict[str, tuple[str, str, str]]:
    sound = ((truth, design, "") for design in PROGRAMMES for truth in TRUTHS)
    designs = (ONE_STRESS, THREE_STRESSES)
    broken = ((truth, design, fault) for fault in BREAKS for design in designs for truth in TRUTHS)
    return {f"holds-{'-'.join(case)}": case for case in (*sound, *broken)}


def studies() -> dict[str, Study]:
    return {
        name: (partial(replicate, *own), 60 if own[2] else 200) for name, own in _cases().items()
    }


def sections(results: Results) -> dict[str, str]:
    sound, broken = [], []
    for name, (truth, design, fault) in _cases().items():
        own = pd.DataFrame(results[name])
        row: dict[str, Any] = {"Tests": design, "Truth": truth}
        law, risks = percent(own["law"], 0 if fault else 1), own["risk"].dropna()
        if fault:
            broken.append({"Fault": BREAKS[fault]} | row | {"Check fails": law})
            continue
        row |= {"Risk": percent(risks, 1), "Refused": len(own) - len(risks)}
        row |= {"SD of log n": f"{own['sd'].median():.2f}", "Covers n": percent(own["covers"], 0)}
        sound.append(row | {"False alarms": law, "Other alarms": percent(own["others"], 1)})
    return {"holds": markdown(pd.DataFrame(sound)), "power": markdown(pd.DataFrame(broken))}
