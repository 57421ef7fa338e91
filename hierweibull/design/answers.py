"""The table of design quantities for a list of members."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design import factors
from hierweibull.design.fitted import FittedModel
from hierweibull.design.members import Member, member
from hierweibull.design.notes import notes
from hierweibull.design.population import population_of
from hierweibull.design.profiles import UNIFORM
from hierweibull.errors import InputError, listing
from hierweibull.plumbing.frames import noting, result_table
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.notes import Note

_ASKED = ("edge_type", "span_mm", "stress_rate_mpa_s", "supplier", "probability", "confidence")
_ANSWERS = ("design_strength_mpa", "percentile_bound_mpa", "median_mpa", "mcse_mpa")
_IF_ASKED = ("thickness_mm", "duration_s", "profile", "stress_mpa")
_REVERSE = ("failure_probability", "mcse_probability")
RESULTS = (*_ANSWERS, *_REVERSE, "note")
_TEXT = ("edge_type", "supplier", "profile", "note")


def _answer(fitted: FittedModel, asked: Member) -> dict[str, Any]:
    population = population_of(fitted, asked)
    mixture = population.mixture(asked.probability)
    strength, error = mixture.quantile_with_error(asked.probability)
    bound = mixture.percentile_bound(asked.probability, asked.confidence)
    median = math.exp(mixture.log_quantile(0.5))
    row = {**vars(asked), **asked.at, "profile": asked.profile.name}
    row |= dict(zip(_ANSWERS, (strength, bound, median, error), strict=True))
    if asked.stress_mpa:
        reverse = population.probability_with_error(asked.stress_mpa)
        row |= dict(zip(_REVERSE, reverse, strict=True))
    return row | {"note": notes(fitted, population, strength, bound, error)}


def answer(fitted: FittedModel, members: Sequence[Member]) -> pd.DataFrame:
    """One row per member. A row depends on nothing but the fit and its own member."""
    pool = ThreadPoolExecutor(min(allowed_cores(), 4))
    try:
        rows = list(pool.map(partial(_answer, fitted), members))
    finally:
        pool.shutdown(cancel_futures=True)
    extra = [n for n in _IF_ASKED if any(getattr(m, n) not in (None, UNIFORM) for m in members)]
    own = factors.answerable(fitted)
    columns = [*_ASKED, *(factor.name for factor in own), *extra, *_ANSWERS]
    columns += [*(_REVERSE if "stress_mpa" in extra else ()), "note"]
    text = (*_TEXT, *(factor.name for factor in own if not factor.numeric))
    return result_table(rows, columns).astype({n: float for n in columns if n not in text})


def _several(name: str, value: Any) -> list[Any]:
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
    edges = fitted.edges_with_failures if edge is None else _several("edge", edge)
    every_level = {n: v for n, v in fitted.model.defaults.items() if isinstance(v, list)}
    own = every_level | {n: v for n, v in factors.by_name(fitted, at).items() if v is not None}

    def combinations(choices: dict[str, Any]) -> list[dict[str, Any]]:
        every = product(*(_several(name, value) for name, value in choices.items()))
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
