"""The tables that `verify` returns."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.design.answers import in_threads
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_rows import before
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.verification.codes import load_code
from hierweibull.design.verification.load_lists import listed_members
from hierweibull.design.verification.loaded_members import loaded_member
from hierweibull.design.verification.request import Verification
from hierweibull.design.verification.steps import steps_of
from hierweibull.design.verification.verdicts import Verdict
from hierweibull.messages import Notes
from hierweibull.plumbing.frames import result_table

_ALWAYS = ("member", "edge_type", "span_mm", "supplier")
_IF_ASKED = ("thickness_mm", "n", "prestress_mpa", "prestress_sd_mpa", "glass")
_NUMBERS = ("span_mm", "thickness_mm", "n", "prestress_mpa", "prestress_sd_mpa")


def verdicts_on(fitted: FittedModel, asked: Verification) -> list[Verdict]:
    code = None if asked.code is None else load_code(asked.code, fitted.edges_with_failures)
    if asked.loading:
        members = [loaded_member(fitted, asked.loading, asked, code)]
    else:
        assert asked.question.cases is not None
        members = listed_members(fitted, asked.question.cases, asked, code)
    return in_threads(partial(Verdict.of, fitted), members)


def _answer(verdict: Verdict) -> dict[str, Any]:
    loading, code = verdict.loaded.loading, verdict.combination
    row = {
        "profile": verdict.member.profile.name,
        "loads": loading.words,
        "stress_mpa": loading.stress_mpa,
        "characteristic_mpa": verdict.resistance.characteristic.mpa,
        "resistance_mpa": verdict.resistance.mpa,
        "utilisation": verdict.utilisation,
        "verdict": verdict.word,
        "reason": Notes(verdict.reasons),
        "basis": Notes(note for note in verdict.notes if note.severity.is_basis),
        "failure_probability": verdict.failure_probability,
    }
    if code:
        row |= {"code_resistance_mpa": code.resistance_mpa, "code_utilisation": code.utilisation}
    return row | {"failed_checks": ", ".join(verdict.failed_checks), "note": verdict.notes}


def verdict_table(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """Each row's notes hold its verdict, from which the views take what the columns lack."""
    asked = [
        v.member.asked() | {"member": v.loaded.name, "glass": v.loaded.asked.glass}
        for v in verdicts
    ]
    answers = list(map(_answer, verdicts))
    extra = [name for name in _IF_ASKED if any(row[name] is not None for row in asked)]
    columns = [*_ALWAYS, *(f.name for f in answerable(verdicts[0].fitted)), *extra, *answers[0]]
    rows = [question | answer for question, answer in zip(asked, answers, strict=True)]
    results = result_table(rows, list(dict.fromkeys(columns)), about=verdicts)
    results = results.astype({name: float for name in _NUMBERS if name in results})
    return before(results, pd.DataFrame([verdict.loaded.carried for verdict in verdicts]))


def step_table(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    rows = [
        {"member": verdict.loaded.name}
        | step
        | {"stress_mpa": verdict.loaded.loading.stress_mpa, "verdict": verdict.word}
        | {"note": verdict.notes}
        for verdict, steps in zip(verdicts, in_threads(steps_of, verdicts), strict=True)
        for step in steps
    ]
    return result_table(rows)
