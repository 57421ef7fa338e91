"""The checks that no test counts twice, and no supplier."""

from hierweibull.messages import Message
from hierweibull.model.earlier.digests import among, digests_of
from hierweibull.posterior.checks.records import Finding, Outcome
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.tables import Table, repeats


def _also_summarised(table: Table) -> list[str]:
    if table.summaries is None or not len(table):
        return []
    return among(table.of_series(~table.summarised), digests_of(table.of_series(table.summarised)))


def counted_twice(fit: SampledFit) -> Outcome:
    table, prior = fit.inputs.table, fit.inputs.model.specification.prior
    digests = set(prior.digests if prior else ())
    pairs = repeats.repeated_series(table)
    said = [repeats.as_message(pairs)] if pairs else []
    for series, name in (
        (_also_summarised(table), None),
        (among(table, digests), prior and prior.name),
    ):
        said += [Message("like_another", series=series, prior=name)] if series else []
    is_blind = prior is not None and not digests
    return Outcome(list(map(Finding, said)), Message("no_digests") if is_blind else None)


def supplier_identity(fit: SampledFit) -> Outcome:
    """A prior names no supplier. That matters where one supplier is much of what it has learnt."""
    prior = fit.inputs.model.specification.prior
    assert prior
    counts = prior.supplier_counts
    if counts[:1] == [1] and "sd_supplier_scale" not in prior.variables:
        return Outcome([Finding(Message("identity.one_supplier", prior=prior.name))])
    if counts[:1] == [1] or len(counts) > 1:
        return Outcome([Finding(Message("identity.added_to", prior=prior.name))])
    return Outcome()
