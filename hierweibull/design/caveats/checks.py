"""Which failed checks touch a member, and which of them the tolerance bound meets."""

from collections.abc import Iterator, Sequence

from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.messages import Message
from hierweibull.posterior.checks.records import Check, Finding

FEW_GROUPS = "few_groups"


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
    """What is wrong with one supplier is met by that supplier's own bound."""
    return check.name == FEW_GROUPS or finding.supplier is not None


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


def unmet_checks(fitted: FittedModel, member: Member) -> list[Message]:
    """The failures that no bound meets. A two-stage fit has no bound."""
    return [
        check.failure_of(own)
        for check, own in touching(fitted, member)
        if not (fitted.knows_uncertainty and all(is_met_by_bound(check, one) for one in own))
    ]
