"""What a prior from an earlier fit adds to the checks: its failures, and data that conflict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from hierweibull.model.evidence import scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.terms import Values
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks import weaker
from hierweibull.posterior.checks.records import Check, Finding

_LEVEL = 0.005
_LEAST_DRAWS, _MOST_DRAWS, _MOST_NUMBERS = 1000, 20_000, 500_000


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


def as_expected(inputs: Inputs) -> tuple[Inputs, np.ndarray] | None:
    """The table under the prior that judges it, with no departure, and the series to judge."""
    asked, suppliers = inputs.model.specification, inputs.rows["supplier"]
    if asked.prior:
        judged = np.ones(len(inputs.top), dtype=bool)
    elif asked.pooled and asked.pooled.expected:
        judged = ~np.isin(suppliers, suppliers[~inputs.is_new])
        asked = replace(asked, prior=asked.pooled.expected)
    else:
        return None
    asked = replace(asked, priors=asked.priors | {"departure_weight": 0})
    return (
        (Inputs(inputs.table, choose_model(inputs.table, asked)), judged) if judged.any() else None
    )


def prior_draws(inputs: Inputs, draws: Values) -> Values:
    """A parameter that the prior lacks is taken from the fit."""
    assert inputs.model.joint
    count = max(min(_MOST_DRAWS, _MOST_NUMBERS // len(inputs.top)), _LEAST_DRAWS)
    prior = inputs.model.joint.draw(np.random.default_rng(1), count)
    for name in (inputs.model.parameters.keys() - prior.keys()) & draws.keys():
        prior[name] = draws[name][np.arange(count) * len(draws[name]) // count]
    return inputs.model.completed(prior)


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
            against = "what the prior expects" if known else "all the prior's edge types"
            text = f"the {side} of '{edge}' lies far from {against}"
            yield Finding(text, f"log_{side}_edge", None if known else edge)


def against_prior(inputs: Inputs, draws: Values, conflict: Check) -> list[Check]:
    """`prior_conflict` with the series that lie far from the prior, and `weaker_than_prior`."""
    if (expected := as_expected(inputs)) is None:
        return [
            conflict,
            Check.not_run(
                weaker.NAME,
                "it needs a new supplier, and an earlier fit of several with the same terms",
            ),
        ]
    (inputs, judged), prior = expected, prior_draws(expected[0], draws)
    remedy = (
        "Check the data and its units. If they are right, the prior is of another material or "
        "treatment, so fit without it."
    )
    findings = [*_conflicts(inputs, draws, prior, judged), *conflict.findings]
    return [
        replace(conflict, findings=findings, remedy=Note("remedy", remedy)),
        weaker.weaker_than_prior(inputs, prior, judged),
    ]


def with_inherited(inputs: Inputs, checks: list[Check]) -> list[Check]:
    """The same checks, with those that failed in the fit that the prior came from."""
    earlier, by_name = inputs.model.specification.prior, {check.name: check for check in checks}
    for failure in earlier.failed_checks if earlier else ():
        own = by_name.get(failure["name"], Check(failure["name"]))
        reach = (failure.get(key) for key in ("parameter", "edge_type", "only"))
        finding = Finding("it failed in the fit that the prior came from", *reach)
        remedy = own.remedy if own.findings else Note("remedy", "Ask the prior's author.")
        by_name[own.name] = replace(own, findings=[*own.findings, finding], remedy=remedy, ran=True)
    return list(by_name.values())
