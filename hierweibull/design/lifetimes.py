"""How long members last under a constant stress: the durations at which it is their strength."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd
import scipy

from hierweibull.design.caveats.checks import failed_checks
from hierweibull.design.caveats.extrapolation import (
    beyond_the_tests,
    extrapolation,
    without_distance,
)
from hierweibull.design.caveats.metres import perhaps_metres
from hierweibull.design.caveats.notes import about_prestress, about_proof, about_stress, notes
from hierweibull.design.caveats.tails import precision
from hierweibull.design.columns import PROOF_RISK, question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.design.strength.proof import strength_of
from hierweibull.design.strength.solving import Strength
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.physics import crack_growth
from hierweibull.plumbing.progress import stage
from hierweibull.plumbing.threads import in_threads

LIFE, MEDIAN, BOUND, LONGEST = "life_s", "median_life_s", "life_bound_s", "longest_test_s"
# Beyond these a life is given as 0, or as infinite.
SHORTEST_S, LONGEST_S = 1e-6, 1e24
_START_S, _TOLERANCE = 1e6, 1e-5


def _time_at(strength_at: Callable[[float], float], stress: float) -> float:
    """The strength falls about as a power of the time, so its first slope nearly finds the root."""
    miss = cache(lambda log_time: math.log(max(strength_at(math.exp(log_time)), 1e-300) / stress))
    start, low, high = map(math.log, (_START_S, SHORTEST_S, LONGEST_S))
    step = math.copysign(0.5 + 20 * abs(miss(start)), miss(start))
    while miss(end := min(max(start + step, low), high)) * step > 0:
        if end in (low, high):
            return math.inf if end == high else 0.0
        start, step = end, 2 * step
    return math.exp(scipy.optimize.brentq(miss, start, end, xtol=_TOLERANCE))


def longest_test_s(fitted: FittedModel, member: Member) -> float:
    """A ramp counts as the constant load that does its damage, at a typical strength."""
    edge = member.edge_type
    loads = fitted.tested(edge, fitted.table.load_column)
    if fitted.holds_constant_loads:
        return float(loads.max())
    if longest := fitted.longest_hold(edge):
        loads = fitted.ramp_rates(edge)
    n = member.n or fitted.n_bands[edge][1]
    return float(
        crack_growth.equivalent_duration(fitted.typical_scale(edge), loads, n).max(initial=longest)
    )


def _about_life(life_s: float, longest_s: float) -> Iterator[Message]:
    if math.isinf(life_s):
        yield Message("life.endless")
    elif life_s < 1:
        yield Message("life.at_once")
    elif life_s > longest_s:
        yield Message("extrapolated.life", times=life_s / longest_s, longest_s=longest_s)


def _row(fitted: FittedModel, asked: Member) -> dict[str, Any]:
    stress, probability = asked.stress_mpa or math.nan, asked.probability

    def lasting(seconds: float) -> Strength:
        return strength_of(fitted, replace(asked, duration_s=seconds))

    life = _time_at(lambda time: lasting(time).quantile(probability)[0], stress)
    row = {LIFE: life, MEDIAN: _time_at(lambda time: lasting(time).median(), stress)}
    if fitted.knows_uncertainty:
        levels = probability, asked.confidence
        row[BOUND] = _time_at(lambda time: lasting(time).tolerance_bound(*levels)[0], stress)
    solved = lasting(min(max(life, SHORTEST_S), LONGEST_S))
    member, population = solved.member, solved.population(probability)
    row |= {LONGEST: longest_test_s(fitted, member), PROOF_RISK: solved.proof_failure_probability}
    failed, (strength, error) = failed_checks(fitted, member), solved.quantile(probability)
    said = [
        *failed.values(),
        *perhaps_metres(fitted, member.span_mm),
        *_about_life(life, row[LONGEST]),
        *about_proof(solved),
        *about_prestress(member, stress),
        *without_distance(extrapolation(fitted, population, strength, of_load=life < row[LONGEST])),
        *beyond_the_tests(fitted, member, probability),
        Message("life.meaning"),
        *about_stress(member),
        *notes(fitted, population),
        *precision(fitted, solved, strength, error, None),
    ]
    return asked.asked() | row | {"failed_checks": ", ".join(failed), "note": said}


def life_table(fitted: FittedModel, question: Question) -> pd.DataFrame:
    if None in question.stress_mpa:
        raise refusal("life_without_stress", Remedy("stress_mpa"))
    # No test lasts this long, so a fit that has no n refuses it.
    members = replace(question, duration=(LONGEST_S,), stress_rate_mpa_s=OPEN).members(fitted)
    rows = in_threads(partial(_row, fitted), members, stage("Working out the lifetimes"))
    numbers = [
        LIFE,
        MEDIAN,
        BOUND,
        LONGEST,
        *([PROOF_RISK] if any(m.proof for m in members) else []),
    ]
    table = question_table(fitted, members, rows, [*numbers, "failed_checks", "note"])
    return table.drop(columns=["duration_s", "stress_rate_mpa_s"]).astype(
        dict.fromkeys(numbers, float)
    )
