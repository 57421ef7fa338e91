"""The named checks of a fit. `RULES` is the one list of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hierweibull.defaults import ADVISED_CONFIDENCE, LITERATURE
from hierweibull.messages import Message, Remedy
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.resources import with_variants
from hierweibull.posterior.checks import (
    of_fit,
    of_prior,
    of_series,
    of_sources,
    of_specimens,
    of_time,
)
from hierweibull.posterior.checks.records import OTHER_LOADS, OTHER_SPANS, Check, Outcome, skipped
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.posterior.checks.weaker import weaker_than_prior


class Need(NamedTuple):
    """Without it a check is skipped, `because` of this. With no such code it is not even listed."""

    is_met: Callable[[Inputs], object]
    because: str = ""


def _has_several_sources(inputs: Inputs) -> object:
    table = inputs.table
    return inputs.model.specification.prior or len(table.sources) > 1 or table.summaries is not None


TESTS = Need(lambda inputs: len(inputs.table.series), "skipped.no_tests")
SPECIMENS = Need(lambda inputs: len(inputs.table), "skipped.no_specimens")
PRIOR = Need(lambda inputs: inputs.model.specification.prior)
EARLIER_FIT = Need(lambda inputs: PRIOR.is_met(inputs) or inputs.model.specification.pooled)
HOLDS = Need(lambda inputs: inputs.table.is_held.any())
DATES = Need(lambda inputs: np.isfinite(inputs.table.days(inputs.table.series)).any())
SEVERAL_SOURCES = Need(_has_several_sources)


def _on_top(inputs: Inputs, remedy: Remedy) -> Remedy:
    """A model that is advised keeps the variants that were the remedy for something else."""
    if remedy.option != "model":
        return remedy
    return Remedy("model", with_variants(inputs.model.specification.name, *remedy.given))


class Rule(NamedTuple):
    """A check is called after its function. Its wordings are check.NAME and advice.NAME."""

    run: Callable[[SampledFit], Outcome]
    needs: Need = TESTS
    # Which answers its findings touch, if not all.
    touches: str | None = None
    remedies: tuple[Remedy, ...] = ()
    # Further ones, which its advice does without for another material.
    for_glass: tuple[Remedy, ...] = ()

    @property
    def name(self) -> str:
        return self.run.__name__

    def is_listed(self, inputs: Inputs) -> bool:
        return bool(self.needs.because or (TESTS.is_met(inputs) and self.needs.is_met(inputs)))

    def check(self, fit: SampledFit) -> Check:
        unmet = [need for need in (TESTS, self.needs) if not need.is_met(fit.inputs)]
        found = skipped(unmet[0].because) if unmet else self.run(fit)
        findings = [replace(finding, only=self.touches) for finding in found.findings]
        has_prior = bool(PRIOR.is_met(fit.inputs))
        remedies = [_on_top(fit.inputs, remedy) for remedy in self.remedies]
        remedies += self.for_glass if fit.inputs.table.may_be_glass else ()
        advice = found.advice or Message(f"advice.{self.name}", *remedies, has_prior=has_prior)
        return Check(self.name, findings, found.figures, advice if findings else None, found.ran)


_BOUND = Remedy("confidence", ADVISED_CONFIDENCE)
RULES = (
    Rule(of_fit.convergence, remedies=(Remedy("draws"),)),
    Rule(of_fit.few_groups, remedies=(_BOUND,), for_glass=(Remedy("prior", LITERATURE),)),
    Rule(of_fit.prior_dominated),
    Rule(of_prior.prior_conflict),
    Rule(of_fit.no_scatter, SPECIMENS),
    Rule(of_specimens.lower_tail, SPECIMENS, remedies=(Remedy("model", "two-flaws"),)),
    Rule(of_specimens.outlier),
    Rule(
        of_series.rate_law, TESTS, OTHER_LOADS, (Remedy("model", "n-per-edge"),), (Remedy("n", 16),)
    ),
    Rule(of_series.duration_law, HOLDS, OTHER_LOADS),
    Rule(of_series.size_law, TESTS, OTHER_SPANS, (Remedy("model", "free-size"),)),
    Rule(of_series.equal_scatter, remedies=(Remedy("model", "scatter-per-edge"),)),
    Rule(of_time.drift, DATES),
    Rule(weaker_than_prior, EARLIER_FIT),
    Rule(of_sources.supplier_identity, PRIOR, remedies=(Remedy("prior"),)),
    Rule(of_sources.counted_twice, SEVERAL_SOURCES),
)
RULE_NAMED = {rule.name: rule for rule in RULES}


def run_checks(fit: SampledFit, saved: Sequence[Check] = ()) -> list[Check]:
    """All the checks. Those that were `saved` stay as they are."""
    kept = {check.name: check for check in saved}
    names = [rule.name for rule in RULES if rule.is_listed(fit.inputs)]
    if not (lacking := [name for name in names if name not in kept]):
        return list(saved)
    fresh = [RULE_NAMED[name].check(fit) for name in lacking]
    checks = {check.name: check for check in of_prior.with_inherited(fit.inputs, fresh)} | kept
    return [checks[name] for name in dict.fromkeys([*names, *checks])]
