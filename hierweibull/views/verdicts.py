"""What `verify` returns, as people read it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.verification.results import step_table
from hierweibull.design.verification.verdicts import FAILS, HOLDS, Verdict
from hierweibull.messages import Message, Severity
from hierweibull.messages.formats import in_three_digits, in_words, utilisation_in_words
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views.tables import FormattedTable, gravest_first, remarks_by_row, show, tally

_STEP_HEADINGS = {
    "step": "Step",
    "basis": "Ours",
    "factor": "Factor",
    "strength_mpa": "MPa",
    "code_basis": "The code's",
    "code_strength_mpa": "MPa",
}
_IN_A_LIST = (
    *("member", "verdict", "utilisation", "code_utilisation", "edge_type", "span_mm"),
    *("stress_mpa", "resistance_mpa", "failed_checks"),
)


@dataclass(frozen=True)
class MemberVerdict:
    """`notes` are the gravest first."""

    verdict: Verdict
    notes: Sequence[Message]

    @property
    def name(self) -> str:
        return self.verdict.loaded.name

    @property
    def word(self) -> str:
        return self.verdict.word

    @property
    def is_good(self) -> bool:
        return self.word == HOLDS

    @property
    def utilisation(self) -> str:
        return utilisation_in_words(self.verdict.utilisation)

    @property
    def headline(self) -> str:
        name = f"{self.name}: " if self.name else ""
        return f"{name}{self.word.upper()}, utilisation {self.utilisation}"

    @property
    def reasons(self) -> Sequence[Message]:
        return self.verdict.reasons

    @property
    def beside(self) -> list[Message]:
        """What stands beside the verdict, after the reasons for an unknown one."""
        own = (n for n in self.notes if n.severity.is_basis or n.severity is Severity.FAILURE)
        return [note for note in own if note not in self.reasons]

    @property
    def remarks(self) -> list[Message]:
        """All other notes."""
        said = [*self.reasons, *self.beside]
        return [note for note in self.notes if note not in said]

    def _member(self) -> str:
        member, fitted = self.verdict.member, self.verdict.fitted
        glass = self.verdict.loaded.asked.glass
        parts = [] if member.edge_type == NO_EDGE_TYPE else [f"{member.edge_type} edge"]
        parts += [f"{member.span_mm:g} mm, {member.profile.name}"] if member.span_mm else []
        parts += [f"{member.thickness_mm:g} mm thick"] if member.thickness_mm else []
        parts += [glass] if glass else []
        parts += [f"prestress {member.prestress:g} MPa"] if member.prestress else []
        parts += [f"sd {member.prestress_sd_mpa:g} MPa"] if member.prestress_sd_mpa else []
        parts += [f"{name} {value}" for name, value in member.at.items()]
        parts += [f"n = {member.n:g}"] if member.n else []
        if "supplier" in fitted.model:
            word = fitted.inputs.supplier_word
            parts.append(f"{word} '{member.supplier}'" if member.supplier else f"new {word}")
        return ", ".join(parts) or "as tested"

    @property
    def figures(self) -> dict[str, str]:
        """By label."""
        loaded, resistance = self.verdict.loaded, self.verdict.resistance
        code = self.verdict.combination
        risk, fractile = self.verdict.failure_probability, resistance.characteristic
        is_bound = fractile.mpa < fractile.predictive_mpa
        source = "tolerance bound" if is_bound else "characteristic strength"
        lines = {
            "Member": self._member(),
            "Loads": loaded.loading.words,
            "Stress": f"{loaded.loading.stress_mpa:.6g} MPa",
            "Design resistance": f"{in_three_digits(resistance.mpa)} MPa, from a {source} of "
            f"{in_three_digits(fractile.mpa)} MPa",
            "Failure": f"probability {f'{risk:.2g}' if risk >= 1e-6 else 'under 1e-06'} under "
            "exactly these loads, not a lifetime reliability",
        }
        if code and loaded.code:
            lines["Code"] = (
                f"utilisation {utilisation_in_words(code.utilisation)} by {loaded.code.name}: "
                f"{code.stress_mpa:.6g} MPa for {in_words(code.duration_s)} against "
                f"{in_three_digits(code.resistance_mpa)} MPa"
            )
        return lines

    @property
    def loads(self) -> list[tuple[str, ...]]:
        return [
            (f"{load.stress_mpa:g}", in_words(load.duration_s), load.profile.name)
            for load in self.verdict.loaded.loading.loads
        ]

    @property
    def combinations(self) -> list[tuple[str, ...]]:
        return [
            (
                *(f"{own.stress_mpa:.6g}", in_words(own.duration_s), f"{own.k_mod:.3f}"),
                *(f"{own.resistance_mpa:.2f}", utilisation_in_words(own.utilisation)),
            )
            for own in self.verdict.loaded.combinations
        ]


class Verdicts:
    """Of the `rows` that `verify` returned."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.rows = rows
        self.members = [MemberVerdict(notes.about, gravest_first(notes)) for notes in rows["note"]]

    @property
    def worst(self) -> str:
        return next(word for word in (FAILS, UNKNOWN, HOLDS) if word in set(self.rows["verdict"]))

    @property
    def tally(self) -> str:
        return tally(self.rows["verdict"].tolist(), "member")

    @cached_property
    def steps(self) -> pd.DataFrame:
        """As `verify` gives them with `steps`."""
        return step_table([member.verdict for member in self.members])

    def steps_of(self, own: MemberVerdict) -> FormattedTable:
        shown = show(self.steps[self.steps["member"] == own.name].filter(list(_STEP_HEADINGS)))
        member, headings = own.verdict.member, [_STEP_HEADINGS[name] for name in shown.columns]
        is_shielded = member.prestress and (member.stages or member.profile is not UNIFORM)
        return replace(
            shown, headings=headings, general=[Message("shielded")] if is_shielded else []
        )

    @property
    def table(self) -> FormattedTable:
        shares = self.rows.filter(["utilisation", "code_utilisation"]).map(utilisation_in_words)
        return show(
            with_notes(self.rows.filter(_IN_A_LIST).assign(**shares), remarks_by_row(self.rows))
        )

    @property
    def loads(self) -> FormattedTable:
        return show(self.rows[["member", "supplier", "profile", "loads"]])
