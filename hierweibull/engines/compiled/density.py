"""One table's log density: its terms laid out for the kernel, and the kernel's values by name."""

import ctypes
from functools import cached_property
from typing import Any

import numpy as np

from hierweibull.classical.observations import Observations
from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled import sparsity
from hierweibull.engines.compiled.cache import callbacks
from hierweibull.engines.compiled.slots import LOG_ROOT_TWO_PI, Slots, prior_struct
from hierweibull.model.evidence import shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Correlation, JointNormal, Normal, Reciprocal, SharedSds
from hierweibull.model.terms import SIDES, Effect
from hierweibull.physics.weibull import Floats
from hierweibull.tables import is_three_point

# On log scale: room for the other effects to move the limit below which a scale cannot go.
_LIMIT_MARGIN = 0.2
# Two large crossed groups fill the Cholesky factor, whose work grows as the cube of their levels.
_MOST_OPERATIONS = 1_000_000
_BLOCK = 200_000
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)


class _Side:
    """The design matrix of one side's latents, and what the kernel needs to know of each."""

    def __init__(self, inputs: Inputs, slots: Slots, side: str) -> None:
        self.inputs, self.slots, self.side = inputs, slots, side
        self.first = slots.first_latent[side]
        self.count = slots.places[side].start - self.first
        self.groups = [group for group in inputs.model.groups if side in group.sds]
        self.effects = [effect for effect in slots.latent_effects if effect.side == side]
        every = [Effect(side, group.effect(side)) for group in self.groups] + self.effects
        places, covariates = zip(*(effect.design(inputs.rows) for effect in every), strict=True)
        starts = [self._own(effect.coefficient.variable).start for effect in every]
        self.latent, self.covariate = np.transpose(places) + starts, np.transpose(covariates)
        self.columns = sparsity.columns_of_factor(self.latent, self.count)
        series = inputs.model.series
        self.series = series if series and side in series.sds else None

    def _own(self, variable: str) -> slice:
        place = self.slots.places[variable]
        return slice(place.start - self.first, place.stop - self.first)

    def _latents(self) -> dict[str, np.ndarray]:
        slots, rows = self.slots, self.inputs.rows
        each = {name: np.zeros(self.count, int) for name in ("sd_slot", "is_random", "partner")}
        each["correlation_slot"] = np.full(self.count, slots.constant(0))
        each |= {"centre": np.zeros(self.count), "lower_limit": np.full(self.count, at.NO_LIMIT)}
        each |= {name: np.zeros(self.count) for name in ("departure_weight", "departure_factor")}
        for group in self.groups:
            own = self._own(group.effect(self.side).variable)
            each["sd_slot"][own], each["is_random"][own] = (
                slots.of(group.sds[self.side][0], rows)[0],
                1,
            )
            if group.departure:
                each["departure_weight"][own] = group.departure.weight
                each["departure_factor"][own] = group.departure.factor
            if group.correlation and self.side == "scale":
                each["correlation_slot"][own] = slots.of(group.correlation, rows)[0]
                partners = np.array(slots.range(group.effect("shape").variable))
                each["partner"][own] = partners - slots.first_latent["shape"]
        for effect in self.effects:
            prior = slots.normals[effect.coefficient.variable]
            own = self._own(prior.variable)
            each["sd_slot"][own] = [slots.constant(width) for width in np.ravel(prior.width)]
            each["centre"][own] = prior.centre
        if self.side == "scale":
            prior, inputs = slots.normals["log_scale_edge"], self.inputs
            for edge in set(inputs.edge_index[~inputs.edge_has_failure[inputs.edge_index]]):
                limit = inputs.top[inputs.edge_index == edge].max() + _LIMIT_MARGIN
                standard = np.broadcast_to(
                    (limit - prior.centre) / prior.width, len(inputs.edge_has_failure)
                )
                each["lower_limit"][self._own(prior.variable)][edge] = standard[edge]
        return each

    def struct(self, first: int, **more: Floats) -> at.Struct:
        slots, rows, series = self.slots, self.inputs.rows, self.series
        sd, ratio = [*(series.sds[self.side] if series else ()), None, None][:2]
        correlation = series.correlation if series and self.side == "scale" else None
        pattern = sparsity.pattern(self.latent, self.columns)
        return at.Struct(
            at.SIDE,
            max(len(pattern["row"]), len(self.latent)),
            latents=self.count,
            width=self.latent.shape[1],
            first=first,
            first_value=self.first,
            first_series=self.first + self.count,
            latent=self.latent,
            covariate=self.covariate,
            has_series=series is not None,
            series_sd_slot=slots.of(sd, rows)[0],
            ratio_slot=slots.of(ratio, rows, absent=1),
            series_correlation_slot=slots.of(correlation, rows),
            **pattern,
            **self._latents(),
            **more,
        )

    @property
    def coordinates(self) -> int:
        return self.count + (len(self.latent) if self.series else 0)


