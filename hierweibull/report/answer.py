"""The question and its answer, with which the report opens."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.design.answers import several
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.design.leading import advised_confidence, answers_to_show, own_glass
from hierweibull.plumbing.display import FormattedTable, in_three_digits, question_in_words, show
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import NO_EDGE_TYPE

_SPANS_MM = [100, 500, 1000, 3000]
_NOUNS = {"edge_type": "edge type", "span_mm": "span", "duration_s": "duration"}
# The notes that say that a value may be too high, or not the one to use.
_CAUTIONS = (
    *("tested_is_lower", "new_is_lower", "mostly_prestress", "borrowed", "assumed"),
    *("n_doubt", "faster", "prior_tail", "noisy"),
)


class Answer(NamedTuple):
    """Where one member was asked for, `values` has each supplier's, and `cautions` what speaks
    against the first. Else `varying` says what the table's rows differ in."""

    question: str
    values: list[str]
    cautions: list[str]
    varying: str
    table: FormattedTable
    is_extrapolated: bool
    rows: pd.DataFrame


def _value(fitted: FittedModel, row: dict[Any, Any], with_bound: bool) -> str:
    text, word = f"{in_three_digits(row['design_strength_mpa'])} MPa", fitted.inputs.supplier_word
    if pd.notna(row["supplier"]):
        text += f" for the tested {word} '{row['supplier']}'"
    elif "supplier" in fitted.model:
        text += f" for a {word} that was never tested"
    if with_bound:
        bound = in_three_digits(row["tolerance_bound_mpa"])
        text += (
            f", with a tolerance bound of {bound} MPa at {100 * row['confidence']:g}% confidence"
        )
    if pd.notna(risk := row.get("failure_probability")):
        text += f"; under {row['stress_mpa']:g} MPa the failure probability is {risk:.2g}"
    return text


def answer(fitted: FittedModel, question: Question) -> Answer:
    if fitted.spans and all(
        v is None for v in (question.span_mm, question.profile, question.cases)
    ):
        question = replace(question, span_mm=_SPANS_MM)
    if question.confidence is None:
        question = replace(question, **advised_confidence(fitted))
    rows, with_bound = answers_to_show(fitted, question), question.confidence is not None
    asked = rows.loc[:, "edge_type":"design_strength_mpa"].iloc[:, :-1].drop(columns="supplier")
    varying = [name for name in asked if asked[name].nunique(dropna=False) > 1]
    shared = asked.iloc[0].drop([*varying, "confidence", "stress_mpa"], errors="ignore").to_dict()
    nouns = [_NOUNS.get(name, "case") for name in varying]
    if len(several("supplier", question.supplier)) > 1:
        nouns.append("supplier")
    # A list is answered for a new supplier, whose value must not pass for that of one's own glass.
    if question.cases is not None:
        nouns = ["case"]
    alone = [] if nouns else rows.to_dict("records")
    # The page gives the doubts about the data a place of their own.
    notes = ([n for n in own.parts if n not in fitted.table.caveats] for own in rows["note"])
    return Answer(
        question_in_words({n: v for n, v in shared.items() if v != NO_EDGE_TYPE}),
        [_value(fitted, row, with_bound) for row in alone],
        [note for row in alone[:1] for note in row["note"].parts if note.name in _CAUTIONS],
        "case" if "case" in nouns else " and ".join(nouns),
        show(with_notes(rows, notes)),
        any(own.has("extrapolated") for own in rows["note"]),
        rows,
    )


def moved(fitted: FittedModel) -> FormattedTable | None:
    """The design strengths of the prior alone, beside the fit's."""
    if (prior := fitted.before_the_tests) is None:
        return None
    own = own_glass(fitted, Question())
    edges = [edge for edge in own.get("edge") or () if edge in prior.edges_with_failures]
    bare = Question(edge=edges or None, prestress_mpa=0.0 if fitted.has_prestress else None)
    before = bare.answers(prior)
    shown = before[["edge_type", "span_mm", "stress_rate_mpa_s", "design_strength_mpa"]]
    shown = shown.rename(columns={"design_strength_mpa": "prior_alone_mpa"})
    suppliers = ({"your_supplier": own["supplier"]} if own else {}) | {"new_supplier": None}
    for name, supplier in suppliers.items():
        after = replace(bare, edge=before["edge_type"].tolist(), supplier=supplier).answers(fitted)
        shown[f"{name}_mpa"] = after.drop_duplicates("edge_type")["design_strength_mpa"].to_numpy()
        shown[f"{name}_change_%"] = 100 * (shown[f"{name}_mpa"] / shown["prior_alone_mpa"] - 1)
    return show(shown)
