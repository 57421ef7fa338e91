"""Characteristic strengths for a person: whose glass is shown first, and which value leads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.design.answers import answer_question
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.messages import Message, Severity
from hierweibull.messages.formats import in_three_digits
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views.leading import Arguments, for_a_person, listed, own_glass, whose_in_words
from hierweibull.views.sources import Answering
from hierweibull.views.tables import (
    FormattedTable,
    gravest_first,
    in_brief,
    question_in_words,
    show,
)

_NOUNS = {"edge_type": "edge type", "span_mm": "span", "duration_s": "duration"}


class Value(NamedTuple):
    """A row's leading number, and the words that follow it."""

    mpa: str
    words: str

    def __str__(self) -> str:
        return self.mpa + self.words


@dataclass(frozen=True)
class Strengths:
    """`design_strength` gives the `rows` for the `arguments`, which hold what was implied too."""

    fitted: FittedModel
    arguments: dict[str, Any]
    rows: pd.DataFrame
    # Whether the user asked for them. Unasked, one member may have a row for each supplier.
    has_several_suppliers: bool
    # By row: `leading_mpa`, with any `bound_mpa` that counts and its `confidence`.
    leads: pd.DataFrame

    @classmethod
    def of(cls, fit: Answering, given: Arguments) -> "Strengths":
        arguments, rows, leads = for_a_person(fit, given)
        return cls(fit.fitted_model, arguments, rows, len(listed(given, "supplier")) > 1, leads)

    @property
    def with_bound(self) -> bool:
        return bool(self.leads["bound_mpa"].notna().any())

    @property
    def leading_mpa(self) -> pd.Series:
        """By row: the tolerance bound where it counts and is lower, and else the strength."""
        return self.leads["leading_mpa"]

    @property
    def first_confidence(self) -> float | None:
        """That of the first row's bound, if it counts."""
        first = self.leads.iloc[0]
        return first["confidence"] if pd.notna(first["bound_mpa"]) else None

    @property
    def bound_leads(self) -> bool:
        return bool((self.leading_mpa < self.rows["design_strength_mpa"]).any())

    @cached_property
    def _asked(self) -> pd.DataFrame:
        return (
            self.rows.loc[:, "edge_type":"design_strength_mpa"]
            .iloc[:, :-1]
            .drop(columns="supplier")
        )

    @cached_property
    def _varying(self) -> list[str]:
        return [name for name in self._asked if self._asked[name].nunique(dropna=False) > 1]

    @property
    def question(self) -> str:
        """What all rows share."""
        shared = self._asked.iloc[0].drop(
            [*self._varying, "confidence", "stress_mpa"], errors="ignore"
        )
        return question_in_words({n: v for n, v in shared.to_dict().items() if v != NO_EDGE_TYPE})

    @property
    def varying(self) -> str:
        """What the rows differ in, or nothing if they are of one member."""
        nouns = [_NOUNS.get(name, "case") for name in self._varying]
        nouns += ["supplier"] if self.has_several_suppliers else []
        return "case" if "case" in nouns or "cases" in self.arguments else " and ".join(nouns)

    @property
    def values(self) -> list[Value]:
        """For one member: each supplier's, of which the first leads."""
        rows = [] if self.varying else self.rows.assign(**self.leads).to_dict("records")
        return list(map(self._value, rows))

    def _value(self, row: dict[Any, Any]) -> Value:
        words, leading = whose_in_words(self.fitted, row["supplier"]), row["leading_mpa"]
        strength, bound = (in_three_digits(row[f"{n}_mpa"]) for n in ("design_strength", "bound"))
        confidence = f"at {100 * row['confidence']:g}% confidence"
        if leading < row["design_strength_mpa"]:
            words += f": the tolerance bound {confidence}, in place of the characteristic strength"
            words += f" of {strength} MPa"
        elif pd.notna(row["bound_mpa"]):
            words += f", with a tolerance bound of {bound} MPa {confidence}"
        if pd.notna(risk := row.get("failure_probability")):
            words += f"; under {row['stress_mpa']:g} MPa the failure probability is {risk:.2g}"
        return Value(f"{in_three_digits(leading)} MPa", words)

    @property
    def headline(self) -> str:
        return ": ".join(filter(None, [self.question, *map(str, self.values[:1])]))

    @property
    def cautions(self) -> list[Message]:
        """What speaks against the value that leads."""
        notes = gravest_first(self.rows["note"][0]) if self.values else ()
        return [note for note in notes if note.severity.is_caution]

    @property
    def remarks(self) -> list[Message]:
        """The first row's other notes, but for its failed checks."""
        notes = in_brief(self.rows, self.with_bound)["note"][0].parts
        return [n for n in notes if n.severity < Severity.FAILURE and not n.severity.is_caution]

    @property
    def is_extrapolated(self) -> bool:
        return any(own.has("extrapolated") for own in self.rows["note"])

    @property
    def is_short_term(self) -> bool:
        return "duration_s" not in self.rows

    @cached_property
    def _led(self) -> pd.DataFrame:
        rows, place = self.rows.copy(), list(self.rows).index("design_strength_mpa")
        if self.bound_leads:
            rows.insert(place, "leading_mpa", self.leading_mpa)
        return rows

    @cached_property
    def brief(self) -> FormattedTable:
        return show(in_brief(self._led, self.with_bound))

    def in_full(self, unsaid: list[Message] | None = None) -> FormattedTable:
        notes = ([n for n in own.parts if n not in (unsaid or ())] for own in self.rows["note"])
        return show(with_notes(self._led, notes))

    @property
    def figures(self) -> FormattedTable:
        """Without the question and the notes."""
        same = [n for n in self._asked if n != "confidence" and self.rows[n].nunique() < 2]
        rows = self._led.drop(columns=same).assign(failed_checks="")
        return show(with_notes(rows, [()] * len(rows)))


def moved(fitted: FittedModel) -> FormattedTable | None:
    """The characteristic strengths of the prior alone, beside the fit's."""
    if (prior := fitted.before_the_tests) is None:
        return None
    own = own_glass(fitted, {})
    edges = [edge for edge in own.get("edge") or () if edge in prior.edges_with_failures]
    bare = Question.of(edge=edges or None, prestress_mpa=0.0 if fitted.has_prestress else None)
    before = answer_question(prior, bare)
    shown = before[["edge_type", "span_mm", "stress_rate_mpa_s", "design_strength_mpa"]]
    shown = shown.rename(columns={"design_strength_mpa": "prior_alone_mpa"})
    added = fitted.inputs.own_supplier
    suppliers = ({"your_supplier": added} if added else {}) | {"new_supplier": None}
    for name, supplier in suppliers.items():
        after = answer_question(fitted, bare.but(edge=before["edge_type"], supplier=supplier))
        shown[f"{name}_mpa"] = after.drop_duplicates("edge_type")["design_strength_mpa"].to_numpy()
        shown[f"{name}_change_%"] = 100 * (shown[f"{name}_mpa"] / shown["prior_alone_mpa"] - 1)
    return show(shown)