def supports(inputs: Inputs) -> bool:
    """Whether the kernel can express this model. Any other is sampled through the graph."""
    model = inputs.model
    known = Normal | Correlation | Reciprocal | SharedSds | JointNormal
    if not all(isinstance(prior, known) for prior in model.priors):
        return False
    slots = Slots(model, len(inputs.top))
    plain_groups = all(
        len(sds) == 1 and not any(c and c.levels for c in (*sds, group.correlation))
        for group in model.groups
        for sds in group.sds.values()
    )
    return (
        plain_groups
        and all(e in slots.latent_effects for e in model.effects if e.side == "shape")
        and sparsity.operations(_Side(inputs, slots, "scale").columns) <= _MOST_OPERATIONS
    )


def _log_units(observed: Observations) -> float:
    """The kernel's densities are those of the log of a strength or of a time."""
    logs = observed.log_stress
    if observed.histories:
        logs = np.where(observed.is_ramped, logs, np.log(observed.histories.held_s))
    return float(np.sum(observed.is_exact * logs))


def _loading(observed: Observations) -> dict[str, Floats]:
    found = {name: getattr(observed, name) for name in ("log_stress", "is_exact", "is_ramped")}
    if own := observed.histories:
        found |= {name: getattr(own, name) for name in ("log_slowness", "is_held", "log_held")}
        found["log_dose"] = np.log(own.rate * own.held_s) - own.log_held
    return found | (observed.limits._asdict() if observed.limits else {})


