"""The table of design quantities for a list of members."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.design.caveats.checks import failed_checks
from hierweibull.design.caveats.extrapolation import (
    beyond_the_tests,
    extrapolation,
    without_distance,
)
from hierweibull.design.caveats.metres import perhaps_metres
from hierweibull.design.caveats.notes import about_load, about_prestress, about_proof, notes
from hierweibull.design.caveats.suppliers import lower_elsewhere
from hierweibull.design.caveats.tails import precision
from hierweibull.design.columns import ANSWERS, BOUND, PROOF_RISK, RESULTS, REVERSE, question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_rows import before
from hierweibull.design.inputs.cases import read_cases
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.design.strength.lists import by_family
from hierweibull.design.strength.proof import strength_of
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.plumbing.frames import noting
from hierweibull.plumbing.progress import Progress, stage

_FEW_SPECIMENS = 10


def _about_bounds(fitted: FittedModel, row: dict[str, Any]) -> Iterator[Message]:
    if row["percentile_bound_mpa"] > row["design_strength_mpa"]:
        yield Message("percentile_bound", concerns="percentile_bound_mpa")
    if fitted.model.series is None and len(fitted.table) < _FEW_SPECIMENS:
        yield Message("few_specimens", concerns="tolerance_bound_mpa", least=_FEW_SPECIMENS)


def _answer(fitted: FittedModel, asked: Member) -> dict[str, Any]:
    solved, probability = strength_of(fitted, asked), asked.probability
    strength, error = solved.quantile(probability)
    bound = solved.percentile_bound(probability, asked.confidence)
    row = asked.asked()
    row |= dict(zip(ANSWERS, (strength, bound, solved.median(), error), strict=True))
    if asked.stress_mpa:
        row |= dict(zip(REVERSE, solved.failure_probability(asked.stress_mpa), strict=True))
    if fitted.knows_uncertainty:
        row |= dict(zip(BOUND, solved.tolerance_bound(probability, asked.confidence), strict=True))
    row[PROOF_RISK] = solved.proof_failure_probability
    population, failed = solved.population(probability), failed_checks(fitted, asked)
    risk = row.get("failure_probability")
    said = [
        *failed.values(),
        *perhaps_metres(fitted, asked.span_mm),
        *lower_elsewhere(fitted, asked, strength),
        *about_proof(solved),
        *about_prestress(asked, strength),
        *without_distance(extrapolation(fitted, population, strength)),
        *beyond_the_tests(fitted, asked, min(probability, 1 if risk is None else risk)),
        *about_load(asked),
        *notes(fitted, population),
        *_about_bounds(fitted, row),
        *precision(fitted, solved, strength, error, risk),
    ]
    return row | {"failed_checks": ", ".join(failed), "note": said}


def answer(
    fitted: FittedModel, members: Sequence[Member], progress: Progress | None = None
) -> pd.DataFrame:
    """One row per member. A row depends on nothing but the fit and its own member."""
    rows = by_family(fitted, partial(_answer, fitted), members, members, progress)
    has_stress = any(member.stress_mpa for member in members)
    numbers = [*ANSWERS, *(REVERSE if has_stress else ()), *BOUND]
    numbers += [PROOF_RISK] if any(member.proof for member in members) else []
    table = question_table(fitted, members, rows, [*numbers, "failed_checks", "note"])
    return table.astype(dict.fromkeys(numbers, float))


def answer_question(fitted: FittedModel, question: Question) -> pd.DataFrame:
    """With a list of members, the answers come after the user's other columns."""
    if question.cases is not None:
        cases = read_cases(fitted, question.cases, question)
        rows = answer(fitted, cases.members, stage("Working out the strengths"))
        return before(noting(rows, *cases.notes), cases.carried, RESULTS)
    for name, given in question.of_files._asdict().items():
        if given and question.profile == OPEN:
            raise refusal("no_file_for_option", concerns=name, option=name)
    frame = answer(fitted, question.members(fitted), stage("Working out the strengths"))
    refused = [e for e in fitted.table.edge_types if e not in fitted.edges_with_failures]
    is_told = question.edge == OPEN and refused
    return noting(frame, Message("edge_refused", edges=refused)) if is_told else frame
