"""Worlds that tables are drawn from: the model's own, and some that break its assumptions."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from hierweibull.api.simulation import Parameters, specimen_rows
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.tables.labels import EDGE_TYPES

TRUTH = Parameters()
SPANS_MM = (50, 100, 200, 500)
RATES_MPA_S = (0.2, 2, 20, 2)
# The second flaw population: its shape, and its hazard in 100 mm at the first one's scale.
_RARE_SHAPE, _RARE_HAZARD = 3.0, 0.03
_PIECES = 1_000_000


def balanced_layout(suppliers: int, specimens: int) -> pd.DataFrame:
    """Each supplier tests each edge type once; spans and rates rotate against the edge types."""
    return pd.DataFrame(
        {
            "series": f"S{s}-{edge}",
            "supplier": f"S{s}",
            "edge_type": edge,
            "span_mm": SPANS_MM[(e + 3 * s + s // 4) % 4],
            "stress_rate_mpa_s": RATES_MPA_S[(e + s) % 4],
            "specimens": specimens,
        }
        for s in range(suppliers)
        for e, edge in enumerate(EDGE_TYPES)
    )


def series_distributions(
    truth: Parameters, layout: pd.DataFrame, supplier: Floats, own: Floats
) -> tuple[Floats, Floats]:
    """Shape and log scale in 100 mm, from standard effects. It owes nothing to the model's code."""
    edge, rate = layout["edge_type"], layout["stress_rate_mpa_s"].to_numpy()
    shape_effect = truth.sd_supplier_shape * supplier[0] + truth.sd_series_shape * own[0]
    scale_effect = truth.sd_supplier_scale * supplier[1] + truth.sd_series_scale * own[1]
    scale = edge.map(truth.scale_mpa).to_numpy() * (rate / 2) ** truth.rate_exponent
    return edge.map(truth.shape).to_numpy() * np.exp(shape_effect), np.log(scale) + scale_effect


def _strengths(
    world: str, layout: pd.DataFrame, supplier: np.ndarray, generator: np.random.Generator
) -> Floats:
    size = (2, supplier.max() + 1)
    if world == "heavy-tailed suppliers":
        # Student's t with 3 degrees of freedom and the same sd, cut where strengths would overflow.
        effects = np.clip(generator.standard_t(3, size) / np.sqrt(3), -12, 12)
    else:
        effects = generator.standard_normal(size)
    own = generator.standard_normal((2, len(layout)))
    per_100_mm = series_distributions(TRUTH, layout, effects[:, supplier], own)
    shape, log_scale, span = np.repeat(
        [*per_100_mm, layout["span_mm"]], layout["specimens"], axis=1
    )
    # Every world keeps the weakest link: the hazard is proportional to the span.
    hazard = generator.standard_exponential(len(span)) * 100 / span
    if world == "lognormal strengths":  # with the Weibull's mean and sd of log strength
        standard = -np.euler_gamma - np.pi / np.sqrt(6) * ndtri_exp(-hazard)
        return np.exp(log_scale + standard / shape)
    strengths = np.exp(log_scale + np.log(hazard) / shape)
    if world == "second flaw population":
        rare_scale = log_scale + weibull.size_shift(_RARE_SHAPE, np.log(_RARE_HAZARD * span / 100))
        return np.minimum(strengths, weibull.draw(generator, _RARE_SHAPE, rare_scale))
    return strengths


def draw_table(world: str, layout: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    supplier = pd.factorize(layout["supplier"])[0]
    return specimen_rows(layout, _strengths(world, layout, supplier, generator))


@cache
def _new_pieces(world: str, edge: str, span_mm: float) -> Floats:
    one = {"edge_type": edge, "span_mm": span_mm, "stress_rate_mpa_s": 2.0, "specimens": 1}
    layout = pd.DataFrame(one, index=pd.RangeIndex(_PIECES))
    return np.sort(_strengths(world, layout, np.arange(_PIECES), np.random.default_rng(1)))


def true_probability(world: str, edge: str, span_mm: float, stress_mpa: float) -> float:
    """By brute force, so that it owes nothing to the design code: each piece has a new supplier."""
    return float(np.searchsorted(_new_pieces(world, edge, span_mm), stress_mpa) / _PIECES)
