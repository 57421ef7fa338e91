"""The joint predictive density of specimens that share a supplier or a series."""

import math

import numpy as np
from scipy.special import logsumexp

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled.density import Density
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Prior
from hierweibull.physics.weibull import Floats

# The group's effects are nearly standard normal in the kernel's coordinates; a slightly wider
# proposal covers their tails.
_PROPOSAL_SD = 1.1
_LEAST_POINTS = 8000


class _GivenPopulation(Density):
    """The density of a group's data and own effects, with all else pinned at one draw."""

    def __init__(self, inputs: Inputs, new_supplier: bool) -> None:
        self._new_supplier = new_supplier
        super().__init__(inputs)

    def _edge_priors(self) -> tuple[Prior, Prior]:
        return Prior(0.0, 1e-7), Prior(0.0, 1e-7)

    def _hyperparameters(self) -> tuple[Floats, float]:
        block, _ = super()._hyperparameters()
        block[at.KIND] = at.FIXED
        return block, 0.0

    def _layers(self) -> list[np.ndarray]:
        pinned = self.n_edges + (0 if self._new_supplier else self.n_suppliers)
        return [free & (np.arange(len(free)) >= pinned) for free in super()._layers()]


def log_predictive_density(
    group: Inputs, fitted: Inputs, draws: dict[str, np.ndarray], seed: int
) -> tuple[float, float]:
    """log p(group | fitted data) and its Monte Carlo error, by importance sampling.

    The group is one supplier's or one series' specimens, of edge types that were fitted.
    """
    count, terms = len(draws["log_scale_edge"]), fitted.terms
    edges = [fitted.table.edge_types.index(edge) for edge in group.table.edge_types]
    centres = np.stack([draws[f"log_{side}_edge"][:, edges] for side in ("scale", "shape")], axis=1)
    known = terms.supplier and group.table.suppliers[0] in fitted.table.suppliers
    density = _GivenPopulation(group, new_supplier=not known)

    _, _, hyper_block, edge_block, _, _ = at.blocks(density.memory)
    hypers = np.tile(hyper_block[at.CENTRE], (count, 1))
    for slot, name in enumerate(at.HYPERS[:-1]):
        if name in draws and not (known and name.startswith("sd_supplier")):
            hypers[:, slot] = draws[name]
    if terms.correlated:
        hypers[:, at.CORRELATION_SERIES :] = draws["correlation_series"][:, edges]
    for row, name in enumerate(("supplier_scale", "supplier_shape")):
        if known and name in draws:
            centres[:, row] += draws[name][
                :, [fitted.table.suppliers.index(group.table.suppliers[0])]
            ]

    edge_block[at.WALL] = at.NO_WALL
    repeats = math.ceil(_LEAST_POINTS / count)
    normal = np.random.default_rng(seed).standard_normal((count, repeats, len(density.free)))
    log_weight = ((normal**2 + math.log(2 * math.pi * _PROPOSAL_SD**2)) / 2).sum(axis=-1)
    for draw, positions in enumerate(_PROPOSAL_SD * normal):
        hyper_block[at.CENTRE], edge_block[: at.WALL] = hypers[draw], centres[draw]
        log_weight[draw] += [density(position)[0] for position in positions]
    per_draw = logsumexp(np.nan_to_num(log_weight, nan=-np.inf), axis=1) - math.log(repeats)
    total = float(logsumexp(per_draw) - math.log(count))
    return total, float(np.exp(per_draw - total).std() / math.sqrt(count))
