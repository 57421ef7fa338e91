"""Characteristic strengths for a person: whose glass is shown first, and which value leads."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.defaults import ADVISED_CONFIDENCE, CONFIDENCE
from hierweibull.design.answers import answer_question
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import several
from hierweibull.design.inputs.questions import Question
from hierweibull.messages import Message, Remedy, Severity
from hierweibull.messages.formats import in_three_digits
from hierweibull.plumbing.frames import noting, with_notes
from hierweibull.posterior.checks import advises_bound
from hierweibull.tables import NO_EDGE_TYPE, edge_key, in_edge_order
from hierweibull.views.sources import Answering
from hierweibull.views.tables import (
    FormattedTable,
    gravest_first,
    in_brief,
    question_in_words,
    show,
)

_NOUNS = {"edge_type": "edge type", "span_mm": "span", "duration_s": "duration"}
Arguments = Mapping[str, Any]


def _listed(arguments: Arguments, name: str) -> list[Any]:
    return [] if arguments.get(name) is None else several(name, arguments[name])


def own_glass(fitted: FittedModel, arguments: Arguments) -> dict[str, Any]:
    """The `supplier`, each `edge` and the `prestress_mpa` to show; nothing unless one supplier was
    added, and the question is not of another."""
    supplier = fitted.inputs.own_supplier
    if supplier is None or set(_listed(arguments, "supplier")) - {supplier}:
        return {}
    series = fitted.table.series[fitted.inputs.failures > 0]
    series = series[series["supplier"] == supplier]
    tested = in_edge_order(series["edge_type"].unique())
    own = {"supplier": supplier, "edge": _listed(arguments, "edge") or tested or None}
    edges = {fitted.edge_of_key.get(edge_key(str(edge))) for edge in own["edge"] or [None]}
    prestresses = set(series[series["edge_type"].isin(edges)].get("prestress_mpa", []))
    is_one = edges <= set(tested) and len(prestresses) == 1 and fitted.has_prestress
    if is_one and arguments.get("prestress_mpa") is None:
        own["prestress_mpa"] = prestresses.pop()
    return own


def _implied(fitted: FittedModel, arguments: Arguments) -> dict[str, Any]:
    """What a person gets without asking, and a program does not."""
    implied = {"confidence": ADVISED_CONFIDENCE} if any(map(advises_bound, fitted.checks)) else {}
    if "cases" not in arguments and (own := own_glass(fitted, arguments)):
        return implied | own | {"supplier": [own["supplier"], None]}
    return implied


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
    # By row, the `confidence` and `tolerance_bound_mpa` that count: never less than is advised.
    bounds: pd.DataFrame

    @classmethod
    def of(cls, fit: Answering, given: Arguments) -> "Strengths":
        fitted, given = fit.fitted_model, {n: own for n, own in given.items() if own is not None}
        implied = _implied(fitted, given)
        rows = bounds = fit.design_strength(**(arguments := implied | given))
        if "confidence" in implied and (asked := _listed(given, "confidence")):
            raised = [max(float(own), ADVISED_CONFIDENCE) for own in asked]
            if raised != asked:
                bounds = fit.design_strength(**arguments | {"confidence": raised})
        if "supplier" in implied:
            rows = rows.sort_values("supplier", key=pd.isna, kind="stable")
            # A level of a group may belong to the tested supplier, which then answers both times.
            rows = rows[~rows.drop(columns="note").duplicated().to_numpy()]
            rows, bounds = (own.loc[rows.index].reset_index(drop=True) for own in (rows, bounds))
            others = [e for e in fitted.edges_with_failures if e not in set(rows["edge_type"])]
            if others and "edge" not in given:
                rows = noting(rows, Message("other_edges", Remedy("edge"), others=others))
        return cls(fitted, arguments, rows, len(_listed(given, "supplier")) > 1, bounds)

    @cached_property
    def _is_bounded(self) -> pd.Series:
        """By row: whether a tolerance bound was asked for or advised."""
        return (self.rows["confidence"] != CONFIDENCE) | ("confidence" in self.arguments)

    @property
    def with_bound(self) -> bool:
        return bool(self._is_bounded.any())

    @cached_property
    def leading_mpa(self) -> pd.Series:
        """By row: the tolerance bound where it counts and is lower, and else the strength."""
        strength, bound = self.rows["design_strength_mpa"], self.bounds["tolerance_bound_mpa"]
        return strength.mask(self._is_bounded & (bound < strength), bound)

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
        # A list is answered for a new supplier, whose value must not pass for one's own glass's.
        return "case" if "case" in nouns or "cases" in self.arguments else " and ".join(nouns)

    @property
    def values(self) -> list[Value]:
        """For one member: each supplier's, of which the first leads."""
        counted = self.rows.assign(**self.bounds[["confidence", "tolerance_bound_mpa"]])
        rows = [] if self.varying else counted.to_dict("records")
        return list(map(self._value, rows, self.leading_mpa))

    def _value(self, row: dict[Any, Any], leading: float) -> Value:
        words, word = "", self.fitted.inputs.supplier_word
        if pd.notna(row["supplier"]):
            words += f" for the tested {word} '{row['supplier']}'"
        elif "supplier" in self.fitted.model:
            words += f" for a {word} that was never tested"
        strength, bound = (
            in_three_digits(row[f"{n}_mpa"]) for n in ("design_strength", "tolerance_bound")
        )
        confidence = f"at {100 * row['confidence']:g}% confidence"
        if leading < row["design_strength_mpa"]:
            words += f": the tolerance bound {confidence}, in place of the characteristic strength"
            words += f" of {strength} MPa"
        elif self.with_bound:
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
    suppliers = ({"your_supplier": own["supplier"]} if own else {}) | {"new_supplier": None}
    for name, supplier in suppliers.items():
        after = answer_question(fitted, bare.but(edge=before["edge_type"], supplier=supplier))
        shown[f"{name}_mpa"] = after.drop_duplicates("edge_type")["design_strength_mpa"].to_numpy()
        shown[f"{name}_change_%"] = 100 * (shown[f"{name}_mpa"] / shown["prior_alone_mpa"] - 1)
    return show(shown)
