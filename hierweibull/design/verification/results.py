"""The tables that `verify` returns."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.design.columns import PROOF_RISK
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_rows import before
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.strength.lists import by_family
from hierweibull.design.verification.codes import load_code
from hierweibull.design.verification.load_lists import listed_members
from hierweibull.design.verification.loaded_members import loaded_member
from hierweibull.design.verification.request import Verification
from hierweibull.design.verification.steps import steps_of
from hierweibull.design.verification.verdicts import Verdict
from hierweibull.messages import Notes
from hierweibull.plumbing.frames import result_table
from hierweibull.plumbing.progress import counting, stage

_ALWAYS = ("edge_type", "span_mm", "supplier")
_IF_ASKED = (
    *("thickness_mm", "n", "prestress_mpa", "prestress_sd_mpa", "prestress_measured", "glass"),
    *("gamma_m", "proof_load"),
)
_NUMBERS = ("span_mm", "thickness_mm", "n", "prestress_mpa", "prestress_sd_mpa", "gamma_m")


def verdicts_on(fitted: FittedModel, asked: Verification) -> list[Verdict]:
    code = None if asked.code is None else load_code(asked.code, fitted.edges_with_failures)
    if asked.loading:
        members = [loaded_member(fitted, asked.loading, asked, code)]
    else:
        assert asked.question.cases is not None
        members = listed_members(fitted, asked.question.cases, asked, code)
    asked_for = [one.candidates[0] for one in members]
    return by_family(fitted, partial(Verdict.of, fitted), members, asked_for, stage("Verifying"))


def _named(verdicts: Sequence[Verdict]) -> list[dict[str, Any]]:
    has_combinations = any(one.loaded.combination for one in verdicts)
    return [
        {"member": one.loaded.name}
        | ({"combination": one.loaded.combination} if has_combinations else {})
        for one in verdicts
    ]


def _governs(verdicts: Sequence[Verdict]) -> list[bool]:
    """For each member, the first with its highest utilisation."""
    highest: dict[str, Verdict] = {}
    for one in sorted(verdicts, key=lambda one: -one.utilisation):
        highest.setdefault(one.loaded.name, one)
    return [highest[one.loaded.name] is one for one in verdicts]


def _asked(verdict: Verdict) -> dict[str, Any]:
    asked = verdict.loaded.asked
    rules = {"glass": asked.glass, "gamma_m": asked.gamma}
    return verdict.member.asked() | rules | {"prestress_measured": asked.prestress_measured or None}


def _answer(verdict: Verdict, governs: bool) -> dict[str, Any]:
    loading, code = verdict.loaded.loading, verdict.by_code
    row = {
        "plies": verdict.member.ply_count,
        "profile": verdict.member.profile.name,
        "loads": loading.words,
        "stress_mpa": loading.stress_mpa,
        "characteristic_mpa": verdict.resistance.characteristic.mpa,
        "resistance_mpa": verdict.resistance.mpa,
        "utilisation": verdict.utilisation,
        "governs": governs,
        "verdict": verdict.word,
        "reason": Notes(verdict.reasons),
        "basis": Notes(note for note in verdict.notes if note.severity.is_basis),
        "failure_probability": verdict.failure_probability,
        "reference_probability": verdict.resistance.route.reference_probability,
    }
    row[PROOF_RISK] = verdict.proof_failure_probability
    if code:
        row |= {"code_resistance_mpa": code.resistance_mpa, "code_utilisation": code.utilisation}
    return row | {"failed_checks": ", ".join(verdict.failed_checks), "note": verdict.notes}


def verdict_table(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """Each row's notes hold its verdict, from which the views take what the columns lack."""
    names, asked = _named(verdicts), list(map(_asked, verdicts))
    answers = list(map(_answer, counting(verdicts, "Making the table"), _governs(verdicts)))
    extra = [name for name in _IF_ASKED if any(row[name] is not None for row in asked)]
    factors = (factor.name for factor in answerable(verdicts[0].fitted))
    columns = [*names[0], *_ALWAYS, *factors, *extra, *answers[0]]
    columns = [name for name in columns if name != PROOF_RISK or "proof_load" in extra]
    rows = [own[0] | own[1] | own[2] for own in zip(asked, names, answers, strict=True)]
    results = result_table(rows, list(dict.fromkeys(columns)), about=verdicts)
    results = results.astype({name: float for name in _NUMBERS if name in results})
    return before(results, pd.DataFrame([verdict.loaded.carried for verdict in verdicts]))


def solved_steps(verdicts: Sequence[Verdict]) -> list[list[dict[str, Any]]]:
    members, progress = [one.member for one in verdicts], stage("Working out the steps")
    return by_family(verdicts[0].fitted, steps_of, verdicts, members, progress)


def step_table(verdicts: Sequence[Verdict], solved: Sequence[Any] = ()) -> pd.DataFrame:
    """With the `solved_steps`, if they are known."""
    each = zip(verdicts, _named(verdicts), _governs(verdicts), strict=True)
    rows = [
        name
        | step
        | {"stress_mpa": verdict.loaded.loading.stress_mpa, "verdict": verdict.word}
        | {"governs": governs, "note": verdict.notes}
        for (verdict, name, governs), steps in zip(
            each, solved or solved_steps(verdicts), strict=True
        )
        for step in steps
    ]
    return result_table(rows)
