"""What a check says."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hierweibull.messages import Message

_MOST_FINDINGS = 8
# Which answers a finding can touch, beside all. Fits and priors save these.
OTHER_LOADS, OTHER_SPANS = "loads", "spans"


@dataclass(frozen=True)
class Finding:
    """What is wrong. It touches every answer, unless `edge_type`, `only` or `supplier` narrow that.

    What is wrong with one supplier touches a new one too, which may be like it.
    """

    message: Message
    parameter: str | None = None
    edge_type: str | None = None
    only: str | None = None
    supplier: str | None = None

    def touches(self, edge: str, supplier: str | None) -> bool:
        is_another = None not in (supplier, self.supplier) and supplier != self.supplier
        return self.edge_type in (None, edge) and not is_another

    @property
    def reach(self) -> Message:
        if self.only:
            return Message(f"reach.{self.only}")
        if self.supplier is not None:
            return Message("reach.supplier", supplier=self.supplier, edge=self.edge_type)
        return Message("reach.edge" if self.edge_type else "reach.all", edge=self.edge_type)


class Outcome(NamedTuple):
    """What a check's function returns. `figures` are what it measured, or why it could not run.

    It gives its own `advice` only where that depends on the data.
    """

    findings: Sequence[Finding] = ()
    figures: Message | None = None
    advice: Message | None = None
    ran: bool = True


def p_value(value: float) -> Message:
    return Message("p_value.tiny") if value < 1e-4 else Message("p_value.given", p=value)


def skipped(why: str) -> Outcome:
    return Outcome(figures=Message(why), ran=False)


@dataclass(frozen=True)
class Check:
    name: str
    findings: Sequence[Finding] = ()
    figures: Message | None = None
    advice: Message | None = None
    ran: bool = True

    @property
    def title(self) -> Message:
        return Message(f"check.{self.name}")

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def verdict(self) -> str:
        return "skipped" if not self.ran else "passed" if self.passed else "FAILED"

    @property
    def message(self) -> Message:
        if self.passed:
            return Message("check_passed" if self.ran else "check_skipped", figures=self.figures)
        shown = self.findings[:_MOST_FINDINGS]
        seen, reach = [one.message for one in shown], dict.fromkeys(one.reach for one in shown)
        return Message("check_failed", seen=seen, reach=reach, advice=self.advice)

    def failure(self, *said: Message | None) -> Message:
        """The check's name, and then each of these as a sentence."""
        return Message(
            "failed_check.named", check=self.name, title=self.title, said=filter(None, said)
        )

    def failure_of(self, findings: Sequence[Finding]) -> Message:
        seen = Message("findings", seen=[one.message for one in findings[:_MOST_FINDINGS]])
        return self.failure(seen, self.advice)
