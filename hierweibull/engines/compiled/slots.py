"""Where each variable of a model lies among the kernel's values, and its prior in those terms."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln

from hierweibull.engines.compiled import layout as at
from hierweibull.model.model import Model
from hierweibull.model.priors import Correlation, JointNormal, Normal, Prior, Reciprocal, SharedSds
from hierweibull.model.terms import SIDES, Coefficient, Effect, Rows

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# Above this power of such an sd its coordinate is linear; and how far up its chains start.
_BEND, _LEAD = 0.15, 5.0


class Slots:
    """The values are: sampled parameters, constants, then per side its latents and its series.

    An effect with a plain normal prior is a latent, and is whitened together with the groups.
    """

    def __init__(self, model: Model, series: int) -> None:
        self.model = model
        self.normals = model.normals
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
        widths = np.hstack(
            [self.normals[e.coefficient.variable].width for e in self.latent_effects]
        )
        self.constants = list(dict.fromkeys([0.0, 1.0, *fixed, *widths.tolist()]))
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


class _PriorLayout:
    """The fields of `at.PRIORS`, filled prior by prior, and the constant part of the log prior."""

    def __init__(self, slots: Slots) -> None:
        self.slots, self.constant, count = slots, 0.0, slots.parameters
        self.each: dict[str, Any] = {name: np.zeros(count, int) for name in ("coordinate", "link")}
        self.each |= {
            name: np.zeros(count) for name in ("centre", "offset", "concentration", "lead")
        }
        self.each |= {
            "width": np.ones(count),
            "sd_weight": np.ones(count),
            "total_of": np.full(count, -1),
        }
        self.normals: list[tuple[int, float, float]] = []
        self.joint: dict[str, Any] = {"joints": 0}
        self.totals: list[SharedSds] = []

    def _set(self, places: Any, **fields: Any) -> None:
        for name, value in fields.items():
            self.each[name][places] = value

    def coordinate(self, prior: Normal) -> None:
        if prior.variable not in self.slots.sampled:
            return
        own, link = self.slots.places[prior.variable], at.EXP if prior.logarithmic else at.IDENTITY
        self._set(own, link=link, centre=prior.centre, width=prior.width)
        if prior.lower > -math.inf:
            # Softplus is a logarithm near the bound and linear beyond: the tail stays normal.
            width = 1.0 if prior.logarithmic else prior.width / 2
            self._set(own, coordinate=at.ABOVE, centre=prior.lower, width=width)

    def _add_joint(self, prior: JointNormal) -> None:
        places = [place for name in prior.places for place in self.slots.range(name)]
        self.joint = {
            "joints": len(places),
            "joint_slot": np.array(places),
            "inverse_factor": np.linalg.inv(prior.factor),
            **vars(prior.skewed),
            **{name: np.zeros(len(places)) for name in ("score", "score_slope", "bend", "d_score")},
        }
        self.constant -= len(places) * LOG_ROOT_TWO_PI + np.log(np.diag(prior.factor)).sum()

    def add(self, prior: Prior) -> None:
        slots = self.slots
        if isinstance(prior, SharedSds):
            sds, number = [slots.places[name].start for name in prior.variables], len(self.totals)
            self._set(
                sds,
                link=at.EXP,
                coordinate=at.LOG_OF_ABOVE,
                total_of=number,
                sd_weight=prior.weights,
            )
            for place, weight in zip(sds, prior.weights, strict=True):
                if weight < 1 < len(sds):
                    # Its log has a very long tail below, where sd^weight is nearly uniform.
                    self._set(place, width=1 / weight, centre=math.log(_BEND) / weight, lead=_LEAD)
            self.totals.append(prior)
            self.constant += prior.log_constant()
        elif isinstance(prior, JointNormal):
            self._add_joint(prior)
        elif isinstance(prior, Reciprocal):
            self._set(slots.places[prior.source], link=at.RECIPROCAL, offset=prior.offset)
        elif isinstance(prior, Correlation):
            self._set(slots.places[prior.variable], link=at.TANH, concentration=prior.concentration)
            self.constant -= len(slots.range(prior.variable)) * betaln(0.5, prior.concentration)
        else:
            for place in slots.range(prior.variable):
                self.normals.append((place, prior.centre, prior.width))
                self.constant -= LOG_ROOT_TWO_PI + math.log(prior.width * prior.mass())


def prior_struct(slots: Slots) -> tuple[at.Struct, float]:
    """With the constant part of the log prior."""
    layout = _PriorLayout(slots)
    for normal in slots.normals.values():
        layout.coordinate(normal)
    for prior in slots.model.priors:
        layout.add(prior)
    places, centres, widths = np.array(layout.normals, dtype=float).reshape(-1, 3).T
    struct = at.Struct(
        at.PRIORS,
        slots.parameters,
        parameters=slots.parameters,
        normals=len(places),
        normal_slot=places.astype(int),
        normal_centre=centres,
        normal_width=widths,
        totals=len(layout.totals),
        floor=np.array([total.floor for total in layout.totals], float),
        taper=np.array([total.taper for total in layout.totals], float),
        **layout.joint,
        **layout.each,
    )
    return struct, layout.constant
