"""Worlds that tables are drawn from: the model's own, and some that break its assumptions.

They are written apart from the package's model, so that they can test it.
"""

import zlib
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from hierweibull.api.simulation import Parameters, specimen_rows
from hierweibull.physics.weibull import Floats
from hierweibull.tables import EDGE_TYPES

TRUTH = Parameters()
SPANS_MM = (50, 100, 200, 500)
RATES_MPA_S = (0.2, 2, 20, 2)
PRESTRESS_MPA = 110.0
_PIECES = 400_000


def _with_sds(supplier: float, series: float, shapes: float = 1.0, **more: dict) -> Parameters:
    return Parameters(
        sd_supplier_scale=supplier,
        sd_series_scale=series,
        sd_supplier_shape=shapes * TRUTH.sd_supplier_shape,
        sd_series_shape=shapes * TRUTH.sd_series_shape,
        **more,  # type: ignore[arg-type]
    )


# The worlds that are the model's own, with other true values. Any other has those of `TRUTH`.
TRUTHS = {
    "the model": TRUTH,
    "half the scatter": _with_sds(0.052, 0.047, 0.5),
    "wide scatter": _with_sds(0.4, 0.15),
    "wide shapes": _with_sds(0.104, 0.094, 2.0),
    "a composite": _with_sds(0.022, 0.018, shape=dict.fromkeys(EDGE_TYPES, 30.0)),
}
# A second flaw's shape, and its hazard in 100 mm at the first one's scale.
SECOND_FLAWS = {"second flaw population": (3.0, 0.03), "commoner second flaw": (3.0, 0.15)}


def generator_for(*key: str | int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])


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
    """Shape and log scale in 100 mm, from standard effects."""
    edge, rate = layout["edge_type"], layout["stress_rate_mpa_s"].to_numpy()
    shape_effect = truth.sd_supplier_shape * supplier[0] + truth.sd_series_shape * own[0]
    scale_effect = truth.sd_supplier_scale * supplier[1] + truth.sd_series_scale * own[1]
    scale = edge.map(truth.scale_mpa).to_numpy() * (rate / 2) ** truth.rate_exponent
    return edge.map(truth.shape).to_numpy() * np.exp(shape_effect), np.log(scale) + scale_effect


def _series(
    world: str, layout: pd.DataFrame, supplier: np.ndarray, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    size = (2, supplier.max() + 1)
    if world == "heavy-tailed suppliers":
        # Student's t with 3 degrees of freedom and the same sd, cut where strengths would overflow.
        effects = np.clip(generator.standard_t(3, size) / np.sqrt(3), -12, 12)
    else:
        effects = generator.standard_normal(size)
    own = generator.standard_normal((2, len(layout)))
    if world == "unequal scatter":
        own[1] *= np.where(layout["edge_type"] == "as-cut", 2.4, 0.45)
    if world == "inert plateau":
        layout = layout.assign(stress_rate_mpa_s=layout["stress_rate_mpa_s"].clip(upper=1000))
    return series_distributions(TRUTHS.get(world, TRUTH), layout, effects[:, supplier], own)


def _strengths(
    world: str, layout: pd.DataFrame, supplier: np.ndarray, generator: np.random.Generator
) -> Floats:
    per_series = (*_series(world, layout, supplier, generator), layout["span_mm"] / 100)
    shape, log_scale, length = np.repeat(per_series, layout["specimens"], axis=1)
    if world == "steep size effect":
        length = length**2
    if "test" in layout:  # the stress is triangular
        length = length / (shape * (1 - np.asarray(TRUTH.rate_exponent)) + 1)
    hazard = generator.standard_exponential(len(length)) / length
    if world == "lognormal strengths":  # with the Weibull's mean and sd of log strength
        standard = -np.euler_gamma - np.pi / np.sqrt(6) * ndtri_exp(-hazard)
        return np.exp(log_scale + standard / shape)
    strengths = np.exp(log_scale) * hazard ** (1 / shape)
    if world in SECOND_FLAWS:
        rare_shape, rare_hazard = SECOND_FLAWS[world]
        hazard = generator.standard_exponential(len(length)) / (rare_hazard * length)
        return np.minimum(strengths, np.exp(log_scale) * hazard ** (1 / rare_shape))
    if world == "damaged specimens":
        return strengths * np.where(generator.random(len(length)) < 0.1, 0.6, 1)
    if world == "toughened glass":
        toughened = np.repeat(layout["edge_type"].to_numpy() == "polished", layout["specimens"])
        return strengths + PRESTRESS_MPA * toughened
    return strengths


def draw_table(world: str, layout: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    supplier = pd.factorize(layout["supplier"])[0]
    strengths = _strengths(world, layout, supplier, generator)
    if world == "a typing error":
        strengths[generator.integers(len(strengths))] *= 10
    return specimen_rows(layout, strengths)


@lru_cache(maxsize=64)
def _new_pieces(world: str, edge: str, span_mm: float, rate: float = 2.0) -> Floats:
    one = {"edge_type": edge, "span_mm": span_mm, "stress_rate_mpa_s": rate, "specimens": 1}
    layout = pd.DataFrame(one, index=pd.RangeIndex(_PIECES))
    return np.sort(_strengths(world, layout, np.arange(_PIECES), np.random.default_rng(1)))


def true_probability(
    world: str, edge: str, span_mm: float, stress_mpa: float, rate: float = 2.0
) -> float:
    """By brute force, so that it owes nothing to the design code: each piece has a new supplier."""
    return float(np.searchsorted(_new_pieces(world, edge, span_mm, rate), stress_mpa) / _PIECES)


def risks(world: str, answers: pd.DataFrame, column: str = "design_strength_mpa") -> list[float]:
    """The true failure probability at each row's answer."""
    asked = answers[["edge_type", "span_mm", column, "stress_rate_mpa_s"]]
    return [true_probability(world, *row) for row in asked.itertuples(index=False)]
