"""What a check says."""

from dataclasses import dataclass, field

from hierweibull.plumbing.notes import Note

NO_REMEDY = Note("remedy", "")
_MOST_FINDINGS = 8
# Which answers a finding can touch, beside all.
OTHER_LOADS, OTHER_SPANS = "durations and other rates", "other spans"
# What each check looks at, for readers who do not know it by its name.
_TITLES = {
    "convergence": "Reliability of the computation",
    "few_groups": "Enough suppliers and series",
    "prior_dominated": "Enough data for each estimate",
    "prior_conflict": "Agreement with the prior",
    "no_scatter": "Scatter within each series",
    "lower_tail": "The weakest specimens",
    "outlier": "Outlying results",
    "rate_law": "Effect of the stress rate",
    "size_law": "Effect of the length",
    "equal_scatter": "Equal scatter of the edge types",
    "weaker_than_prior": "Strength against the prior",
    "supplier_identity": "Each supplier counted once",
    "counted_twice": "Each test counted once",
}


@dataclass(frozen=True)
class Finding:
    """What is wrong. It touches every answer, unless `edge_type` or `only` narrow that."""

    text: str
    parameter: str | None = None
    edge_type: str | None = None
    only: str | None = None

    @property
    def reach(self) -> str:
        return self.only or (f"edge type '{self.edge_type}'" if self.edge_type else "all answers")


@dataclass(frozen=True)
class Check:
    name: str
    findings: list[Finding] = field(default_factory=list)
    remedy: Note = NO_REMEDY
    # What was measured, for a check that passed; or why it could not run.
    figures: str = ""
    ran: bool = True

    @classmethod
    def not_run(cls, name: str, why: str) -> "Check":
        return cls(name, figures=why, ran=False)

    @property
    def title(self) -> str:
        return _TITLES.get(self.name, self.name)

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def verdict(self) -> str:
        if not self.ran:
            return "skipped"
        return "passed" if self.passed else "FAILED"

    def seen(self, findings: list[Finding]) -> str:
        return ", and ".join(finding.text for finding in findings[:_MOST_FINDINGS])

    @property
    def message(self) -> str:
        if self.passed:
            return self.figures if self.ran else f"could not run: {self.figures}"
        reach = ", ".join(dict.fromkeys(f.reach for f in self.findings[:_MOST_FINDINGS]))
        return f"{self.seen(self.findings)}. It touches {reach}. {self.remedy.worded()}"