class Density:
    """Has its own work arrays, so each chain needs one."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.slots = inputs, Slots(inputs.model, len(inputs.top))
        slots, evidence = self.slots, shape_evidence(inputs)
        shape, scale = (_Side(inputs, slots, side) for side in SIDES)
        self.size = slots.parameters + shape.coordinates + scale.coordinates
        priors, constant = prior_struct(slots)
        self._lead = priors.fields["lead"]
        fixed = sum(len(slots.range(e.coefficient.variable)) for e in slots.latent_effects)
        constant -= (self.size - slots.parameters - fixed) * LOG_ROOT_TWO_PI
        constant += inputs.summaries.constant.sum()
        self.values = np.zeros(slots.count)
        self.values[slots.parameters : slots.first_latent["shape"]] = slots.constants
        shared = {"values": self.values, "d_values": np.zeros(slots.count)}
        self.struct = at.Struct(
            at.DENSITY,
            slots.count,
            size=self.size,
            count=slots.count,
            constant=[constant - _log_units(inputs.observations)],
            priors=priors,
            data=self._data(shared),
            shape=shape.struct(
                slots.parameters, precision=evidence.precision, score=evidence.score
            ),
            scale=scale.struct(slots.parameters + shape.coordinates),
            **shared,
            function=callbacks()[0].address,
            **{"seen": 0, "skip": 0, "thin": 1, "room": 0},
        )

    def _data(self, shared: dict[str, Floats]) -> at.Struct:
        inputs, slots, rows = self.inputs, self.slots, self.inputs.rows
        index, count = inputs.table.series_index, len(inputs.top)
        others = [e for e in inputs.model.effects if e not in slots.latent_effects]
        slopes = [effect for effect in others if not effect.weakest_link]
        size = next((effect for effect in others if effect.weakest_link), None)
        order, observed, flaw = (
            np.argsort(index, kind="stable"),
            inputs.observations,
            inputs.model.flaw,
        )
        shielded = np.zeros(len(index)) + observed.shielded(observed.log_stress)
        has_histories, has_limits = inputs.table.has_histories, inputs.table.has_limits
        return at.Struct(
            at.DATA,
            max(count, len(index)),
            series=count,
            specimens=len(index),
            end=np.cumsum([0, *np.bincount(index, minlength=count)]),
            depth=inputs.below_top[order],
            failures=inputs.failures,
            failure_sum=inputs.failure_sum,
            shape_power=inputs.shape_power,
            log_sum=np.r_[np.zeros((~inputs.table.summarised).sum()), -inputs.summaries.lift],
            top=inputs.top,
            slopes=len(slopes),
            slope_slot=np.transpose([slots.of(effect.coefficient, rows) for effect in slopes]),
            slope_covariate=np.transpose([effect.design(rows)[1] for effect in slopes]),
            size_slot=slots.of(size.coefficient if size else None, rows)[0],
            log_size=size.design(rows)[1] if size else np.zeros(count),
            triangular=np.broadcast_to(is_three_point(rows) & (size is not None), count),
            rate_slot=slots.of(inputs.model.rate_exponent, rows),
            is_non_weibull=(inputs.per_series(shielded) > 0)
            | (flaw is not None)
            | has_histories
            | has_limits,
            has_histories=has_histories,
            has_limits=has_limits,
            **_loading(observed[order]),
            shielded=shielded[order],
            may_be_first=observed.may_have_broken[0, order],
            may_be_second=observed.may_have_broken[1:, order].sum(axis=0),
            ratio_slot=slots.of(flaw.ratio if flaw else None, rows, absent=1)[0],
            hazard_slot=slots.of(flaw.hazard if flaw else None, rows)[0],
            **shared,
        )

    @cached_property
    def _function(self) -> Any:
        return _CALLBACK(callbacks()[0].address)

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The log density and its gradient. The values at this position are then in `values`."""
        arrays = np.array(position, dtype=float), np.empty(self.size), np.empty(1)
        self._function(self.size, *(array.ctypes.data for array in arrays), self.struct.address)
        return float(arrays[2][0]), arrays[1]

    def start(self, seed: int | None) -> Floats:
        """Scattered as widely as the posterior, so that R-hat can tell chains that disagree."""
        position = np.random.default_rng(seed).uniform(-1, 1, self.size)
        position[: self.slots.parameters] += self._lead
        for source in self.slots.reciprocals:
            if self.slots.normals[source].lower > -np.inf:
                position[self.slots.places[source]] += 2
        return position

    def named(self, values: Floats) -> dict[str, Floats]:
        """The posterior's variables from the kernel's values by chain and draw, in their place."""
        inputs = self.inputs
        named = {
            name: values[..., place if name in inputs.dimensions else place.start]
            for name, place in self.slots.places.items()
        }
        for source, prior in self.slots.reciprocals.items():
            named[source] = prior.inverse(named[prior.variable])
        step = max(_BLOCK // len(inputs.top), 1)  # so that no second copy of the draws is made
        for chain in range(len(values)):
            for first in range(0, values.shape[1], step):
                block = {name: draws[chain, first : first + step] for name, draws in named.items()}
                shape, scale = np.exp(block["shape"], out=block["shape"]), block["scale"]
                np.exp(scale - inputs.model.condition_shift(block, inputs.rows, shape), out=scale)
        return named
