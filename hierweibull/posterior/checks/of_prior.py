"""What a prior from an earlier fit adds to the checks: its failures, and data that conflict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from hierweibull.messages import Message
from hierweibull.model.evidence import scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks.of_fit import against_own_priors
from hierweibull.posterior.checks.records import Check, Finding, Outcome
from hierweibull.posterior.checks.sampled import SampledFit

_LEVEL = 0.005
_MOST_PRIOR_SDS = 3.0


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


def _conflicts(
    inputs: Inputs, draws: Values, prior: Values, judged: np.ndarray
) -> Iterator[Finding]:
    earlier = inputs.model.specification.prior
    assert earlier
    edges = inputs.rows["edge_type"]
    is_new = ~np.isin(edges, earlier.edge_types)
    # A type that the prior lacks need only be like one of those that it has.
    likenesses = earlier.edge_types if is_new.any() else earlier.edge_types[:1]
    p = np.max([_p_values(inputs, draws, prior, np.where(is_new, e, edges)) for e in likenesses], 0)
    for side, own in zip(("shape", "scale"), p, strict=True):
        far = judged & (2 * judged.sum() * own < _LEVEL)
        for edge in dict.fromkeys(edges[far]):
            known = edge in earlier.edge_types
            said = Message("far_from_prior", side=side, edge=edge, is_known=known)
            yield Finding(said, f"log_{side}_edge", None if known else edge)


def prior_conflict(fit: SampledFit) -> Outcome:
    """Parameters that lie far from their priors, and series far from an earlier fit's."""
    findings = [
        replace(about, message=about.message.within("outside_prior", shift=shift))
        for about, _, shift in against_own_priors(fit.inputs, fit.draws)
        if shift > _MOST_PRIOR_SDS
    ]
    if fit.expectation is None:
        return Outcome(findings)
    inputs, prior, judged = fit.expectation
    findings[:0] = _conflicts(inputs, fit.draws, prior, judged)
    return Outcome(findings, advice=Message("advice.other_material"))


def with_inherited(inputs: Inputs, checks: list[Check]) -> list[Check]:
    """The same checks, with those that failed in the fit that the prior came from."""
    earlier, by_name = inputs.model.specification.prior, {check.name: check for check in checks}
    for failure in earlier.failed_checks if earlier else ():
        own = by_name.get(failure["name"], Check(failure["name"]))
        reach = (failure.get(key) for key in ("parameter", "edge_type", "only"))
        finding = Finding(Message("inherited"), *reach)
        advice = own.advice if own.findings else Message("advice.inherited")
        by_name[own.name] = replace(own, findings=[*own.findings, finding], advice=advice, ran=True)
    return list(by_name.values())
