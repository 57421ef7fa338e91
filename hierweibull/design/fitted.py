"""What a fit, joint or two-stage, hands to the design code."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from hierweibull.model.inputs import Inputs
from hierweibull.model.model import Model
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks.records import Check
from hierweibull.tables.labels import edge_key
from hierweibull.tables.table import Table

Range = tuple[float, float]


@dataclass(frozen=True)
class FittedModel:
    """`draws` has the posterior's names, with the draw on the first axis.

    For `edges_with_n` the rate term may be used away from the tested rate.
    """

    inputs: Inputs
    draws: dict[str, np.ndarray]
    edges_with_n: frozenset[str]
    checks: tuple[Check, ...] = ()
    remarks: tuple[Note, ...] = ()

    @property
    def model(self) -> Model:
        return self.inputs.model

    @property
    def table(self) -> Table:
        return self.inputs.table

    @cached_property
    def edge_of_key(self) -> dict[str, str]:
        return {edge_key(edge): edge for edge in self.inputs.coords["edge_type"]}

    @cached_property
    def edges_with_failures(self) -> list[str]:
        return list(compress(self.inputs.coords["edge_type"], self.inputs.edge_has_failure))

    @cached_property
    def spans(self) -> Range | None:
        return self.table.tested_range("span_mm")

    @cached_property
    def rates(self) -> Range | None:
        return self.table.tested_range("stress_rate_mpa_s")

    @cached_property
    def thicknesses(self) -> Range | None:
        return self.table.tested_range("thickness_mm")

    @cached_property
    def has_censoring(self) -> bool:
        return bool(self.table.specimens["censored"].any())

    def home_rate(self, edge: str) -> float | None:
        """The rate at which the fit can answer without being told n."""
        if self.rates is None:
            return None
        if edge in self.edges_with_n and (self.rates[0] < self.rates[1]):
            return self.model.specification.reference["stress_rate_mpa_s"]
        if self.rates[0] == self.rates[1]:
            return self.rates[0]
        return float(np.exp(np.log(self.inputs.rows["stress_rate_mpa_s"]).mean()))
