"""Which failed checks touch a member, and which of them the tolerance bound meets."""

from collections.abc import Iterator, Sequence

from hierweibull.defaults import ADVISED_CONFIDENCE
from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.messages import Message
from hierweibull.posterior.checks.records import Check, Finding

FEW_GROUPS, WEAKER = "few_groups", "weaker_than_prior"


def touching(fitted: FittedModel, member: Member) -> Iterator[tuple[Check, list[Finding]]]:
    ways = {None, *departures(fitted, member)}
    for check in fitted.checks:
        own = (one for one in check.findings if one.touches(member.edge_type, member.supplier))
        if findings := [one for one in own if one.only in ways]:
            yield check, findings


def failed_checks(fitted: FittedModel, member: Member) -> dict[str, Message]:
    """By name, the failed checks that touch this member."""
    return {check.name: check.failure_of(own) for check, own in touching(fitted, member)}


def is_met_by_bound(check: Check, finding: Finding) -> bool:
    """A supplier that is weaker than expected is met by its own bound."""
    return check.name == FEW_GROUPS or (check.name == WEAKER and finding.supplier is not None)


def asking_for_bound(checks: Sequence[Check], edge: str, supplier: str | None) -> list[str]:
    """The failed checks because of which this glass takes its tolerance bound, if that is lower."""
    return [
        check.name
        for check in checks
        if any(
            is_met_by_bound(check, one)
            and one.touches(edge, supplier)
            and one.supplier in (None, supplier)
            for one in check.findings
        )
    ]


def bound_confidence(
    fitted: FittedModel, member: Member, asked: float | None = None
) -> float | None:
    """That of the tolerance bound which counts for this member, if any does."""
    is_needed = asking_for_bound(fitted.checks, member.edge_type, member.supplier)
    return max(asked or 0, ADVISED_CONFIDENCE) if is_needed and fitted.knows_uncertainty else asked


def unmet_checks(fitted: FittedModel, member: Member) -> list[Message]:
    """The failures that no bound meets. A two-stage fit has no bound."""
    return [
        check.failure_of(own)
        for check, own in touching(fitted, member)
        if not (fitted.knows_uncertainty and all(is_met_by_bound(check, one) for one in own))
    ]
