"""How a resistance comes about, step by step beside the code's."""

import math
from dataclasses import replace
from typing import Any

from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.solving import Strength
from hierweibull.design.verification.verdicts import Verdict
from hierweibull.messages.formats import in_three_digits, in_words
from hierweibull.tables import load_in_words

# By step: what it takes in, and the strength after it.
Steps = dict[str, tuple[str, float]]


def _factors(verdict: Verdict) -> str:
    resistance, route = verdict.resistance, verdict.resistance.route
    above = in_three_digits(resistance.above_prestress_mpa)
    text = above if route.beta else f"{above} / {route.gamma:g}"
    if resistance.prestress_mpa:
        text += f" + {in_three_digits(resistance.prestress_mpa)} / {route.gamma_prestress:g}"
    return text


def _of_the_fit(verdict: Verdict) -> Steps:
    fitted, member, loading = verdict.fitted, verdict.member, verdict.loaded.loading
    column, usual = fitted.table.load_column, fitted.usual_load(member.edge_type) or math.nan
    unproved = replace(member, proof=None)
    bare = replace(unproved, prestress_mpa=None, prestress_sd_mpa=None)
    as_tested: dict[str, Any] = {"duration_s": None, column: usual}
    shaped = replace(bare, stages=loading.at_its_highest().stages(), **as_tested)
    laminated = replace(shaped, profile=UNIFORM, stages=None)
    long = replace(laminated, plies=None)
    short = replace(long, span_mm=long.span_mm and fitted.model.specification.reference["span_mm"])
    start = f"{short.span_mm:g} mm" if short.span_mm else "tested size"
    lasting = in_words(loading.duration_s)
    asked = {
        "strength": (f"5% at {start}, {load_in_words(column, usual)}", short),
        "length": (f"{member.span_mm:g} mm" if member.span_mm else "as tested", long),
        **({"plies": (f"{member.plies}", laminated)} if member.ply_count > 1 else {}),
        "profile": (member.profile.name, shaped),
        "duration": (lasting if len(loading.seconds) == 1 else f"up to {lasting}", bare),
    }
    characteristic, route = verdict.resistance.characteristic, verdict.resistance.route

    def strength(own: Member) -> float:
        if own == member:
            return characteristic.predictive_mpa
        population = Strength(fitted, own).population(own.probability)
        return float(population.strength(population.mixture().log_quantile(own.probability)))

    steps = {step: (words, strength(own)) for step, (words, own) in asked.items()}
    prestress = f"{member.prestress:g} MPa" if member.prestress else "none"
    prestress += f", sd {member.prestress_sd_mpa:g}" if member.prestress_sd_mpa else ""
    steps["prestress"] = (prestress, characteristic.predictive_mpa)
    if proof := member.proof:
        steps["prestress"] = (prestress, strength(unproved))
        words = f"{proof.stress_mpa:g} MPa for {in_words(proof.duration_s)}"
        steps["proof load"] = (words, characteristic.predictive_mpa)
    if route.confidence:
        steps["confidence"] = (f"{100 * route.confidence:g}% bound, if lower", characteristic.mpa)
    if (design := verdict.resistance.design) is not characteristic:
        own = design.member
        changed = [f"p = {own.probability:.3g}"] if route.beta else []
        changed += [f"prestress {in_three_digits(own.prestress)}"] if own.prestress else []
        steps["design fractile"] = (", ".join(changed), design.mpa)
    return steps | {"partial factor": (_factors(verdict), verdict.resistance.mpa)}


def _codes(verdict: Verdict) -> Steps:
    if not (own := verdict.by_code) or not verdict.loaded.code:
        return {}
    constants, lasting = verdict.loaded.code.constants, own.k_mod * own.short_term_mpa
    factors = f"/ {constants['gamma_ma']:g}"
    factors += f", / {constants['gamma_mv']:g}" if own.prestress_mpa else ""
    steps = {
        "strength": (f"{own.short_term_mpa / own.k_e:g}, k_e {own.k_e:g}", own.short_term_mpa),
        **dict.fromkeys(("length", "plies", "profile"), ("none", own.short_term_mpa)),
        "duration": (f"k_mod {own.k_mod:.2f}, {in_words(own.duration_s)}", lasting),
        "prestress": (
            f"+ {own.prestress_mpa:g}" if own.prestress_mpa else "none",
            lasting + own.prestress_mpa,
        ),
        **dict.fromkeys(
            ("proof load", "confidence", "design fractile"), ("none", lasting + own.prestress_mpa)
        ),
        "partial factor": (factors, own.resistance_mpa),
    }
    # The code's value is for its governing combination, and ours for the sum of all loads.
    if own.stress_mpa < (total := verdict.loaded.loading.stress_mpa):
        steps["all loads"] = (f"x {total:.4g} / {own.stress_mpa:.4g}", total / own.utilisation)
    return steps


def steps_of(verdict: Verdict) -> list[dict[str, Any]]:
    own, codes = _of_the_fit(verdict), _codes(verdict)
    if "all loads" in codes:
        own["all loads"] = ("as above", verdict.resistance.mpa)
    rows, last = [], math.nan
    for step, (words, strength) in own.items():
        row = {"step": step, "basis": words, "factor": strength / last, "strength_mpa": strength}
        if codes:
            row |= dict(zip(("code_basis", "code_strength_mpa"), codes[step], strict=True))
        rows.append(row)
        last = max(strength, 1e-300)
    return rows
