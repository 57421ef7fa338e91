"""A member's strength against the time under load, with the tests as they would be at its size."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hierweibull.classical.observations import equivalent_rates
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.proof import strength_of
from hierweibull.messages.formats import DURATIONS
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.predictive import effective_rows

BROKE, RAN_OUT, RAMPED = "Broke under its hold", "Survived its hold", "Ramp test"
_POINTS, _MOST_TESTS = 7, 2000
_SHORTEST_S, _LONGEST_S = 1.0, 100 * DURATIONS[0][0]


class TimeCurves(NamedTuple):
    """`tests` have a `time_s`, a `stress_mpa` and a `kind`. Some `are_moved` to this size."""

    times_s: Floats
    by_probability: dict[float, list[float]]
    tests: pd.DataFrame
    are_moved: bool


def _size_factors(fitted: FittedModel, member: Member, n: float) -> Floats:
    """By series: what the weakest link makes of its stresses under a constant load."""
    span = population_of(fitted, member).effective_span_mm()
    if span is None:
        return np.ones(len(fitted.table.series))
    own = np.log(span * member.ply_count / effective_rows(fitted.inputs, fitted.draws)["span_mm"])
    shape = np.median(fitted.draws["shape"], axis=0)
    shape = shape if fitted.holds_constant_loads else crack_growth.constant_load_shape(shape, n)
    return np.exp(weibull.size_shift(shape, own * np.median(fitted.draws.get("size_exponent", 1))))


def _tests(fitted: FittedModel, member: Member) -> tuple[pd.DataFrame, bool]:
    """A ramp stands at the time for which its strength would do the same damage."""
    table = fitted.table.net
    if not len(table):
        return pd.DataFrame(columns=["time_s", "stress_mpa", "kind"]), False
    specimens, n = table.specimens, member.n or fitted.n_bands[member.edge_type][1]
    strength, is_held = specimens["strength_mpa"].to_numpy(), table.is_held
    failed = specimens["censored"].to_numpy() == 0
    if fitted.holds_constant_loads:
        time = specimens["duration_s"].to_numpy()
    else:
        time = crack_growth.equivalent_duration(strength, equivalent_rates(table)[0], n)
    factor = _size_factors(fitted, member, n)[table.series_index]
    stress = np.where(is_held, table.loading("held_stress"), np.where(failed, strength, np.nan))
    has_broken = is_held & np.isnan(strength) & (table.measured > 0)
    tests = pd.DataFrame(
        {
            "time_s": np.where(is_held, table.loading("held"), time),
            "stress_mpa": stress * factor + member.prestress,
            "kind": np.select([has_broken, is_held], [BROKE, RAN_OUT], RAMPED),
        }
    )
    is_own = specimens["edge_type"] == member.edge_type
    is_own &= specimens["supplier"] == member.supplier if member.supplier else True
    tests = tests[is_own].dropna()
    are_moved = not np.allclose(factor[is_own], 1, atol=0.005)
    return tests[
        (tests["kind"] != RAMPED) | (tests.index % (len(tests) // _MOST_TESTS + 1) == 0)
    ], are_moved


def time_curves(fitted: FittedModel, member: Member, probabilities: Sequence[float]) -> TimeCurves:
    tests, are_moved = _tests(fitted, member)
    ends = np.r_[tests["time_s"].to_numpy(float).clip(1e-3), _SHORTEST_S, _LONGEST_S]
    times = np.geomspace(ends.min() / 2, ends.max(), _POINTS * (2 if member.proof else 1))
    each = (strength_of(fitted, replace(member, duration_s=time)) for time in times)
    stresses = np.transpose([[own.quantile(p)[0] for p in probabilities] for own in each])
    return TimeCurves(
        times, dict(zip(probabilities, stresses.tolist(), strict=True)), tests, are_moved
    )
