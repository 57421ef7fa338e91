"""One refit without a group, and how that group then fares."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hierweibull.design.basis import Basis
from hierweibull.design.members import Member
from hierweibull.design.population import Populations
from hierweibull.engines.sampling import Request, sample
from hierweibull.errors import InputError, counted, listing
from hierweibull.model.inputs import Inputs
from hierweibull.physics.weibull import chance_below
from hierweibull.plumbing.progress import silent
from hierweibull.tables.table import CONDITIONS


@dataclass(frozen=True)
class Fold:
    """`undecided` specimens were censored below their design strength."""

    specimens: int = 0
    below_design_strength: float = 0.0
    expected: float = 0.0
    undecided: int = 0
    not_predicted: int = 0
    log_predictive_density: float = math.nan
    mcse_density: float = math.nan
    note: str = ""


def count_below(basis: Basis, group: Inputs, probability: float) -> tuple[float, int]:
    """An undecided specimen counts as its chance to fail below, given what it survived."""
    populations, specimens = Populations(basis), group.table.specimens
    below, undecided = 0.0, 0
    for index, series in enumerate(group.table.series.to_dict("records")):
        known = series["supplier"] in basis.inputs.table.suppliers
        conditions: dict[str, Any] = {
            name: series[name] if name in specimens else None for name in CONDITIONS
        }
        member = Member(
            series["edge_type"], supplier=series["supplier"] if known else None, **conditions
        )
        mixture = populations(member).mixture
        lower = (group.table.series_index == index) & (
            group.log_strength < mixture.log_quantile(probability)
        )
        below += group.failed[lower].sum()
        for reached in map(mixture.cdf, group.log_strength[lower & (group.failed == 0)]):
            below, undecided = below + chance_below(probability, reached), undecided + 1
    return float(below), undecided


def run_fold(whole: Inputs, held: np.ndarray, probability: float, request: Request) -> Fold:
    """Every fold keeps the whole table's terms, so that all test the same model."""
    from hierweibull.engines.compiled.new_group import log_predictive_density

    specimens = whole.table.specimens
    learnt = specimens["edge_type"][~held & (specimens["censored"] == 0)].unique()
    unseen = held & ~specimens["edge_type"].isin(learnt).to_numpy()
    notes = []
    if unseen.any():
        edges = listing(specimens["edge_type"][unseen].unique())
        notes.append(
            f"{counted(int(unseen.sum()), 'specimen')} not predicted: no other failures of {edges}"
        )
    rest, group = (replace(whole, table=whole.table.subset(r)) for r in (~held, held & ~unseen))
    if not len(group.table):
        return Fold(not_predicted=int(held.sum()), note=notes[0])
    try:
        rest.table.require_estimable()
    except InputError:
        return Fold(not_predicted=int(held.sum()), note="not predicted: the rest has no scatter")

    run, convergence, _ = sample(rest, request, silent)
    if not convergence.reached:
        notes.append(f"failed check convergence ({convergence})")
    draws = {name: values.reshape(-1, *values.shape[2:]) for name, values in run.draws.items()}
    below, undecided = count_below(Basis(rest, draws, whole.terms.rate), group, probability)
    density, error = log_predictive_density(group, rest, draws, request.seed)
    if error > 0.3:
        notes.append("so unlike the rest that its density is only rough")
    size = len(group.table)
    return Fold(
        size,
        below,
        probability * size,
        undecided,
        int(unseen.sum()),
        density,
        error,
        "; ".join(notes),
    )
