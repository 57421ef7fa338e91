"""The named checks of a fit."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hierweibull.engines.convergence import LEAST_ESS, MOST_R_HAT, Convergence
from hierweibull.errors import counted, listing
from hierweibull.model.inputs import DIMENSIONS, Inputs

_ENOUGH_GROUPS = 5
_MOST_SD_RATIO = 0.7
_MOST_PRIOR_SDS = 3.0
_PLAIN_NAMES = {"log_scale_edge": "the scale", "log_shape_edge": "the shape"}


@dataclass(frozen=True)
class Finding:
    """What is wrong; `edge_type` is set if it touches only that type's predictions."""

    text: str
    parameter: str | None = None
    edge_type: str | None = None


@dataclass(frozen=True)
class Check:
    name: str
    findings: list[Finding] = field(default_factory=list)
    remedy: str = ""
    # What was measured, for a check that passed.
    figures: str = ""

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def message(self) -> str:
        if self.passed:
            return self.figures
        return f"{', and '.join(finding.text for finding in self.findings[:8])}. {self.remedy}"


def _convergence(convergence: Convergence) -> Check:
    text = f"the sampler did not converge ({convergence})"
    return Check(
        "convergence",
        [] if convergence.reached else [Finding(text)],
        f"It needs R-hat up to {MOST_R_HAT}, ESS from {LEAST_ESS} and no divergence. Do not design "
        "with this fit: raise --draws and --tune, and look for tied or outlying strengths.",
        str(convergence),
    )


def few_groups(inputs: Inputs) -> Check:
    groups = {"supplier": len(inputs.table.suppliers), "series": len(inputs.table.series)}
    return Check(
        "few_groups",
        [
            Finding(f"only {counted(count, noun)}")
            for noun, count in groups.items()
            if 1 < count < _ENOUGH_GROUPS
        ],
        "The scatter between them rests largely on its prior. Test more, or set the priors in a "
        "model file.",
    )


def _against_prior(
    inputs: Inputs, draws: dict[str, np.ndarray]
) -> Iterator[tuple[Finding, float, float]]:
    """Each parameter, with its posterior sd and its shift from the prior mean in prior sds."""
    for name, prior in inputs.priors.items():
        values = np.atleast_3d(np.log(draws[name]) if name == "n" else draws[name])
        mean, sd = prior.moments()
        edges = inputs.table.edge_types if name in DIMENSIONS else [None]
        for level, edge in enumerate(edges):
            text = _PLAIN_NAMES.get(name, name) + (f" of '{edge}'" if len(edges) > 1 else "")
            own = values[..., level]
            yield Finding(text, name, edge), own.std() / sd, abs(own.mean() - mean) / sd


def _prior_checks(inputs: Inputs, draws: dict[str, np.ndarray]) -> list[Check]:
    dominated, conflicts = [], []
    for about, width, shift in _against_prior(inputs, draws):
        # An sd that follows its prior is what few_groups reports.
        if width > _MOST_SD_RATIO and about.parameter not in inputs.terms.sds:
            text = f"the prior, not the data, sets {about.text}"
            dominated.append(Finding(text, about.parameter, about.edge_type))
        if shift > _MOST_PRIOR_SDS:
            text = f"{about.text} is far outside its prior ({shift:.1f} prior sds)"
            conflicts.append(Finding(text, about.parameter, about.edge_type))
    return [
        Check(
            "prior_dominated",
            dominated,
            "More failures help a scale or shape; n needs rates that differ widely within an "
            "edge type.",
        ),
        Check(
            "prior_conflict",
            conflicts,
            "Check the data and its units; if they are right, widen the prior in a model file.",
        ),
    ]


def _no_scatter(inputs: Inputs) -> Check:
    flat = inputs.table.flat_series
    return Check(
        "no_scatter",
        [Finding(f"series {listing(flat, 5)} has no scatter, its failures being all equal")]
        * bool(flat),
        "They were spread evenly over their rounding interval. Enter them with more digits, or "
        "remove the series if they are not measurements.",
    )


def run_checks(
    inputs: Inputs, draws: dict[str, np.ndarray], convergence: Convergence
) -> list[Check]:
    return [
        _convergence(convergence),
        few_groups(inputs),
        *_prior_checks(inputs, draws),
        _no_scatter(inputs),
    ]
