"""One refit without a group, and how that group then fares."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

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
    """`undecided` specimens were censored below their characteristic strength."""

    specimens: int = 0
    below_design_strength: float = 0.0
    expected: float = 0.0
    undecided: int = 0
    not_predicted: int = 0
    log_predictive_density: float = math.nan
    mcse_density: float = math.nan
    note: tuple[Message, ...] = ()


def count_below(fitted: FittedModel, group: Inputs, probability: float) -> tuple[float, int]:
    """An undecided specimen counts as its chance to fail below, given what it survived."""
    below, undecided = 0.0, 0
    for index, series in enumerate(group.table.series.to_dict("records")):
        conditions: dict[str, Any] = {
            n: series[n] for n in CONDITIONS if n in group.table.specimens
        }
        at = {factor.name: series[factor.name] for factor in group.table.factors}
        if series.get("test") == THREE_POINT and "size" in fitted.model:
            conditions["profile"] = NAMED["triangular"]
        member = Member(series["edge_type"], supplier=series["supplier"], at=at, **conditions)
        mixture = Strength(fitted, member).population(probability).mixture()
        lower = (group.table.series_index == index) & (
            group.log_strength < mixture.log_quantile(probability)
        )
        below += group.failed[lower].sum()
        for reached in map(mixture.cdf, group.log_strength[lower & (group.failed == 0)]):
            below, undecided = below + chance_below(probability, reached), undecided + 1
    return float(below), undecided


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
    texts = [f.name for f in whole.table.factors if f.kind == "effect" and not f.numeric]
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
    draws = run.flat_draws()
    fitted = FittedModel(rest, draws, frozenset(rest.coords["edge_type"] if rest.model.n else ()))
    below, undecided = count_below(fitted, group, probability)
    density, error = log_predictive_density(group, rest.model, draws, settings.seed)
    if error > 0.3:
        notes.append(Message("rough"))
    size = len(group.table)
    return Fold(
        size,
        below,
        probability * size,
        undecided,
        _specimens(whole, unseen),
        density,
        error,
        tuple(notes),
    )
