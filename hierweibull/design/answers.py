"""The table of design quantities for a list of members."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.caveats.extrapolation import beyond_the_tests, extrapolation
from hierweibull.design.caveats.notes import about_load, about_prestress, failed_checks, notes
from hierweibull.design.caveats.suppliers import lower_elsewhere
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.inputs.members import Member, member
from hierweibull.design.strength.population import RARE, Family, Population
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.solving import Strength
from hierweibull.errors import InputError, listing
from hierweibull.plumbing.frames import noting, result_table
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.notes import Note, either

_ASKED = ("edge_type", "span_mm", "stress_rate_mpa_s", "supplier", "probability", "confidence")
_ANSWERS = ("design_strength_mpa", "percentile_bound_mpa", "median_mpa", "mcse_mpa")
_BOUND = ("tolerance_bound_mpa", "mcse_bound_mpa")
_IF_ASKED = (
    "thickness_mm",
    "duration_s",
    "profile",
    "n",
    "prestress_mpa",
    "prestress_sd_mpa",
    "stress_mpa",
)
_REVERSE = ("failure_probability", "mcse_probability")
RESULTS = (*_ANSWERS, *_REVERSE, *_BOUND, "failed_checks", "note")
_FEW_SPECIMENS = 10
_NOISY, _EXTREME_DRAWS = 0.02, 0.02
_TEXT = ("edge_type", "supplier", "profile")


def is_set_by_priors_tail(population: Population, stress: float, probability: float) -> bool:
    """Whether a few draws give most of this probability, which is that at this stress."""
    draws, above = len(population.log_shape), population.above(stress)
    # A share of the draws can carry a probability only if that is smaller still.
    if probability >= 2 * _EXTREME_DRAWS or draws < 100 or above <= 0:
        return False
    mixture = population.mixture(population.member.probability)
    return mixture.largest_draws_share(math.log(above), draws, _EXTREME_DRAWS) > 0.5


def precision(
    population: Population, strength: float, error: float, risk: float | None
) -> Iterator[Note]:
    """`risk` is the failure probability under the member's stress, if that is asked for."""
    asked = population.member
    stress = math.inf if risk is None else asked.stress_mpa or math.inf
    least = min(asked.probability, 1 if risk is None else risk)
    if population.above(stress) <= 0:
        text = (
            "the stress does not exceed the prestress, so the risk is only that the latter is lower"
        )
        yield Note("prestress", text)
    elif is_set_by_priors_tail(population, min(strength, stress), least):
        text = (
            "the prior's tail, not the data, sets this answer: a few extreme values of the scatter "
            "give most of the probability"
        )
        yield Note("prior_tail", text)
    elif not error <= _NOISY * strength:
        yield Note("noisy", f"the Monte Carlo error is over {_NOISY:.0%}: fit with more draws")


def _about_bounds(fitted: FittedModel, row: dict[str, Any]) -> Iterator[Note]:
    if row["percentile_bound_mpa"] > row["design_strength_mpa"]:
        text = "the percentile bound lies above the design strength, and is no bound on it"
        yield Note("percentile_bound", text)
    if fitted.model.series is None and len(fitted.table) < _FEW_SPECIMENS:
        yield Note(
            "few_specimens",
            lambda: (
                f"with under {_FEW_SPECIMENS} specimens the shape's prior lifts the tolerance "
                f"bound (by 13% in a test with five): {either('hw.', 'hierweibull ')}estimate "
                "gives the exact one"
            ),
        )


