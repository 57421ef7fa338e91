"""What a fit, joint or two-stage, hands to the design code."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from hierweibull.messages import Message
from hierweibull.model.earlier.record import LONGEST_HOLD, EarlierFit
from hierweibull.model.inputs import Inputs
from hierweibull.model.model import Model
from hierweibull.posterior.checks.of_fit import prior_sets_second_flaw
from hierweibull.posterior.checks.records import Check
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.predictive import effective_rows
from hierweibull.tables import Table, edge_key

Range = tuple[float, float]
_Found = TypeVar("_Found")
# Rates or durations that are closer than this factor say next to nothing of n.
ANOTHER_LOAD = 1.5


def _range_of(values: np.ndarray) -> Range | None:
    return (float(values.min()), float(values.max())) if len(values) else None


def _remembered(method: Callable[..., _Found]) -> Callable[..., _Found]:
    """Each member of a long list asks the same. The answers go when the fit goes."""

    @wraps(method)
    def asked(self: Any, *given: Any) -> _Found:
        known, key = vars(self).setdefault("_known", {}), (method.__name__, *given)
        if key not in known:
            known[key] = method(self, *given)
        return known[key]

    return asked


@dataclass(frozen=True)
class FittedModel:
    """`draws` has the posterior's names, with the draw on the first axis.

    For `edges_with_n` the rate term may be used away from the tested rate.
    """

    inputs: Inputs
    draws: dict[str, np.ndarray]
    edges_with_n: frozenset[str]
    checks: tuple[Check, ...] = ()
    remarks: tuple[Message, ...] = ()
    # Whether the draws carry the uncertainty of the sds, without which there is no bound.
    knows_uncertainty: bool = True

    @classmethod
    def of(cls, posterior: Posterior) -> "FittedModel":
        own = posterior.inputs, posterior.flat_draws(), posterior.edges_with_n
        return cls(*own, tuple(posterior.checks), posterior.remarks)

    @property
    def model(self) -> Model:
        return self.inputs.model

    @property
    def table(self) -> Table:
        return self.inputs.table

    @cached_property
    def families(self) -> dict[Any, Any]:
        """What `population_of` keeps for the next member of the same glass."""
        return {}

    @cached_property
    def edge_of_key(self) -> dict[str, str]:
        return {edge_key(edge): edge for edge in self.inputs.coords["edge_type"]}

    @property
    def edges_with_failures(self) -> list[str]:
        return self.inputs.answerable_edges

    @property
    def prior(self) -> EarlierFit | None:
        return self.model.specification.prior

    @cached_property
    def before_the_tests(self) -> "FittedModel | None":
        """What the prior, or the earlier fit, expected of them."""
        asked = self.model.specification
        prior = (asked.pooled and asked.pooled.expected) or asked.prior
        if prior is None or self.table.series.empty:
            return None
        return FittedModel.of(Posterior.of_prior(prior))

    def _behind_prior(self, edge: str) -> dict[str, Any]:
        return self.prior.tested.get(edge, {}) if self.prior else {}

    def _over_all_edges(self, column: str) -> Range | None:
        values = np.hstack([self.tested(edge, column) for edge in self.edges_with_failures])
        return _range_of(values)

    @cached_property
    def spans(self) -> Range | None:
        return self._over_all_edges("span_mm")

    @property
    def holds_constant_loads(self) -> bool:
        return self.table.load_column == "duration_s"

    @cached_property
    def _by_edge(self) -> dict[str, dict[str, np.ndarray]]:
        rows, found = effective_rows(self.inputs, self.draws), {}
        for edge in self.edges_with_failures:
            own = (self.inputs.failures > 0) & (rows["edge_type"] == edge)
            found[edge] = {name: column[own] for name, column in rows.items()}
            loads = compress(self.inputs.loads, own)
            found[edge][self.table.load_column] = np.hstack([[], *loads])
        return found

    @cached_property
    def _columns(self) -> set[str]:
        return set(self.table.specimens)

    @_remembered
    def tested(self, edge: str, column: str) -> np.ndarray:
        """The column's value in each series of this edge type that has a failure, and the
        lowest, typical and highest behind the prior."""
        own = self._by_edge[edge][column] if column in self._columns else np.zeros(0)
        earlier = self._behind_prior(edge).get(column)
        return own if earlier is None else np.append(own, earlier)

    @_remembered
    def own_series(self, edge: str, supplier: str | None) -> pd.DataFrame:
        """The user's own that have a failure, of this supplier or else of any."""
        series = self.table.series[self.inputs.failures > 0]
        series = series.assign(prestress_mpa=series.get("prestress_mpa", 0.0))
        is_of_supplier = True if supplier is None else series["supplier"] == supplier
        return series[(series["edge_type"] == edge) & is_of_supplier]

    @_remembered
    def tested_range(self, edge: str, column: str) -> Range | None:
        return _range_of(self.tested(edge, column))

    @property
    def date_column(self) -> str | None:
        """If the model has a slope in time."""
        factor = self.table.time_effect
        return factor.name if factor and factor.name in self.model else None

    @cached_property
    def thicknesses(self) -> Range | None:
        return self._over_all_edges("thickness_mm")

    @cached_property
    def prestresses(self) -> Range | None:
        return self._over_all_edges("prestress_mpa")

    @property
    def has_prestress(self) -> bool:
        return self.prestresses is not None and self.prestresses[1] > 0

    @cached_property
    def prior_sets_second_flaw(self) -> bool:
        return prior_sets_second_flaw(self.inputs, self.draws)

    @cached_property
    def has_censoring(self) -> bool:
        return self.table.has_censored_ramps

    @cached_property
    def n_bands(self) -> dict[str, np.ndarray]:
        """By edge type: the 2.5, 50 and 97.5 percentiles of the fit's n."""
        n = self.model.n
        each = {edge: n.at(self.draws, {"edge_type": [edge]}) for edge in self.edges_with_n if n}
        return {edge: np.quantile(own, [0.025, 0.5, 0.975]) for edge, own in each.items()}

    @_remembered
    def longest_hold(self, edge: str) -> float:
        """In seconds, here or behind the prior; 0 if this edge type has none."""
        return max(self.table.longest_hold(edge), self._behind_prior(edge).get(LONGEST_HOLD, 0))

    def ramp_rates(self, edge: str) -> np.ndarray:
        """Those of the fit's own specimens of this edge type that were not held."""
        specimens = self.table.specimens
        is_ramp = (specimens["edge_type"] == edge) & np.isnan(self.table.loading("held"))
        return specimens["stress_rate_mpa_s"][is_ramp].unique()

    def typical_scale(self, edge: str) -> float:
        place = self.inputs.coords["edge_type"].index(edge)
        return float(np.exp(np.median(self.draws["log_scale_edge"][:, place])))

    def specimens_behind(self, edge: str) -> int:
        return int(
            self._by_edge[edge]["specimens"].sum() + self._behind_prior(edge).get("specimens", 0)
        )

    @_remembered
    def tested_load(self, edge: str) -> float | None:
        """The geometric mean of this edge type's tested rates, or durations."""
        values = self.tested(edge, self.table.load_column)
        if not len(values):
            return None
        return float(values[0] if np.ptp(values) == 0 else np.exp(np.log(values).mean()))

    def usual_load(self, edge: str) -> float | None:
        """The rate or duration for a question that gives neither."""
        if edge in self.edges_with_n and self._loads_vary:
            return self.model.specification.reference[self.table.load_column]
        return self.tested_load(edge)

    @cached_property
    def loads_vary_only_between_suppliers(self) -> bool:
        if "supplier" not in self.model or self._prior_has_n or not self._loads_vary:
            return False
        if self.table.has_histories.any():
            return False
        loads = self.table.series.groupby("supplier")[self.table.load_column]
        return bool((loads.max() < ANOTHER_LOAD * loads.min()).all())

    @cached_property
    def _loads_vary(self) -> bool:
        return self.table.varies(self.table.load_column) or self._prior_has_n

    @property
    def _prior_has_n(self) -> bool:
        return self.prior is not None and "n" in self.prior.variables
