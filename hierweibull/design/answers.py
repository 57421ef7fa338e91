"""The table of design quantities for a list of members."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.basis import Basis
from hierweibull.design.members import Member, member
from hierweibull.design.notes import SEPARATOR, note
from hierweibull.design.population import Populations
from hierweibull.design.profiles import UNIFORM
from hierweibull.errors import InputError
from hierweibull.plumbing.machine import allowed_cores

_ASKED = ("edge_type", "span_mm", "stress_rate_mpa_s", "supplier", "probability", "confidence")
_ANSWERS = ("design_strength_mpa", "percentile_bound_mpa", "median_mpa", "mcse_mpa")
_IF_ASKED = ("thickness_mm", "duration_s", "profile", "stress_mpa")
_REVERSE = ("failure_probability", "mcse_probability")
RESULTS = (*_ANSWERS, *_REVERSE, "note")
_TEXT = ("edge_type", "supplier", "profile", "note")


def _answer(populations: Populations, asked: Member) -> dict[str, Any]:
    population = populations(asked)
    mixture = population.mixture
    strength, error = mixture.quantile_with_error(asked.probability)
    bound = mixture.percentile_bound(asked.probability, asked.confidence)
    median = math.exp(mixture.log_quantile(0.5))
    row = {**vars(asked), "profile": asked.profile.name}
    row |= dict(zip(_ANSWERS, (strength, bound, median, error), strict=True))
    if asked.stress_mpa:
        row |= dict(zip(_REVERSE, mixture.probability_with_error(asked.stress_mpa), strict=True))
    return row | {"note": note(populations.basis, asked, population, strength, bound, error)}


def answer(basis: Basis, members: Sequence[Member]) -> pd.DataFrame:
    """One row per member. A row depends on nothing but the fit and its own member."""
    populations = Populations(basis)
    pool = ThreadPoolExecutor(min(allowed_cores(), 4))
    try:
        rows = list(pool.map(lambda asked: _answer(populations, asked), members))
    finally:
        pool.shutdown(cancel_futures=True)
    extra = [n for n in _IF_ASKED if any(getattr(m, n) not in (None, UNIFORM) for m in members)]
    columns = [*_ASKED, *extra, *_ANSWERS, *(_REVERSE if "stress_mpa" in extra else ()), "note"]
    frame = pd.DataFrame(rows, columns=columns)
    return frame.astype({name: float for name in columns if name not in _TEXT})


def _several(name: str, value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(f"The list for {name} is empty. Give a value, or leave it out.")
    return values


def members_for(basis: Basis, edge: Any, **questions: Any) -> list[Member]:
    """Every combination of the values given; without `edge`, for each type that has failures."""
    edges = basis.edges_with_failures if edge is None else _several("edge", edge)
    choices = [_several(name, value) for name, value in questions.items()]
    return [
        member(basis, one, **dict(zip(questions, values, strict=True)))
        for one, *values in product(edges, *choices)
    ]


def answer_all(basis: Basis, edge: Any, **questions: Any) -> pd.DataFrame:
    frame = answer(basis, members_for(basis, edge, **questions))
    refused = [e for e in basis.inputs.table.edge_types if e not in basis.edges_with_failures]
    if edge is None and refused:
        names = ", ".join(f"'{name}'" for name in refused)
        frame["note"] += f"{SEPARATOR}edge type {names} has no failure, and is refused"
    return frame
