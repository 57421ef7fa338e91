"""What `verify` returns, as people read it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from hierweibull.design.caveats.extrapolation import without_distance
from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.verification.loads import MIXED
from hierweibull.design.verification.results import solved_steps, step_table
from hierweibull.design.verification.verdicts import FAILS, HOLDS, Verdict
from hierweibull.messages import Message, Severity
from hierweibull.messages.formats import in_three_digits, in_words, utilisation_in_words
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views.tables import (
    FormattedTable,
    gravest_first,
    remarks_by_row,
    show,
    show_rows,
    tally,
)

_STEP_HEADINGS = {
    "step": "Step",
    "basis": "This calculation",
    "factor": "Factor",
    "strength_mpa": "MPa",
    "code_basis": "The code's",
    "code_strength_mpa": "MPa",
}
_IN_A_LIST = (
    *("member", "combination", "verdict", "utilisation", "governs", "code_utilisation"),
    *("stress_mpa", "resistance_mpa", "failure_probability", "proof_failure_probability"),
    "failed_checks",
)
_AS_READ = (
    "member",
    "combination",
    "edge_type",
    "span_mm",
    "plies",
    "supplier",
    "profile",
    "loads",
    "proof_load",
)
_OF_A_COMBINATION = (
    *("combination", "verdict", "utilisation", "governs", "code_utilisation", "plies", "gamma_m"),
    *("stress_mpa", "resistance_mpa", "failure_probability"),
)
_WORST_FIRST = (FAILS, UNKNOWN, HOLDS)


def _risk(probability: float) -> str:
    return f"{probability:.2g}" if probability >= 1e-6 else "under 1e-06"


def _for_many(notes: Iterable[Message]) -> list[Message]:
    """Without the figures that differ from row to row, so that rows can share a note."""

    def general(note: Message) -> Message:
        if note.code in ("governs.new", "governs.tested"):
            about = dict(note.values)
            supplier = about["supplier"] if note.code == "governs.tested" else None
            return Message("governs.in_list", word=about["word"], supplier=supplier)
        if note.code == "proved":
            return Message("all_proved")
        return Message("some_above_reference") if note.kind == "above_reference" else note

    return list(map(general, without_distance(notes)))


@dataclass(frozen=True)
class MemberVerdict:
    """`notes` are the gravest first."""

    verdict: Verdict
    notes: Sequence[Message]
    # Empty until they are first shown.
    solved_steps: list[dict[str, Any]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.verdict.loaded.name

    @property
    def combination(self) -> str:
        return self.verdict.loaded.combination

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
        name = ", ".join(filter(None, [self.name, self.combination]))
        return f"{name}{': ' if name else ''}{self.word.upper()}, utilisation {self.utilisation}"

    @property
    def reasons(self) -> Sequence[Message]:
        return self.verdict.reasons

    @property
    def warnings(self) -> list[Message]:
        """What speaks against the verdict, beside the reasons for an unknown one."""
        own = (note for note in self.notes if note.severity >= Severity.WARNING)
        return [note for note in own if note not in self.reasons]

    @property
    def basis(self) -> list[Message]:
        """What it rests on. The route is among the `figures`."""
        return [n for n in self.notes if n.severity is Severity.BASIS and n.kind != "route"]

    @property
    def remarks(self) -> list[Message]:
        """All other notes."""
        return [n for n in self.notes if n.severity < Severity.WARNING and not n.severity.is_basis]

    def _member(self) -> str:
        member, fitted = self.verdict.member, self.verdict.fitted
        glass = self.verdict.loaded.asked.glass
        parts = [] if member.edge_type == NO_EDGE_TYPE else [f"{member.edge_type} edge"]
        profile = member.profile.name
        profile = "several stress profiles" if profile == MIXED else profile
        parts += [f"{member.span_mm:g} mm, {profile}"] if member.span_mm else []
        parts.append("1 ply" if member.ply_count == 1 else f"{member.plies} plies")
        parts += [f"{member.thickness_mm:g} mm thick"] if member.thickness_mm else []
        parts += [glass] if glass else []
        parts += [f"prestress {member.prestress:g} MPa"] if member.prestress else []
        parts += [f"sd {member.prestress_sd_mpa:g} MPa"] if member.prestress_sd_mpa else []
        parts += [f"{name} {value}" for name, value in member.at.items()]
        parts += [f"n = {member.n:g}"] if member.n else []
        if proof := member.proof:
            parts.append(f"proved at {proof.stress_mpa:g} MPa for {in_words(proof.duration_s)}")
        if "supplier" in fitted.model:
            word = fitted.inputs.supplier_word
            parts.append(f"{word} '{member.supplier}'" if member.supplier else f"new {word}")
        return ", ".join(parts)

    @property
    def figures(self) -> dict[str, str | Message]:
        """By label."""
        loaded, resistance = self.verdict.loaded, self.verdict.resistance
        code, route = self.verdict.by_code, resistance.route
        risk, fractile = self.verdict.failure_probability, resistance.characteristic
        is_bound = fractile.mpa < fractile.predictive_mpa
        source = "tolerance bound" if is_bound else "characteristic strength"
        source = f"beside a 5% {source}" if route.beta else f"from a {source}"
        steps = next(dict(note.values)["steps"] for note in self.notes if note.kind == "route")
        lines: dict[str, str | Message] = {
            "Member": self._member(),
            "Loads": loaded.loading.words,
            "Stress": f"{loaded.loading.stress_mpa:.6g} MPa",
            "Design resistance": f"{in_three_digits(resistance.mpa)} MPa, {source} of "
            f"{in_three_digits(fractile.mpa)} MPa",
            "Route": Message("way.all", steps=steps),
            "Failure": f"probability {_risk(risk)} with exactly these loads. For β = "
            f"{route.reference_beta:g}, EN 1990 places the design resistance at a probability of "
            f"{route.reference_probability:.3g}. Neither is a lifetime reliability",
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
            (
                own.name or f"Load {n}",
                f"{own.stress_mpa:g}",
                in_words(own.duration_s),
                own.profile.name,
            )
            for n, own in enumerate(self.verdict.loaded.loading.loads, 1)
        ]

    @property
    def steps(self) -> pd.DataFrame:
        solve_steps([self])
        return step_table([self.verdict], [self.solved_steps])

    @property
    def steps_shown(self) -> FormattedTable:
        solve_steps([self])
        shown, member = show_rows(self.solved_steps), self.verdict.member
        headings = [_STEP_HEADINGS[name] for name in shown.columns]
        is_shielded = member.prestress and (member.stages or member.profile is not UNIFORM)
        return replace(
            shown, headings=headings, general=[Message("shielded")] if is_shielded else []
        )

    @property
    def code_combinations(self) -> list[tuple[str, ...]]:
        return [
            (
                *(f"{own.stress_mpa:.6g}", in_words(own.duration_s), f"{own.k_mod:.3f}"),
                *(f"{own.resistance_mpa:.2f}", utilisation_in_words(own.utilisation)),
            )
            for own in self.verdict.loaded.code_combinations
        ]


def solve_steps(members: Sequence[MemberVerdict]) -> None:
    """For many members this is quicker than one at a time, and shows its progress."""
    if wanted := [own for own in members if not own.solved_steps]:
        for own, steps in zip(wanted, solved_steps([own.verdict for own in wanted]), strict=True):
            own.solved_steps.extend(steps)


@dataclass(frozen=True)
class Combinations:
    """All rows of one member."""

    each: list[MemberVerdict]

    @property
    def governing(self) -> MemberVerdict:
        return max(self.each, key=lambda own: own.verdict.utilisation)

    @property
    def decisive(self) -> MemberVerdict:
        """The one with the worst verdict. It governs too, unless only another is unknown."""
        return min(self.each, key=lambda o: (_WORST_FIRST.index(o.word), -o.verdict.utilisation))

    @property
    def word(self) -> str:
        return self.decisive.word

    @property
    def against(self) -> list[Message]:
        """The reasons and warnings of all, each with its combinations unless it holds for all."""
        if len(self.each) == 1:
            return [*self.decisive.reasons, *self.decisive.warnings]
        found: dict[Message, list[str]] = {}
        for own in self.each:
            for note in _for_many([*own.reasons, *own.warnings]):
                found.setdefault(note, []).append(own.combination)
        return [
            note.within("of_combinations", names=names) if len(names) < len(self.each) else note
            for note, names in sorted(found.items(), key=lambda own: -own[0].severity)
        ]

    @property
    def loads(self) -> list[tuple[str, ...]]:
        """With their combinations, if it has any."""
        return [
            (*filter(None, [own.combination]), *load) for own in self.each for load in own.loads
        ]


class Verdicts:
    """Of the `rows` that `verify` returned. `members` has one for each of them."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.rows = rows
        self.members = [MemberVerdict(notes.about, gravest_first(notes)) for notes in rows["note"]]

    @cached_property
    def by_member(self) -> list[Combinations]:
        found: dict[str, list[MemberVerdict]] = {}
        for own in self.members:
            found.setdefault(own.name, []).append(own)
        return list(map(Combinations, found.values()))

    @property
    def worst(self) -> str:
        return min(self.rows["verdict"], key=_WORST_FIRST.index)

    @property
    def tally(self) -> str:
        return tally([own.word for own in self.by_member], "member")

    @property
    def has_combinations(self) -> bool:
        return any(own.combination for own in self.members)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """As `verify` gives them with `steps`."""
        solve_steps(each := self.members)
        return step_table([own.verdict for own in each], [own.solved_steps for own in each])

    @property
    def overview(self) -> FormattedTable:
        """A row for each member."""
        each = [own.governing for own in self.by_member]
        columns = {"member": [own.name for own in each]}
        if self.has_combinations:
            columns["governing_combination"] = [own.combination for own in each]
        columns["utilisation"] = [own.utilisation for own in each]
        columns["verdict"] = [own.word for own in self.by_member]
        risks = (max(one.verdict.failure_probability for one in own.each) for own in self.by_member)
        return show(pd.DataFrame(columns).assign(failure_probability=list(map(_risk, risks))))

    def _shown(self, columns: Sequence[str], rows: pd.DataFrame) -> pd.DataFrame:
        shown = rows.filter(columns)
        shares = shown.filter(["utilisation", "code_utilisation"]).map(utilisation_in_words)
        shown = shown.assign(**shares, failure_probability=rows["failure_probability"].map(_risk))
        shown = shown.assign(governs=rows["governs"].map({True: "yes", False: ""}))
        return shown if self.has_combinations else shown.drop(columns=["governs"])

    @cached_property
    def _places(self) -> dict[Any, Any]:
        return self.rows.groupby("member").indices

    def combinations_of(self, own: Combinations) -> FormattedTable:
        rows = self.rows.take(self._places[own.decisive.name])
        gammas = [one.verdict.resistance.route.gamma for one in own.each]
        return show(self._shown(_OF_A_COMBINATION, rows.assign(gamma_m=gammas)))

    @property
    def table(self) -> FormattedTable:
        notes = map(_for_many, remarks_by_row(self.rows))
        return show(with_notes(self._shown(_IN_A_LIST, self.rows), notes))

    @property
    def loads(self) -> FormattedTable:
        return show(self.rows.filter(_AS_READ))
