"""Why a fit cannot vouch for a member or a delivery, however well the numbers turn out."""

from collections.abc import Iterable, Iterator

from hierweibull.design.fitted import FittedModel
from hierweibull.messages import Message, Severity
from hierweibull.model.advice import literature_for

UNKNOWN = "unknown"
ONE_BATCH = "one_batch"


def has_doubt(messages: Iterable[Message]) -> bool:
    return any(message.severity is Severity.DOUBT for message in messages)


def against_fit(fitted: FittedModel, failures: Iterable[Message]) -> Iterator[Message]:
    """`failures` are the failed checks that count here."""
    if failures := list(failures):
        yield from failures
        yield Message("check_stays_failed")
    kinds = {doubt.kind for doubt in fitted.table.open_doubts}
    if kinds - {ONE_BATCH}:
        yield Message("doubted.tests")
    if ONE_BATCH in kinds:
        remedies = [r for own in fitted.table.warned if own.kind == ONE_BATCH for r in own.remedies]
        yield Message("only_one_batch", *remedies, is_split=bool(remedies))
    if fitted.prior and has_doubt(fitted.prior.remarks):
        yield Message("doubted.prior")
    if fitted.model.series is None:
        yield Message("no_scatter_known", *literature_for(fitted.table))
