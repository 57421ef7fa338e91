"""A table and its model, with the arrays that the log density needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.classical.grouped import Groups
from hierweibull.classical.observations import (
    Observations,
    equivalent_rates,
    observations_of,
    series_rates,
)
from hierweibull.classical.summaries import SummaryLikelihood, summary_likelihood
from hierweibull.messages import Message
from hierweibull.model.model import Model
from hierweibull.model.rough_n import rough_exponent
from hierweibull.model.terms import Values
from hierweibull.physics import crack_growth
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats
from hierweibull.tables import Table

_LEAST_GAP = 1e-4


@dataclass(frozen=True)
class Inputs:
    """The per-series arrays follow the order of `table.series`."""

    table: Table
    model: Model
    # By edge type, once a fit has found it: the rate exponent at which holds become strengths.
    found_exponents: dict[str, float] | None = None

    def given(self, draws: Values) -> "Inputs":
        """With the n of these draws."""
        if self.observations.histories is None:
            return self
        edges = self.table.edge_types
        each = np.atleast_2d(self.model.rate_exponent.at(draws, {"edge_type": edges}))
        typical = np.broadcast_to(np.median(each, axis=0), len(edges))
        return replace(self, found_exponents=dict(zip(edges, typical.tolist(), strict=True)))

    @cached_property
    def rows(self) -> dict[str, np.ndarray]:
        rows = {str(name): column.to_numpy() for name, column in self.table.series.items()}
        return rows | {"stress_rate_mpa_s": series_rates(self.table)}

    @cached_property
    def dimensions(self) -> dict[str, str]:
        """By variable, for those that have one beside chain and draw."""
        own = {name: levels.dimension for name, levels in self.model.levels.items()}
        return own | {"shape": "series", "scale": "series"}

    @cached_property
    def coords(self) -> dict[str, list[str]]:
        own = {levels.dimension: levels.labels for levels in self.model.levels.values()}
        return own | {"series": self.rows["series"].tolist()}

    @cached_property
    def edge_index(self) -> NDArray[np.intp]:
        return self.model.levels["log_scale_edge"].index(self.rows)

    def of_series(self, kept: NDArray[np.bool_]) -> "Inputs":
        table = self.table.of_series(kept)
        return replace(self, table=table, model=self.model.for_rows(table.series))

    @cached_property
    def summaries(self) -> SummaryLikelihood:
        """Of the last series, which are given by their summary."""
        return summary_likelihood(self.table.summaries)

    def _then(self, of_specimens: Floats, of_summaries: Floats) -> Floats:
        return np.r_[of_specimens[~self.table.summarised], of_summaries]

    @cached_property
    def failed(self) -> Floats:
        return 1.0 - self.table.specimens["censored"].to_numpy()

    @cached_property
    def failures(self) -> Floats:
        """For a summary, the number that would say as much about the scale."""
        return self._then(self.per_series(self.failed), self.summaries.weight)

    @cached_property
    def shape_power(self) -> Floats:
        """The likelihood's power of the shape."""
        return self._then(self.failures, self.summaries.power)

    @cached_property
    def failure_sum(self) -> Floats:
        return self._then(self.per_series(self.failed * self.below_top), -self.summaries.rate)

    def hazard_moment(
        self, shape: Floats, of_depth: Callable[[Floats], Any] | None = None
    ) -> Floats:
        """By series: the sum of exp(shape × depth), times any function of the depth. What a proof
        has taken out counts against it."""

        def summed(depth: Floats, is_counted: Any = None) -> Floats:
            weight = np.exp(shape[..., self.table.series_index] * depth)
            weight = weight if is_counted is None else weight * is_counted
            return self.per_series(weight if of_depth is None else weight * of_depth(depth))

        total, limits = summed(self.below_top), self.observations.limits
        if limits is None or not limits.is_proved.any():
            return total
        gap = np.maximum(self.log_strength - self.observations.ends(self.exponent)[1], _LEAST_GAP)
        return total - summed(self.below_top - gap, limits.is_proved)

    def hazard_sum(self, shape: Floats) -> Floats:
        """`hazard_moment`; for a summary, the sum that would give the same scale."""
        total = self.hazard_moment(shape)
        total[..., self.table.summarised] = self.summaries.weight * np.exp(-self.summaries.lift)
        return total

    @cached_property
    def edge_has_failure(self) -> NDArray[np.bool_]:
        return np.bincount(self.edge_index, self.failures, len(self.coords["edge_type"])) > 0

    @cached_property
    def answerable_edges(self) -> list[str]:
        """Those with a failure, here or behind the prior."""
        prior = self.model.specification.prior
        known = zip(self.coords["edge_type"], self.edge_has_failure, strict=True)
        return [edge for edge, failed in known if failed or (prior and edge in prior.edge_types)]

    @property
    def synthetic(self) -> bool:
        prior = self.model.specification.prior
        return self.table.synthetic or (prior is not None and prior.synthetic)

    @property
    def supplier_word(self) -> str:
        """Of the data that the scatter between suppliers rests on."""
        prior = self.model.specification.prior
        if prior and "sd_supplier_scale" in prior.variables:
            return prior.supplier_word
        return self.table.supplier_word

    @cached_property
    def provenance(self) -> list[Message]:
        """What every result must say of where it comes from."""
        notes = [Message("synthetic.table")] if self.synthetic else []
        if prior := self.model.specification.prior:
            notes += [Message("prior.source", name=prior.name, source=prior.source), *prior.remarks]
        if pooled := self.model.specification.pooled:
            notes.append(Message("prior.pooled", name=pooled.name, count=len(pooled.series)))
        return notes

    @cached_property
    def is_new(self) -> NDArray[np.bool_]:
        """By series: whether it was given to this fit, and not taken over from an earlier one."""
        pooled = self.model.specification.pooled
        return ~self.table.series["series"].isin(pooled.series if pooled else []).to_numpy()

    @cached_property
    def is_added(self) -> NDArray[np.bool_]:
        """By series: whether it was added to a prior or to a first fit, at any step."""
        asked, names = self.model.specification, self.table.series["series"]
        if asked.pooled:
            return ~names.isin(asked.pooled.first).to_numpy()
        return np.full(len(names), asked.prior is not None)

    @cached_property
    def added_suppliers(self) -> list[str]:
        """Those of the added series, by name, so that the order of the tables plays no part."""
        return sorted({*self.rows["supplier"][self.is_added]}) if "supplier" in self.model else []

    @property
    def own_supplier(self) -> str | None:
        """The added one, if there is only one."""
        return self.added_suppliers[0] if len(self.added_suppliers) == 1 else None

    @cached_property
    def observations(self) -> Observations:
        """Tied series are spread over their rounding interval, since ties have no posterior."""
        strength = self.table.net.specimens["strength_mpa"].to_numpy(copy=True)
        flat = self.table.series["series"].isin(self.table.flat_series).to_numpy(bool)
        rows = np.flatnonzero(flat[self.table.series_index] & (self.failed == 1))
        series = self.table.series_index[rows]
        place = pd.Series(series).groupby(series).cumcount().to_numpy()
        spread = (place + 0.5) / self.failures[series] - 0.5
        strength[rows] += self.table.rounding_mpa[rows] * spread
        flaw = self.model.flaw
        may_be = np.ones((2 if flaw else 1, len(strength)))
        if flaw and flaw.origin:
            origin = self.table.specimens["origin"].to_numpy()
            second = origin == flaw.origin
            may_be *= [~second, second | (origin == "")]
        return observations_of(self.table, strength, may_be)

    def exponent_in(self, values: Values) -> Any:
        """The rate exponent by specimen, or one for all, as `observations` takes it."""
        if self.observations.histories is None:
            return 0.0
        edges = self.rows["edge_type"][self.table.series_index]
        return self.model.rate_exponent.at(values, {"edge_type": edges})

    @cached_property
    def exponent(self) -> Any:
        """The same at one n, for all that needs one equivalent strength of each specimen."""
        index = self.table.series_index
        if self.observations.histories is None:
            return 0.0
        if self.found_exponents:
            return np.array([self.found_exponents[e] for e in self.rows["edge_type"]])[index]
        own = self.table.has_histories[index]
        return rough_exponent(self._of_one_flaw[own], index[own], self.model)

    @cached_property
    def _of_one_flaw(self) -> Observations:
        return replace(self.observations, may_have_broken=self.observations.is_exact[None])

    @cached_property
    def log_strength(self) -> Floats:
        """Above the prestress, at the series' rate. Those between limits are spread out there."""
        observed, index = self._of_one_flaw, self.table.series_index
        reached = observed.reached(self.exponent)
        if observed.limits is None or not observed.limits.has_upper.any():
            return reached
        centre = self.model.specification.priors["shape_centre"]
        best = Groups(observed, index).best(self.exponent, shape_centre=centre)
        flaws = Flaws.one(np.exp(best.log_shape), best.log_scale)[index]
        spread = flaws.log_stress_at(observed.log_hazards(flaws, self.exponent))
        return np.where(observed.limits.has_upper, spread, reached)

    @cached_property
    def loads(self) -> list[Floats]:
        """By series: the rates or the duration that it tested. Holds count by the range of their
        equivalent rates."""
        table = self.table
        loads = list(self.rows[table.load_column][:, None])
        if not table.has_histories.any():
            return loads
        ramps, holds = equivalent_rates(table, crack_growth.n_from_rate_exponent(self.exponent))
        for series in np.flatnonzero(table.has_histories):
            own = table.series_index == series
            held = np.sort(holds[own & table.is_held])
            loads[series] = np.unique(np.r_[ramps[own & (ramps > 0)], held[:1], held[-1:]])
        return loads

    @cached_property
    def top(self) -> Floats:
        """Each series' largest log strength, or its summary's centre."""
        largest = pd.Series(self.log_strength).groupby(self.table.series_index).max().to_numpy()
        return np.r_[largest, self.summaries.centre]

    @cached_property
    def below_top(self) -> Floats:
        """Never positive, so that exp(shape × this) cannot overflow."""
        return self.log_strength - self.top[self.table.series_index]

    @cached_property
    def _membership(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        index = self.table.series_index
        order = np.argsort(index, kind="stable")
        return order, np.searchsorted(index[order], np.arange((~self.table.summarised).sum()))

    def per_series(self, values: Floats) -> Floats:
        """Sums over each series' specimens, which lie along the last axis."""
        order, starts = self._membership
        sums = np.zeros((*values.shape[:-1], len(self.table.series)))
        sums[..., : len(starts)] = np.add.reduceat(values[..., order], starts, axis=-1)
        return sums