def _answer(fitted: FittedModel, asked: Member, family: Family) -> dict[str, Any]:
    solved, probability = Strength(fitted, asked, family), asked.probability
    strength, error = solved.quantile(probability)
    bound = solved.percentile_bound(probability, asked.confidence)
    row = asked.asked()
    row |= dict(zip(_ANSWERS, (strength, bound, solved.median(), error), strict=True))
    if asked.stress_mpa:
        row |= dict(zip(_REVERSE, solved.failure_probability(asked.stress_mpa), strict=True))
    if fitted.knows_uncertainty:
        row |= dict(zip(_BOUND, solved.tolerance_bound(probability, asked.confidence), strict=True))
    population, failed = solved.population(probability), failed_checks(fitted, asked)
    risk = row.get("failure_probability")
    said = [
        *failed.values(),
        *lower_elsewhere(fitted, asked, strength),
        *about_prestress(asked, strength),
        *extrapolation(fitted, population, strength),
        *beyond_the_tests(fitted, asked, min(probability, 1 if risk is None else risk)),
        *about_load(asked),
        *notes(fitted, population),
        *_about_bounds(fitted, row),
        *precision(population, strength, error, risk),
    ]
    return row | {"failed_checks": ", ".join(failed), "note": said}


def in_threads(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    pool = ThreadPoolExecutor(min(allowed_cores(), 4))
    try:
        # The context says how an error names an option.
        jobs = [pool.submit(copy_context().run, function, one) for one in items]
        return [job.result() for job in jobs]
    finally:
        pool.shutdown(cancel_futures=True)


def question_table(
    fitted: FittedModel, members: Sequence[Member], rows: Sequence[dict[str, Any]], results: Any
) -> pd.DataFrame:
    """The columns of what was asked, and then those of the `results`."""
    extra = [n for n in _IF_ASKED if any(getattr(m, n) not in (None, UNIFORM) for m in members)]
    own = factors.answerable(fitted)
    asked = [*_ASKED, *(factor.name for factor in own), *extra]
    text = (*_TEXT, *(factor.name for factor in own if not factor.numeric))
    table = result_table(rows, [*asked, *results])
    return table.astype({name: float for name in asked if name not in text})


def answer(fitted: FittedModel, members: Sequence[Member]) -> pd.DataFrame:
    """One row per member. A row depends on nothing but the fit and its own member."""
    families, found = defaultdict(list), dict[int, Any]()
    for place, one in enumerate(members):
        families[Family.key(one)].append(place)
    for places in families.values():
        own = [members[place] for place in places]
        solve = partial(_answer, fitted, family=Family(fitted, own[0]))
        # But for the large mixture of a rare fractile, threads would mostly wait for each other.
        each = in_threads if own[0].probability < RARE else map
        found |= dict(zip(places, each(solve, own), strict=True))
    rows = [found[place] for place in range(len(members))]
    has_stress = any(member.stress_mpa for member in members)
    numbers = [*_ANSWERS, *(_REVERSE if has_stress else ()), *_BOUND]
    table = question_table(fitted, members, rows, [*numbers, "failed_checks", "note"])
    return table.astype(dict.fromkeys(numbers, float))


def several(name: str, value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give a value, or leave it out.")
    return values


def members_for(
    fitted: FittedModel, edge: Any, at: Mapping[str, Any] | None = None, **questions: Any
) -> list[Member]:
    """Every combination of the values given; by default of each edge type and level of a text."""
    edges = fitted.edges_with_failures if edge is None else several("edge", edge)
    every_level = {n: v for n, v in fitted.model.defaults.items() if isinstance(v, list)}
    own = every_level | {n: v for n, v in factors.by_name(fitted, at).items() if v is not None}

    def combinations(choices: dict[str, Any]) -> list[dict[str, Any]]:
        every = product(*(several(name, value) for name, value in choices.items()))
        return [dict(zip(choices, values, strict=True)) for values in every]

    return [
        member(fitted, one, at=values, **question)
        for one, values, question in product(edges, combinations(own), combinations(questions))
    ]


def answer_all(fitted: FittedModel, edge: Any, **questions: Any) -> pd.DataFrame:
    frame = answer(fitted, members_for(fitted, edge, **questions))
    refused = [e for e in fitted.table.edge_types if e not in fitted.edges_with_failures]
    if edge is None and refused:
        text = f"edge type {listing(refused)} has no failure, and is refused"
        return noting(frame, Note("edge_refused", text))
    return frame
