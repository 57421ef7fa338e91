"""How often a new supplier's piece fails below the design strength, by three methods."""

import math
import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull import classical
from hierweibull.design.answers import answer_all
from hierweibull.model.specification import specify
from hierweibull.physics import crack_growth, weibull
from hierweibull.tables.labels import EDGE_TYPES
from studies.worlds import SPANS_MM, TRUTH, balanced_layout, draw_table, true_probability

DRAWS = 500
# name: (span in mm, probability)
TARGETS = {"near": (100, 0.05), "far": (10 * max(SPANS_MM), 0.05), "rare": (100, 0.001)}
TRUE_N = crack_growth.n_from_rate_exponent(TRUTH.rate_exponent)


@dataclass(frozen=True)
class Scenario:
    suppliers: int
    specimens: int
    world: str = "the model"
    prior_factor: float = 1.0

    @property
    def name(self) -> str:
        return f"{self.world}-{self.suppliers}x{self.specimens}-priors-{self.prior_factor:g}"

    @property
    def compares_methods(self) -> bool:
        return self.world == "the model" and self.prior_factor == 1


LAYOUTS = [Scenario(suppliers, specimens) for suppliers in (19, 6, 3) for specimens in (20, 5)]
REWEIGHTED = [LAYOUTS[0], LAYOUTS[2]]
_SMALLEST_SD = 0.02
WORLDS = ("lognormal strengths", "second flaw population", "heavy-tailed suppliers")
BREAKS = [Scenario(19, 20, world) for world in WORLDS] + [
    Scenario(suppliers, 5, prior_factor=factor) for suppliers in (19, 3) for factor in (0.5, 2)
]


def _scores(world: str, design: Any, shapes: Any, n: Any) -> dict[str, Any]:
    """`design(span, p)` gives a strength per edge type; an estimate comes with its interval."""
    scores: dict[str, Any] = {"shape": np.asarray(shapes).tolist(), "n": n}
    for name, (span, probability) in TARGETS.items():
        strengths = zip(EDGE_TYPES, design(span, probability), strict=True)
        scores[name] = [true_probability(world, edge, span, stress) for edge, stress in strengths]
    return scores


def _scores_of_fit(world: str, fit: Any, estimate: str) -> dict[str, Any]:
    summary = fit.summary().set_index("quantity")[[estimate, "lower_95", "upper_95"]]
    return _scores(
        world,
        lambda span, p: fit.design_strength(span_mm=span, probability=p)["design_strength_mpa"],
        summary.loc["shape"],
        summary.loc["n"].tolist() if "n" in summary.index else None,
    )


def _scores_of_pooling(world: str, table: pd.DataFrame) -> dict[str, Any]:
    """One Weibull per edge type, moved by Eq. 17 from the geometric mean of its spans."""
    shapes, lines = [], []
    for edge in EDGE_TYPES:
        rows = table[table["edge_type"] == edge]
        shape, scale = classical.weibull_fit(rows["strength_mpa"])
        shapes.append([shape, *classical.intervals(rows["strength_mpa"])[:2]])
        lines.append((shape, math.log(scale), np.log(rows["span_mm"]).mean()))

    def design(span: float, p: float) -> list[float]:
        return [
            math.exp(weibull.log_quantile(p, m, u + weibull.size_shift(m, math.log(span) - tested)))
            for m, u, tested in lines
        ]

    return _scores(world, design, shapes, None)


def _fit(scenario: Scenario, number: int) -> tuple[pd.DataFrame, hw.Fit]:
    # The priors are no part of the seed, so they are compared on the same tables.
    key = [zlib.crc32(scenario.world.encode()), scenario.suppliers, scenario.specimens, number]
    layout = balanced_layout(scenario.suppliers, scenario.specimens)
    frame = draw_table(scenario.world, layout, np.random.default_rng(key))
    widths = {
        name: scenario.prior_factor * value
        for name, value in specify().priors.items()
        if name.startswith("sd_") or name.endswith("_sd")
    }
    return frame, hw.fit(frame, seed=number, model={"priors": widths}, draws=DRAWS, progress=False)


def replicate(scenario: Scenario, number: int) -> dict[str, Any]:
    frame, fit = _fit(scenario, number)
    result = {"converged": fit.converged, "joint": _scores_of_fit(scenario.world, fit, "median")}
    if scenario.compares_methods:
        result["two-stage"] = _scores_of_fit(scenario.world, hw.two_stage(fit.data), "estimate")
        result["pooled"] = _scores_of_pooling(scenario.world, frame)
    return result


def replicate_scale_free(scenario: Scenario, number: int) -> dict[str, Any]:
    """The same fit, reweighted to a prior of 1/sd on the two supplier sds.

    Under that prior a normal model's predictive quantiles are exact for every true sd, so this
    shows how much of a miscalibration is the default prior's doing.
    """
    fit = _fit(scenario, number)[1]
    fitted, weight = fit.fitted_model, np.ones(1)
    for name in ("sd_supplier_scale", "sd_supplier_shape"):
        sd, width = fitted.draws[name], fitted.model.specification.priors[name]
        weight = weight * np.exp((sd / width) ** 2 / 2) / np.maximum(sd, _SMALLEST_SD)
    steps = (np.arange(len(weight)) + 0.5) / len(weight)
    chosen = np.searchsorted(np.cumsum(weight) / weight.sum(), steps)
    fitted = replace(fitted, draws={name: values[chosen] for name, values in fitted.draws.items()})

    def design(span: float, p: float) -> pd.Series:
        return answer_all(fitted, None, span_mm=span, probability=p)["design_strength_mpa"]

    return {"converged": fit.converged, "joint": _scores(scenario.world, design, [], None)}
