"""A table and its model, with the arrays that the log density needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.model.model import Model
from hierweibull.physics.weibull import Floats
from hierweibull.tables.table import Table


@dataclass(frozen=True)
class Inputs:
    """The per-series arrays follow the order of `table.series`."""

    table: Table
    model: Model

    @cached_property
    def rows(self) -> dict[str, np.ndarray]:
        return {str(name): column.to_numpy() for name, column in self.table.series.items()}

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

    def subset(self, specimens: NDArray[np.bool_]) -> "Inputs":
        table = self.table.subset(specimens)
        return Inputs(table, self.model.for_rows(table.series))

    @cached_property
    def failed(self) -> Floats:
        return 1.0 - self.table.specimens["censored"].to_numpy()

    @cached_property
    def failures(self) -> Floats:
        return self.per_series(self.failed)

    @cached_property
    def edge_has_failure(self) -> NDArray[np.bool_]:
        return np.bincount(self.edge_index, self.failures, len(self.coords["edge_type"])) > 0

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

    @cached_property
    def _membership(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        index = self.table.series_index
        order = np.argsort(index, kind="stable")
        return order, np.searchsorted(index[order], np.arange(len(self.table.series)))

    def per_series(self, values: Floats) -> Floats:
        """Sums over each series' specimens, which lie along the last axis."""
        order, starts = self._membership
        return np.add.reduceat(values[..., order], starts, axis=-1)
