"""The priors of one fit, as numbers and in words."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hierweibull.model.specification import Specification
from hierweibull.model.terms import Terms
from hierweibull.physics.crack_growth import SMALLEST_N
from hierweibull.tables.table import Table


@dataclass(frozen=True)
class Prior:
    """Normal(centre, width), cut off below `lower`. The prior of `n` is on its logarithm."""

    centre: float
    width: float
    lower: float = -math.inf

    def moments(self) -> tuple[float, float]:
        if self.lower == -math.inf:
            return self.centre, self.width
        cut = (self.lower - self.centre) / self.width
        lift = math.exp(-(cut**2) / 2) / math.sqrt(2 * math.pi) / self.mass()
        return self.centre + self.width * lift, self.width * math.sqrt(1 + cut * lift - lift**2)

    def mass(self) -> float:
        return float(ndtr((self.centre - self.lower) / self.width))

    def __str__(self) -> str:
        if self.lower == self.centre == 0:
            return f"HalfNormal({self.width:g})"
        cut = f", above {self.lower:.3g}" if self.lower > -math.inf else ""
        return f"Normal({self.centre:.3g}, {self.width:g}){cut}"


def normal_priors(table: Table, specification: Specification, terms: Terms) -> dict[str, Prior]:
    """Every prior but the correlations', by its parameter's name in the posterior."""
    given = specification.priors
    if given["scale_centre_mpa"] == "data":
        centre = float(np.log(table.specimens["strength_mpa"]).mean())
    else:
        centre = math.log(given["scale_centre_mpa"])
    priors = {
        "log_scale_edge": Prior(centre, given["log_scale_sd"]),
        "log_shape_edge": Prior(math.log(given["shape_centre"]), given["log_shape_sd"]),
    }
    if terms.estimates_n:
        priors["n"] = Prior(math.log(given["n_centre"]), given["log_n_sd"], math.log(SMALLEST_N))
    priors |= {name: Prior(0.0, given[name], 0.0) for name in terms.sds}
    if terms.free_size:
        priors["size_exponent"] = Prior(1.0, given["size_exponent_sd"])
    if terms.thickness:
        effect = Prior(0.0, given["thickness_effect_sd"])
        priors |= {"thickness_scale": effect, "thickness_shape": effect}
    return priors


def priors_in_words(table: Table, specification: Specification, terms: Terms) -> list[str]:
    words = []
    for name, prior in normal_priors(table, specification, terms).items():
        centre = f"{math.exp(prior.centre):.4g}"
        if name == "n":
            words.append(f"log n ~ Normal(log {centre}, {prior.width:g}), n > {SMALLEST_N:g}")
        elif name.startswith("log_"):
            unit = " MPa" if name == "log_scale_edge" else ""
            words.append(f"{name} ~ Normal(log {centre}{unit}, {prior.width:g})")
        else:
            words.append(f"{name} ~ {prior}")
    if terms.correlated:
        concentration = specification.priors["correlation_concentration"]
        words.append(f"(correlation + 1)/2 ~ Beta({concentration:g}, {concentration:g})")
    return words
