"""What a prior from an earlier fit adds to the checks: its failures, and data that conflict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.evidence import scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks.records import Check, Finding

_LEVEL, _DRAWS = 0.005, 1000


def _p_values(inputs: Inputs, draws: Values, prior: Values, edges: np.ndarray) -> Floats:
    """By side and series: how usual its own estimate is for a new supplier of these edge types."""
    model, log_shape = inputs.model, np.log(draws["shape"]).mean(axis=0)
    rows = inputs.rows | {"edge_type": edges}
    expected = {
        side: sum(
            e.product(prior, rows) for e in model.effects if e.side == side and not e.weakest_link
        )
        for side in ("shape", "scale")
    }
    expected["scale"] = expected["scale"] + model.size_shift(prior, rows, np.exp(log_shape))
    found = []
    for side, own in (
        ("shape", shape_evidence(inputs)),
        ("scale", scale_evidence(inputs, log_shape)),
    ):
        variance = sum(group.sd(side, prior, rows) ** 2 for group in model.all_groups)
        sd = np.sqrt(variance + 1 / np.maximum(own.precision, 1e-6))
        below = ndtr((own.estimate - expected[side]) / sd).mean(axis=0)
        found.append(2 * np.minimum(below, 1 - below))
    return np.array(found)


def _conflicts(inputs: Inputs, draws: Values, earlier: EarlierFit) -> Iterator[Finding]:
    assert inputs.model.joint
    chosen = np.arange(_DRAWS) * len(draws["shape"]) // _DRAWS
    prior = {name: draws[name][chosen] for name in inputs.model.parameters}
    prior = inputs.model.completed(
        prior | inputs.model.joint.draw(np.random.default_rng(0), _DRAWS)
    )
    edges = inputs.rows["edge_type"]
    is_new = ~np.isin(edges, earlier.edge_types)
    # A type that the prior lacks need only be like one of those that it has.
    likenesses = earlier.edge_types if is_new.any() else earlier.edge_types[:1]
    p = np.max([_p_values(inputs, draws, prior, np.where(is_new, e, edges)) for e in likenesses], 0)
    for side, own in zip(("shape", "scale"), p, strict=True):
        far = 2 * len(own) * own < _LEVEL
        for edge in dict.fromkeys(edges[far]):
            known = edge in earlier.edge_types
            against = "what the prior expects" if known else "all the prior's edge types"
            text = f"the {side} of '{edge}' lies far from {against}"
            yield Finding(text, f"log_{side}_edge", None if known else edge)


def with_prior(inputs: Inputs, draws: Values, checks: list[Check]) -> list[Check]:
    """The same checks, with what the prior adds to them."""
    earlier, by_name = inputs.model.specification.prior, {check.name: check for check in checks}
    if earlier is None:
        return checks
    if draws:
        remedy = Note(
            "remedy",
            lambda: (
                "Check the data and its units. If they are right, the prior is of another material "
                "or treatment, so fit without it."
            ),
        )
        own = by_name["prior_conflict"]
        findings = [*_conflicts(inputs, draws, earlier), *own.findings]
        by_name[own.name] = replace(own, findings=findings, remedy=remedy)
    for failure in earlier.failed_checks:
        own = by_name.get(failure["name"], Check(failure["name"]))
        reach = (failure.get(key) for key in ("parameter", "edge_type", "only"))
        finding = Finding("it failed in the fit that the prior came from", *reach)
        remedy = own.remedy if own.findings else Note("remedy", "Ask the prior's author.")
        by_name[own.name] = replace(own, findings=[*own.findings, finding], remedy=remedy, ran=True)
    return list(by_name.values())
