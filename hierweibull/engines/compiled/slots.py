"""Where each variable of a model lies among the kernel's values, and its prior in those terms."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln

from hierweibull.engines.compiled import layout as at
from hierweibull.model.model import Model
from hierweibull.model.priors import Correlation, Normal, Reciprocal, SharedSds
from hierweibull.model.terms import SIDES, Coefficient, Effect, Rows

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Slots:
    """The values are: sampled parameters, constants, then per side its latents and its series.

    An effect with a plain normal prior is a latent, and is whitened together with the groups.
    """

    def __init__(self, model: Model, series: int) -> None:
        self.model = model
        self.normals = {p.variable: p for p in model.priors if isinstance(p, Normal)}
        self.reciprocals = {p.source: p for p in model.priors if isinstance(p, Reciprocal)}
        self.latent_effects = [effect for effect in model.effects if self._is_latent(effect)]
        derived = {e.coefficient.variable for e in self.latent_effects}
        derived |= {prior.variable for prior in self.reciprocals.values()}
        self.places: dict[str, slice] = {}
        self.count = 0
        for name in model.parameters:
            if name not in derived:
                self._place(name)
        self.sampled, self.parameters = list(self.places), self.count
        self.places |= {p.variable: self.places[source] for source, p in self.reciprocals.items()}

        fixed = [e.coefficient.fixed for e in model.effects if e.coefficient.fixed is not None]
        widths = [self.normals[e.coefficient.variable].width for e in self.latent_effects]
        self.constants = list(dict.fromkeys([0.0, 1.0, *fixed, *widths]))
        self.count += len(self.constants)
        self.first_latent: dict[str, int] = {}
        for side in SIDES:
            self.first_latent[side] = self.count
            # The groups with most levels are eliminated first, which keeps the factor sparse.
            for group in sorted(model.groups, key=lambda group: -len(group.levels)):
                if side in group.sds:
                    self._place(group.effect(side).variable)
            for effect in self.latent_effects:
                if effect.side == side:
                    self._place(effect.coefficient.variable)
            self._place(side, series)

    def _is_latent(self, effect: Effect) -> bool:
        prior = self.normals.get(effect.coefficient.variable)
        plain = prior is not None and prior.lower == -math.inf and not prior.logarithmic
        return plain and not effect.weakest_link

    def _place(self, name: str, size: int = 0) -> None:
        size = size or len(self.model.levels.get(name) or [name])
        self.places[name] = slice(self.count, self.count + size)
        self.count += size

    def constant(self, number: float) -> int:
        return self.parameters + self.constants.index(number)

    def of(
        self, coefficient: Coefficient | None, rows: Rows, absent: float = 0
    ) -> NDArray[np.intp]:
        """The coefficient's slot in each row."""
        each = np.zeros(len(rows["series"]), dtype=np.intp)
        if coefficient is None or coefficient.fixed is not None:
            return each + self.constant(absent if coefficient is None else coefficient.fixed or 0)
        levels = coefficient.levels
        return self.places[coefficient.variable].start + (levels.index(rows) if levels else each)

    def range(self, name: str) -> range:
        return range(self.places[name].start, self.places[name].stop)


def prior_struct(slots: Slots) -> tuple[at.Struct, float]:
    """With the constant part of the log prior."""
    count, constant = slots.parameters, 0.0
    each: dict[str, Any] = {name: np.zeros(count, dtype=int) for name in ("coordinate", "link")}
    each |= {name: np.zeros(count) for name in ("centre", "offset", "concentration")}
    each["width"] = np.ones(count)
    normals: list[tuple[list[int], list[float], float]] = []
    totals = [prior for prior in slots.model.priors if isinstance(prior, SharedSds)]
    each |= {
        name: np.array([getattr(t, name) for t in totals], float) for name in ("floor", "taper")
    }
    each |= {"totals": len(totals), "total_of": np.full(count, -1)}
    for prior in slots.model.priors:
        if isinstance(prior, SharedSds):
            sds = [slots.places[name].start for name in prior.variables]
            each["link"][sds], each["coordinate"][sds] = at.EXP, at.LOG_OF_ABOVE
            each["total_of"][sds] = totals.index(prior)
            constant += prior.log_constant()
            continue
        if isinstance(prior, Reciprocal):
            own = slots.places[prior.source]
            each["link"][own], each["offset"][own] = at.RECIPROCAL, prior.offset
            continue
        own, places = slots.places[prior.variable], slots.range(prior.variable)
        if isinstance(prior, Correlation):
            each["link"][own], each["concentration"][own] = at.TANH, prior.concentration
            constant -= len(places) * betaln(0.5, prior.concentration)
            continue
        normals += [([place], [1 / prior.width], prior.centre / prior.width) for place in places]
        constant -= len(places) * (LOG_ROOT_TWO_PI + math.log(prior.width * prior.mass()))
        if prior.variable in slots.sampled:
            each["link"][own] = at.EXP if prior.logarithmic else at.IDENTITY
            each["centre"][own], each["width"][own] = prior.centre, prior.width
            if prior.lower > -math.inf:
                # Softplus is a logarithm near the bound and linear beyond: the tail stays normal.
                each["coordinate"][own], each["centre"][own] = at.ABOVE, prior.lower
                each["width"][own] = 1.0 if prior.logarithmic else prior.width / 2
    columns, weights, targets = zip(*normals, strict=True)
    rows = {"start": np.cumsum([0, *map(len, columns)]), "target": np.array(targets)}
    rows |= {"column": np.concatenate(columns), "weight": np.concatenate(weights)}
    return at.Struct(
        at.PRIORS, count, parameters=count, normals=len(normals), **each, **rows
    ), constant
