"""How often a new supplier's piece fails below the characteristic strength, by three methods."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull import classical
from hierweibull.physics import crack_growth, weibull
from hierweibull.tables import EDGE_TYPES
from studies.worlds import (
    SPANS_MM,
    TRUTH,
    TRUTHS,
    balanced_layout,
    draw_table,
    generator_for,
    true_probability,
)

DRAWS = 500
# name: (span in mm, probability)
TARGETS = {"near": (100, 0.05), "far": (10 * max(SPANS_MM), 0.05), "rare": (100, 0.001)}
TRUE_N = crack_growth.n_from_rate_exponent(TRUTH.rate_exponent)


# Change this to try another prior, so that the reported tables play no part in choosing it.
SEEDS = "for the manual"


@dataclass(frozen=True)
class Scenario:
    suppliers: int
    specimens: int
    world: str = "the model"
    model: str = "default"

    @property
    def name(self) -> str:
        return f"{self.world}-{self.suppliers}x{self.specimens}-{self.model}"

    @property
    def tables(self) -> int:
        """More where a single table's risk scatters more."""
        return {19: 150, 6: 300, 3: 500}[self.suppliers] if self in TRUTH_GRID else 100

    @property
    def compares_methods(self) -> bool:
        return self in LAYOUTS


SUPPLIERS = (19, 6, 3)
TRUTH_GRID = [Scenario(suppliers, 10, world) for world in TRUTHS for suppliers in SUPPLIERS]
LAYOUTS = [*TRUTH_GRID[: len(SUPPLIERS)], Scenario(19, 5)]
WORLDS = ("lognormal strengths", "heavy-tailed suppliers")
BREAKS = [Scenario(19, 10, world) for world in WORLDS]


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


def replicate(scenario: Scenario, number: int) -> dict[str, Any]:
    world, layout = scenario.world, balanced_layout(scenario.suppliers, scenario.specimens)
    generator = generator_for(SEEDS, world, scenario.suppliers, scenario.specimens, number)
    frame = draw_table(world, layout, generator)
    fit = hw.fit(frame, seed=number, model=scenario.model, draws=DRAWS, progress=False)
    result: dict[str, Any] = {
        "converged": fit.converged,
        "joint": _scores_of_fit(world, fit, "median"),
    }
    for row in fit.design_strength(confidence=[0.75, 0.95]).itertuples():
        covers = true_probability(world, row.edge_type, 100, row.tolerance_bound_mpa) <= 0.05
        result["joint"].setdefault(f"bound {row.confidence}", []).append(covers)
    if scenario.compares_methods:
        result["two-stage"] = _scores_of_fit(world, hw.two_stage(fit.data), "estimate")
        result["pooled"] = _scores_of_pooling(world, frame)
    return result
