"""What a fit, joint or two-stage, hands to the design code."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from hierweibull.model.inputs import Inputs
from hierweibull.posterior.checks import Check
from hierweibull.tables.labels import edge_key

Range = tuple[float, float]


@dataclass(frozen=True)
class Basis:
    """`draws` has the posterior's names, with the draw on the first axis.

    `determines_n` says whether the rate term may be used away from the tested rate.
    """

    inputs: Inputs
    draws: dict[str, np.ndarray]
    determines_n: bool
    checks: tuple[Check, ...] = ()
    remarks: tuple[str, ...] = ()

    @cached_property
    def edge_index(self) -> dict[str, int]:
        """By `edge_key`."""
        return {edge_key(edge): i for i, edge in enumerate(self.inputs.table.edge_types)}

    @cached_property
    def edges_with_failures(self) -> list[str]:
        return list(compress(self.inputs.table.edge_types, self.inputs.edge_has_failure))

    @cached_property
    def spans(self) -> Range | None:
        return self.inputs.table.tested_range("span_mm")

    @cached_property
    def rates(self) -> Range | None:
        return self.inputs.table.tested_range("stress_rate_mpa_s")

    @cached_property
    def thicknesses(self) -> Range | None:
        return self.inputs.table.tested_range("thickness_mm")

    @cached_property
    def has_censoring(self) -> bool:
        return bool(self.inputs.table.specimens["censored"].any())

    @cached_property
    def home_rate(self) -> float | None:
        """The rate at which the fit can answer without being told n."""
        if self.rates is None:
            return None
        if self.determines_n and (self.rates[0] < self.rates[1]):
            return self.inputs.specification.reference["stress_rate_mpa_s"]
        if self.rates[0] == self.rates[1]:
            return self.rates[0]
        return float(np.exp(np.log(self.inputs.table.series["stress_rate_mpa_s"]).mean()))
