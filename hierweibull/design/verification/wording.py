"""A verdict as people read it, for the terminal and the calculation sheet."""

from dataclasses import replace

import pandas as pd

from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.verification.verdicts import BASIS, Verdict, utilisation_in_words
from hierweibull.plumbing.display import FormattedTable, in_three_digits, show
from hierweibull.plumbing.notes import Note
from hierweibull.plumbing.time_units import in_words
from hierweibull.tables import NO_EDGE_TYPE

_STEP_HEADINGS = {
    "step": "Step",
    "basis": "Ours",
    "factor": "Factor",
    "strength_mpa": "MPa",
    "code_basis": "The code's",
    "code_strength_mpa": "MPa",
}
_SHIELDS = (
    "the prestress adds more than its own value, since it also shields the less stressed parts of "
    "the edge and the smaller loads"
)
_BESIDE = (*BASIS, "failed_check")


def headline(verdict: Verdict) -> str:
    name = f"{verdict.loaded.name}: " if verdict.loaded.name else ""
    return f"{name}{verdict.word.upper()}, utilisation {utilisation_in_words(verdict.utilisation)}"


def _member(verdict: Verdict) -> str:
    member, fitted = verdict.member, verdict.fitted
    parts = [] if member.edge_type == NO_EDGE_TYPE else [f"{member.edge_type} edge"]
    parts += [f"{member.span_mm:g} mm, {member.profile.name}"] if member.span_mm else []
    parts += [f"{member.thickness_mm:g} mm thick"] if member.thickness_mm else []
    parts += [verdict.loaded.glass] if verdict.loaded.glass else []
    parts += [f"prestress {member.prestress:g} MPa"] if member.prestress else []
    parts += [f"sd {member.prestress_sd_mpa:g} MPa"] if member.prestress_sd_mpa else []
    parts += [f"{name} {value}" for name, value in member.at.items()]
    parts += [f"n = {member.n:g}"] if member.n else []
    if "supplier" in fitted.model:
        word = fitted.inputs.supplier_word
        parts.append(f"{word} '{member.supplier}'" if member.supplier else f"new {word}")
    return ", ".join(parts) or "as tested"


def figures(verdict: Verdict) -> dict[str, str]:
    """By label."""
    loading, resistance, code = verdict.loaded.loading, verdict.resistance, verdict.combination
    risk = verdict.failure_probability
    lines = {
        "Member": _member(verdict),
        "Loads": loading.words,
        "Stress": f"{loading.stress_mpa:.6g} MPa",
        "Resistance": f"{in_three_digits(resistance.mpa)} MPa, with a characteristic value of "
        f"{in_three_digits(resistance.characteristic.mpa)} MPa",
        "Failure": f"probability {f'{risk:.2g}' if risk >= 1e-6 else 'under 1e-06'} under exactly "
        "these loads, not a lifetime reliability",
    }
    if code and verdict.rules.code:
        lines["Code"] = (
            f"utilisation {utilisation_in_words(code.utilisation)} by {verdict.rules.code.name}: "
            f"{code.stress_mpa:.6g} MPa for {in_words(code.duration_s)} against "
            f"{in_three_digits(code.resistance_mpa)} MPa"
        )
    return lines


def beside(verdict: Verdict) -> list[Note]:
    """What stands beside the verdict, after the reasons for an unknown one."""
    own = (note for note in verdict.notes if note.name in _BESIDE and note not in verdict.reasons)
    return list(dict.fromkeys(own))


def remarks(verdict: Verdict) -> list[Note]:
    """All other notes."""
    said = [*verdict.reasons, *beside(verdict)]
    return list(dict.fromkeys(note for note in verdict.notes if note not in said))


def steps_shown(verdict: Verdict, steps: pd.DataFrame) -> FormattedTable:
    """Its rows of the `step_table`."""
    shown = show(steps[steps["member"] == verdict.loaded.name].filter(list(_STEP_HEADINGS)))
    member, headings = verdict.member, [_STEP_HEADINGS[column] for column in shown.columns]
    is_shielded = member.prestress and (member.stages or member.profile is not UNIFORM)
    return replace(shown, headings=headings, general=[_SHIELDS] if is_shielded else [])
