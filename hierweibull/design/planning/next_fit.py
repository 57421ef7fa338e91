"""Whether `verify` would take the tolerance bound, once planned tests are added to the fit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.caveats.checks import FEW_GROUPS, asking_for_bound
from hierweibull.design.inputs.members import Member
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks import RULE_NAMED
from hierweibull.posterior.checks.of_prior import with_inherited
from hierweibull.posterior.checks.sampled import SampledFit, as_expected
from hierweibull.posterior.checks.weaker import would_be_weaker
from hierweibull.posterior.pooled import with_pooled
from hierweibull.posterior.posterior import Posterior
from hierweibull.tables import FOUR_POINT, LOADING, Table

# No table has this label, since the reader strips the space.
_NEW = " planned"


def _labels(today: Inputs, piece: Member) -> dict[str, Any]:
    """For each of the table's columns. What the piece does not say is as tested, or a new level."""
    table = today.table
    usual = table.series.head(1).to_dict("records") or [{}]
    new = {factor.name: _NEW for factor in table.factors if factor.kind == "group"}
    new |= {"supplier": _NEW} if "supplier" in today.model else {}
    given = {name: value for name, value in piece.asked().items() if value is not None}
    plain = {"censored": 0, "origin": "", "test": FOUR_POINT, "prestress_mpa": piece.prestress}
    every = usual[0] | dict.fromkeys(LOADING.values(), np.nan) | new | given | plain
    return {name: every.get(name) for name in table.specimens}


def _outcomes(today: Inputs, pieces: list[Member], log_strengths: list[Floats]) -> Table:
    """Each outcome's series in turn. `log_strengths` are by series, outcome and specimen."""
    count, sizes = len(log_strengths[0]), [own.shape[1] for own in log_strengths]
    series = np.repeat(np.arange(count * len(sizes)), sizes * count)
    labels = pd.DataFrame([_labels(today, piece) for piece in pieces])
    specimens = labels.take(series % len(sizes)).reset_index(drop=True)
    strengths = np.exp(np.hstack(log_strengths)).ravel() + pieces[0].prestress
    names = np.array([f"{_NEW} {number}" for number in range(count * len(sizes))], dtype=object)
    specimens = specimens.assign(series=names[series], strength_mpa=strengths)
    return Table(specimens, np.zeros(len(specimens)), (_NEW,), factors=today.table.factors)


def _with_tests(today: Posterior, new: Table) -> Inputs:
    before = today.inputs.table
    specimens = pd.concat([own.specimens for own in (before, new) if len(own)], ignore_index=True)
    rounding = np.r_[before.rounding_mpa, new.rounding_mpa]
    table = replace(before, specimens=specimens, rounding_mpa=rounding, origin=None, places=None)
    inputs = Inputs(table, choose_model(table, today.inputs.model.specification))
    return with_pooled(inputs, today, "", before.series["series"].tolist())


def takes_bound(today: Posterior, pieces: list[Member], log_strengths: list[Floats]) -> np.ndarray:
    """By outcome. The checks that ask for the bound need no new draws."""
    count = len(log_strengths[0])
    typical = _outcomes(today.inputs, pieces, [own[[count // 2]] for own in log_strengths])
    fit = SampledFit(_with_tests(today, typical), today.flat_draws(), today.convergence)
    checks = with_inherited(fit.inputs, [RULE_NAMED[FEW_GROUPS].check(fit)])
    if asking_for_bound(checks, pieces[0].edge_type, None):
        return np.ones(count, dtype=bool)
    expected = as_expected(fit.inputs)
    # Nothing is expected of a term that only these tests would bring in.
    if expected is None or expected[0].model.parameters.keys() - fit.draws.keys():
        return np.zeros(count, dtype=bool)
    return would_be_weaker(fit, _outcomes(today.inputs, pieces, log_strengths))
