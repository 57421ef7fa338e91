"""A table and a specification as the arrays that the log density needs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.model.priors import Prior, normal_priors
from hierweibull.model.specification import Specification
from hierweibull.model.terms import Terms
from hierweibull.physics.weibull import Floats
from hierweibull.tables.table import Table

# The dimension of each variable in the posterior that has one.
DIMENSIONS = {
    "log_scale_edge": "edge_type",
    "log_shape_edge": "edge_type",
    "correlation_series": "edge_type",
    "supplier_scale": "supplier",
    "supplier_shape": "supplier",
    "scale": "series",
    "shape": "series",
}


@dataclass(frozen=True)
class Covariates:
    """Logs of conditions over their reference values; zero where the model has no such term."""

    log_size: Any
    log_rate: Any
    log_thickness: Any


def covariates(
    terms: Terms, reference: dict[str, float], span: Any, rate: Any, thickness: Any
) -> Covariates:
    def log_ratio(used: bool, value: Any, name: str) -> Any:
        value = np.asarray(value, dtype=float)
        return np.log(value / reference[name]) if used else np.zeros_like(value)

    return Covariates(
        log_ratio(terms.length, span, "span_mm") + log_ratio(terms.area, thickness, "thickness_mm"),
        log_ratio(terms.rate, rate, "stress_rate_mpa_s"),
        log_ratio(terms.thickness, thickness, "thickness_mm"),
    )


@dataclass(frozen=True)
class Inputs:
    """The per-series arrays follow the order of `table.series`."""

    table: Table
    specification: Specification
    terms: Terms

    @cached_property
    def priors(self) -> dict[str, Prior]:
        return normal_priors(self.table, self.specification, self.terms)

    @cached_property
    def coords(self) -> dict[str, list[str]]:
        coords = {
            "edge_type": self.table.edge_types,
            "series": self.table.series["series"].tolist(),
        }
        return coords | ({"supplier": self.table.suppliers} if self.terms.supplier else {})

    @cached_property
    def edge_index(self) -> NDArray[np.intp]:
        return pd.Index(self.table.edge_types).get_indexer(self.table.series["edge_type"])

    @cached_property
    def supplier_index(self) -> NDArray[np.intp]:
        if not self.terms.supplier:
            return np.zeros(len(self.table.series), dtype=np.intp)
        return pd.Index(self.table.suppliers).get_indexer(self.table.series["supplier"])

    @cached_property
    def covariates(self) -> Covariates:
        series = self.table.series
        conditions = (series["span_mm"], series["stress_rate_mpa_s"], series["thickness_mm"])
        return covariates(self.terms, self.specification.reference, *conditions)

    @cached_property
    def failed(self) -> Floats:
        return 1.0 - self.table.specimens["censored"].to_numpy()

    @cached_property
    def failures(self) -> Floats:
        return self.per_series(self.failed)

    @cached_property
    def edge_has_failure(self) -> NDArray[np.bool_]:
        return np.bincount(self.edge_index, self.failures) > 0

    @cached_property
    def log_strength(self) -> Floats:
        """With tied series spread over their rounding interval: ties have no posterior."""
        strength = self.table.specimens["strength_mpa"].to_numpy(copy=True)
        flat = self.table.series["series"].isin(self.table.flat_series).to_numpy()
        rows = np.flatnonzero(flat[self.table.series_index] & (self.failed == 1))
        series = self.table.series_index[rows]
        place = pd.Series(series).groupby(series).cumcount().to_numpy()
        spread = (place + 0.5) / self.failures[series] - 0.5
        strength[rows] += self.table.rounding_mpa[rows] * spread
        return np.log(strength)

    @cached_property
    def top(self) -> Floats:
        """Each series' largest log strength."""
        return pd.Series(self.log_strength).groupby(self.table.series_index).max().to_numpy()

    @cached_property
    def below_top(self) -> Floats:
        """Never positive, so that exp(shape × this) cannot overflow."""
        return self.log_strength - self.top[self.table.series_index]

    def per_series(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.table.series_index, values), dtype=float)
