"""Whether a tested supplier's glass is weaker, or more scattered, than the prior expects.

The statistic is the mean over its series of their own estimated log 5-percentiles, which falls for
either cause. Each of several edge types is also set against the others, which would else vouch for
it. All are compared with the same tests on new suppliers drawn from the prior.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hierweibull.defaults import ADVISED_CONFIDENCE, PROBABILITY
from hierweibull.messages import Message, Remedy
from hierweibull.model.evidence import scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import SIDES, Values
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks.records import Finding, Outcome, skipped
from hierweibull.posterior.checks.sampled import SampledFit

# The share of tables from the prior's own population that may fail it.
LEVEL = 0.065
_LEAST_FAILURES = 3


def _new_series(
    inputs: Inputs, prior: Values, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """The shape and the log scale as tested, by draw and series, with all their effects new."""
    model, rows, logs = inputs.model, inputs.rows, dict[str, Any]()
    for side in SIDES:
        own = (e for e in model.effects if e.side == side)
        logs[side] = sum(
            e.product(prior, rows) for e in own if not (side == "scale" and e.test_condition)
        )
        for group in model.all_groups:
            effects = generator.standard_normal((len(logs[side]), len(group.levels)))
            logs[side] = (
                logs[side] + group.sd(side, prior, rows) * effects[:, group.levels.index(rows)]
            )
    shape = np.exp(logs["shape"])
    return shape, logs["scale"] + model.condition_shift(prior, rows, shape)


def _log_percentiles(inputs: Inputs, prior: Values) -> tuple[Floats, Floats]:
    """By series: its own estimate, and by draw those that the prior expects of such a test."""
    generator, evidence = np.random.default_rng(0), shape_evidence(inputs)
    order = np.maximum(evidence.precision, 0.1)
    # Without the weak prior that the evidence is sought under.
    log_shape = evidence.estimate + np.clip(evidence.score / order - evidence.estimate, -1, 1)
    own_scale, if_steeper = scale_evidence(inputs, log_shape + np.array([[0], [0.01]])).estimate
    # The scale's estimate falls by this much for each unit that the estimate of 1/shape rises.
    lean = (if_steeper - own_scale) * np.exp(log_shape) / 0.01

    shape, log_scale = _new_series(inputs, prior, generator)
    failures = np.maximum(inputs.failures, 1)
    # The true shape over its estimate, and the specimens' mean hazard, are gamma variables.
    ratio, hazard = (generator.gamma(k, 1 / k, shape.shape) for k in (order, failures))
    estimate = log_scale + (np.log(hazard) + lean * (1 - ratio)) / shape
    return (
        weibull.log_quantile(PROBABILITY, np.exp(log_shape), own_scale),
        estimate + weibull.log_hazard_at(PROBABILITY) * ratio / shape,
    )


class _Tested(NamedTuple):
    """A supplier's series: all of them, or those of one edge type against the `others`."""

    supplier: str
    edge: str | None
    series: np.ndarray
    others: np.ndarray | None = None

    def statistic(self, by_series: Floats) -> Floats:
        own = by_series[:, self.series].mean(axis=1)
        return own if self.others is None else own - by_series[:, self.others].mean(axis=1)


def _tested(inputs: Inputs, judged: np.ndarray) -> Iterator[_Tested]:
    suppliers, edges = inputs.rows["supplier"], inputs.rows["edge_type"]
    for supplier in dict.fromkeys(suppliers[judged]):
        series = judged & (suppliers == supplier)
        yield _Tested(supplier, None, series)
        if len(own := dict.fromkeys(edges[series])) > 1:
            for edge in own:
                yield _Tested(supplier, edge, series & (edges == edge), series & (edges != edge))


def _judge(inputs: Inputs, prior: Values, tested: list[_Tested]) -> tuple[Floats, Floats]:
    """Each one's strength over the usual, and the probability that any of them would be so rare."""
    own, expected = _log_percentiles(inputs, prior)
    by_series = own - expected
    gaps = np.array([one.statistic(by_series) for one in tested])
    rarest = (-gaps).argsort(axis=1).argsort(axis=1).min(axis=0)
    p = (rarest < (gaps > 0).sum(axis=1)[:, None]).mean(axis=1)
    return np.exp(np.median(gaps, axis=1)), p


def _finding(inputs: Inputs, tested: _Tested, ratio: float, p: float) -> Finding:
    said = Message(
        "weaker",
        supplier=tested.supplier,
        edge=tested.edge,
        has_prestress=bool(inputs.table.prestress_mpa.any()),
        drop=1 - ratio,
        chance=p if p >= 0.001 else None,
    )
    supplier = tested.supplier if "supplier" in inputs.model else None
    return Finding(said, edge_type=tested.edge, supplier=supplier)


def _advice(findings: list[Finding]) -> Message:
    if None in (suppliers := {finding.supplier for finding in findings}):
        return Message("advice.without_prior")
    whose = Remedy("supplier", *(suppliers if len(suppliers) == 1 else ()))
    return Message("advice.weaker_than_prior", whose, Remedy("confidence", ADVISED_CONFIDENCE))


def weaker_than_prior(fit: SampledFit) -> Outcome:
    if fit.expectation is None:
        return skipped("skipped.no_expectation")
    inputs, prior, judged = fit.expectation
    earlier = inputs.model.specification.prior
    assert earlier
    judged = judged & np.isin(inputs.rows["edge_type"], earlier.edge_types)
    judged &= inputs.failures >= _LEAST_FAILURES
    if not judged.any():
        return skipped("skipped.three_failures")
    tested = list(_tested(inputs, judged))
    ratios, p = _judge(inputs, prior, tested)
    findings = [_finding(inputs, tested[i], ratios[i], p[i]) for i in np.argsort(p) if p[i] < LEVEL]
    return Outcome(findings, Message("p_value.given", p=p.min()), _advice(findings))
