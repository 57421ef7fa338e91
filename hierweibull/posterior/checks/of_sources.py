"""The checks that no test counts twice, and no supplier."""

from hierweibull.errors import listing
from hierweibull.model.earlier.digests import among, digests_of
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.notes import Note, option
from hierweibull.posterior.checks.records import Check, Finding
from hierweibull.tables import Table, repeats


def _also_summarised(table: Table) -> list[str]:
    if table.summaries is None or not len(table):
        return []
    return among(table.of_series(~table.summarised), digests_of(table.of_series(table.summarised)))


def counted_twice(inputs: Inputs) -> Check:
    table, prior = inputs.table, inputs.model.specification.prior
    digests = set(prior.digests if prior else ())
    pairs = repeats.repeated_series(table)
    texts = [repeats.in_words(pairs)] if pairs else []
    for series, other in (
        (_also_summarised(table), "one of the summaries"),
        (among(table, digests), f"a series in the prior '{prior and prior.name}'"),
    ):
        if series:
            texts.append(
                f"series {listing(series, 3)} has the size, mean and scatter of {other}, so its "
                "tests would count twice"
            )
    remedy = (
        "The answers then look surer than they are. Give each test once. If you have extended a "
        "series, fit the whole table with the prior that you began with, or with none."
    )
    is_blind = prior is not None and not digests
    figures = "within your own tests; the prior has no digests to compare with" if is_blind else ""
    return Check("counted_twice", list(map(Finding, texts)), Note("remedy", remedy), figures)


def supplier_identity(inputs: Inputs) -> Check:
    """A prior names no supplier. That matters where one supplier is much of what it has learnt."""
    prior = inputs.model.specification.prior
    if prior is None:
        return Check("supplier_identity")
    counts, texts = prior.supplier_counts, []
    if counts[:1] == [1] and "sd_supplier_scale" not in prior.variables:
        texts.append(
            f"the prior '{prior.name}' comes from one supplier and takes your tests as the same "
            "glass, so the answers are too high if yours is weaker"
        )
    elif counts[:1] == [1] or len(counts) > 1:
        texts.append(
            f"the prior '{prior.name}' has had tests added, and cannot tell whether yours are from "
            "the same supplier, who would then count as several"
        )
    remedy = Note(
        "remedy",
        lambda: (
            "Fit the tables together, with a supplier column. If they have the same columns, the "
            f"earlier fit file itself does that too: {option('--prior', 'FIT.nc')}."
        ),
    )
    return Check("supplier_identity", list(map(Finding, texts)), remedy)
