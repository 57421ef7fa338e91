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
from hierweibull.tables import Table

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


def _estimates(inputs: Inputs) -> tuple[Floats, Floats, Floats]:
    """By series: its own log 5-percentile, the precision of its log shape, and its lean."""
    evidence = shape_evidence(inputs)
    order = np.maximum(evidence.precision, 0.1)
    # Without the weak prior that the evidence is sought under.
    log_shape = evidence.estimate + np.clip(evidence.score / order - evidence.estimate, -1, 1)
    own_scale, if_steeper = scale_evidence(inputs, log_shape + np.array([[0], [0.01]])).estimate
    # The scale's estimate falls by this much for each unit that the estimate of 1/shape rises.
    lean = (if_steeper - own_scale) * np.exp(log_shape) / 0.01
    return weibull.log_quantile(PROBABILITY, np.exp(log_shape), own_scale), order, lean


def _log_percentiles(inputs: Inputs, prior: Values) -> tuple[Floats, Floats]:
    """By series: its own estimate, and by draw those that the prior expects of such a test."""
    generator, (own, order, lean) = np.random.default_rng(0), _estimates(inputs)
    shape, log_scale = _new_series(inputs, prior, generator)
    failures = np.maximum(inputs.failures, 1)
    # The true shape over its estimate, and the specimens' mean hazard, are gamma variables.
    ratio, hazard = (generator.gamma(k, 1 / k, shape.shape) for k in (order, failures))
    estimate = log_scale + (np.log(hazard) + lean * (1 - ratio)) / shape
    return own, estimate + weibull.log_hazard_at(PROBABILITY) * ratio / shape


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
    earlier = inputs.model.specification.prior
    assert earlier
    judged = judged & np.isin(edges, earlier.edge_types) & (inputs.failures >= _LEAST_FAILURES)
    for supplier in dict.fromkeys(suppliers[judged]):
        series = judged & (suppliers == supplier)
        yield _Tested(supplier, None, series)
        if len(own := dict.fromkeys(edges[series])) > 1:
            for edge in own:
                yield _Tested(supplier, edge, series & (edges == edge), series & (edges != edge))


def _judge(own: Floats, expected: Floats, tested: list[_Tested]) -> tuple[Floats, Floats]:
    """By test and row of `own`: the strength over the usual, and the probability that any of the
    tests would be so rare."""
    found, usual = (np.array([one.statistic(rows) for one in tested]) for rows in (own, expected))
    rarest = np.sort(usual.argsort(axis=1).argsort(axis=1).min(axis=0))
    below = list(map(np.searchsorted, np.sort(usual), found))
    p = np.searchsorted(rarest, below) / len(rarest)
    return np.exp(found - np.median(usual, axis=1, keepdims=True)), p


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
    whose = Remedy("supplier").with_sole(suppliers)
    return Message("advice.weaker_than_prior", whose, Remedy("confidence", ADVISED_CONFIDENCE))


def weaker_than_prior(fit: SampledFit) -> Outcome:
    if fit.expectation is None:
        return skipped("skipped.no_expectation")
    inputs, prior, judged = fit.expectation
    if not (tested := list(_tested(inputs, judged))):
        return skipped("skipped.three_failures")
    own, expected = _log_percentiles(inputs, prior)
    ratios, p = (each[:, 0] for each in _judge(own[None], expected, tested))
    findings = [_finding(inputs, tested[i], ratios[i], p[i]) for i in np.argsort(p) if p[i] < LEVEL]
    return Outcome(findings, Message("p_value.given", p=p.min()), _advice(findings))


def would_be_weaker(fit: SampledFit, outcomes: Table) -> np.ndarray:
    """By outcome: whether the new series' supplier would fail the check for their edge type.

    `outcomes` has those series over and over, with other strengths.
    """
    is_new = fit.inputs.is_new
    count = len(outcomes.series) // int(is_new.sum())
    if fit.expectation is None:
        return np.zeros(count, dtype=bool)
    inputs, prior, judged = fit.expectation
    supplier, edge = outcomes.series[["supplier", "edge_type"]].iloc[0]
    tested = list(_tested(inputs, judged))
    is_about = [one.supplier == supplier and one.edge in (None, edge) for one in tested]
    if not any(is_about) or "supplier" not in inputs.model:
        return np.zeros(count, dtype=bool)
    own, expected = _log_percentiles(inputs, prior)
    each = np.tile(own, (count, 1))
    each[:, is_new] = _estimates(Inputs(outcomes, inputs.model))[0].reshape(count, -1)
    return _judge(each, expected, tested)[1][is_about].min(axis=0) < LEVEL
