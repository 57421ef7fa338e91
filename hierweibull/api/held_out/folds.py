"""One refit without a group, and how that group then fares."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.profiles import NAMED
from hierweibull.design.strength.solving import Strength
from hierweibull.engines.sampling import sample
from hierweibull.engines.settings import SamplerSettings
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.messages.formats import counted
from hierweibull.model.inputs import Inputs
from hierweibull.physics.weibull import chance_below
from hierweibull.plumbing.progress import silent
from hierweibull.posterior.new_data import log_predictive_density
from hierweibull.tables import CONDITIONS, THREE_POINT


@dataclass(frozen=True)
class Fold:
    """`undecided` specimens may lie on either side of their characteristic strength."""

    specimens: int = 0
    below_design_strength: float = 0.0
    expected: float = 0.0
    undecided: int = 0
    not_predicted: int = 0
    log_predictive_density: float = math.nan
    mcse_density: float = math.nan
    note: tuple[Message, ...] = ()


def count_below(fitted: FittedModel, group: Inputs, probability: float) -> tuple[float, int, float]:
    """An undecided specimen counts as its chance to fail below, given what is known of it. Last
    comes the number that is expected, which a proof lowers."""
    below, undecided, expected = 0.0, 0, 0.0
    group = group.given(fitted.draws)
    observed, exponent = group.observations, group.exponent
    # Each is known to lie between these two, and to have been chosen for lying above the third.
    lowest = np.where(observed.was_loaded, observed.reached(exponent), -np.inf)
    highest, proof = np.where(observed.is_exact, lowest, np.inf), np.full(len(lowest), -np.inf)
    if limits := observed.limits:
        upper, proved = observed.ends(exponent)
        highest = np.where(limits.has_upper, upper, highest)
        proof = np.where(limits.is_proved, proved, proof)
    for index, series in enumerate(pd.DataFrame(group.rows).to_dict("records")):
        conditions: dict[str, Any] = {
            n: series[n] for n in CONDITIONS if n in group.table.specimens
        }
        at = {factor.name: series[factor.name] for factor in group.table.factors}
        if series.get("test") == THREE_POINT and "size" in fitted.model:
            conditions["profile"] = NAMED["triangular"]
        member = Member(series["edge_type"], supplier=series["supplier"], at=at, **conditions)
        mixture = Strength(fitted, member).population(probability).mixture()
        limit, own = mixture.log_quantile(probability), group.table.series_index == index
        below += (own & (highest < limit)).sum()
        for place in np.flatnonzero(own & (lowest < limit) & (limit <= highest)):
            reached, most = mixture.cdf(lowest[place]), mixture.cdf(highest[place])
            below += chance_below(probability, reached, most if highest[place] < np.inf else 1)
            undecided += 1
        for log_proof, count in zip(*np.unique(proof[own], return_counts=True), strict=True):
            expected += count * chance_below(probability, mixture.cdf(log_proof))
    return float(below), undecided, expected


def _unseen(
    whole: Inputs, held: np.ndarray, labelled: Iterable[str]
) -> tuple[np.ndarray, list[Message]]:
    """The held-out series that are summaries, or of a kind that the rest never broke."""
    unseen, notes = held & whole.table.summarised, []
    if unseen.any():
        notes.append(Message("not_predicted.summaries"))
    for column in labelled:
        labels = whole.rows[column]
        own = held & ~np.isin(labels, labels[~held & (whole.failures > 0)])
        if own.any():
            count = counted(_specimens(whole, own), "specimen")
            named = dict.fromkeys(labels[own])
            notes.append(Message("not_predicted.no_failures", count=count, labels=named))
            unseen = unseen | own
    return unseen, notes


def _specimens(whole: Inputs, series: np.ndarray) -> int:
    return int(whole.rows["specimens"][series].sum())


def run_fold(
    whole: Inputs, held: np.ndarray, probability: float, settings: SamplerSettings
) -> Fold:
    """Every fold keeps the whole table's terms, so that all test the same model.

    What cannot be predicted follows from the table alone, so that models compare on equal data.
    """
    texts = [f.name for f in whole.table.factors if f.kind == "effect" and f.has_levels]
    unseen, notes = _unseen(whole, held, ["edge_type", *texts])
    if not (held & ~unseen).any():
        return Fold(not_predicted=_specimens(whole, held), note=tuple(notes))
    rest, group = whole.of_series(~held), whole.of_series(held & ~unseen)
    try:
        rest.table.require_estimable()
    except InputError:
        reason = Message("not_predicted.no_scatter")
        return Fold(not_predicted=_specimens(whole, held), note=(reason,))

    run, convergence, _ = sample(rest, settings, silent)
    if not convergence.reached:
        notes.append(Message("failed_check.refit", convergence=convergence.figures))
    rest = rest.given(draws := run.flat_draws())
    fitted = FittedModel(rest, draws, frozenset(rest.coords["edge_type"] if rest.model.n else ()))
    below, undecided, expected = count_below(fitted, group, probability)
    density, error = log_predictive_density(group, rest.model, draws, settings.seed)
    if error > 0.3:
        notes.append(Message("rough"))
    size = len(group.table)
    return Fold(
        size,
        below,
        expected,
        undecided,
        _specimens(whole, unseen),
        density,
        error,
        tuple(notes),
    )
