"""What a check says."""

from dataclasses import dataclass, field

from hierweibull.plumbing.notes import Note

NO_REMEDY = Note("remedy", "")


@dataclass(frozen=True)
class Finding:
    """What is wrong; `edge_type` is set if it touches only that type's predictions."""

    text: str
    parameter: str | None = None
    edge_type: str | None = None


@dataclass(frozen=True)
class Check:
    name: str
    findings: list[Finding] = field(default_factory=list)
    remedy: Note = NO_REMEDY
    # What was measured, for a check that passed.
    figures: str = ""

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def message(self) -> str:
        if self.passed:
            return self.figures
        seen = ", and ".join(finding.text for finding in self.findings[:8])
        return f"{seen}. {self.remedy.worded()}"
