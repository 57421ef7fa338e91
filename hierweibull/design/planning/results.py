"""The table that `plan` returns."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.answers import answer
from hierweibull.design.caveats.checks import bound_confidence
from hierweibull.design.caveats.extrapolation import beyond, without_distance
from hierweibull.design.caveats.suppliers import with_stand_in
from hierweibull.design.columns import RESULTS, question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.members import Member
from hierweibull.design.planning.forecast import Forecast, Forecaster
from hierweibull.design.planning.next_fit import takes_bound
from hierweibull.design.planning.programmes import Plan, Programme, programmes_for
from hierweibull.design.strength.solving import Strength
from hierweibull.design.verification.resistance import Fractile
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.advice import literature_for
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.progress import Stages
from hierweibull.plumbing.threads import in_threads
from hierweibull.posterior.posterior import Posterior

ERRORS = ("mcse_mpa", "mcse_lower_mpa", "mcse_upper_mpa")
_FIGURES = ("expected_mpa", "lower_mpa", "upper_mpa", *ERRORS, "chance_of_lower")
_OF_TARGET = ("target_mpa", "chance_of_target", "chance_if_endless")
# These have a twin with this prefix, for the value that `verify` would use.
VERIFIED = "verify_"
TWINNED = ("today_mpa", *_FIGURES[:3], "chance_of_lower", "chance_of_target")


def plan_table(
    fitted: FittedModel, posterior: Posterior, members: Sequence[Member], plan: Plan, stages: Stages
) -> pd.DataFrame:
    _require_plannable(fitted)
    seed, target = plan.seed, plan.target_mpa
    each = []
    for member in members:
        each.append(programmes_for(fitted, member, plan))
        require_at_most(sum(map(len, each)), "programmes")
    progress, todays = stages("Simulating tests"), answer(fitted, members).to_dict("records")
    for member, today in zip(members, todays, strict=True):
        today[f"{VERIFIED}today_mpa"] = _verified_today(fitted, member)
    forecasters = in_threads(partial(Forecaster, fitted, seed=seed), members)

    def row(job: tuple[int, Programme]) -> dict[str, Any]:
        return _row(forecasters[job[0]], posterior, todays[job[0]], target, job[1])

    rows = in_threads(row, [(n, one) for n, own in enumerate(each) for one in own], progress)
    numbers = ["today_mpa", *_FIGURES, *(_OF_TARGET if target else ())]
    numbers += [*(VERIFIED + name for name in TWINNED if name in numbers), "chance_of_bound"]
    numbers += ["sd_log_n_today", "sd_log_n"] if "n" in fitted.model.parameters else []
    columns = [*each[0][0].columns(), *numbers, "failed_checks", "note"]
    table = question_table(fitted, members, rows, columns).drop(columns="confidence")
    return table.astype(dict.fromkeys(["test_span_mm", *numbers], float))


def _require_plannable(fitted: FittedModel) -> None:
    if fitted.model.series is None:
        raise refusal("plan_without_scatter", *literature_for(fitted.table))
    if fitted.model.flaw:
        raise refusal("plan_two_flaws")


def _about_tests(fitted: FittedModel, member: Member, programme: Programme) -> Iterator[Message]:
    edge, own = member.edge_type, fitted.inputs.added_suppliers
    for values, column, what, unit in (
        ([programme.span_mm] if programme.span_mm else [], "span_mm", "spans", "mm"),
        (list(programme.rates), "stress_rate_mpa_s", "rates", "MPa/s"),
    ):
        for note in without_distance(beyond(values, fitted.tested_range(edge, column), what, unit)):
            yield note.within("of_planned_tests")
    if member.n and (programme.hold or len(set(programme.rates)) > 1):
        yield Message("own_n")
    if programme.hold:
        yield Message("planned_holds")
    if programme.same_batch:
        yield Message("planned_batch", Remedy("model", "same-batch"))
    if member.supplier is None and own:
        yield Message("own_glass", Remedy("supplier").with_sole(own))


def _verified_today(fitted: FittedModel, member: Member) -> float:
    def of(own: Member) -> float:
        return Fractile.of(Strength(fitted, own), bound_confidence(fitted, own)).mpa

    return min(map(of, with_stand_in(fitted, member)))


def as_verified(
    forecaster: Forecaster, posterior: Posterior, programme: Programme, forecast: Forecast
) -> tuple[Floats, np.ndarray]:
    """By outcome: the value that `verify` would use, and whether it takes the bound."""
    pieces = [own.piece for own in programme.tests(forecaster.fitted, forecaster.member)]
    is_bound = takes_bound(posterior, pieces, forecast.log_strengths)
    values = forecast.strengths_mpa.copy()
    if is_bound.any():
        bounds = forecaster.bounds_mpa(forecast.at_bound[is_bound])
        values[is_bound] = np.minimum(values[is_bound], bounds)
    return values, is_bound


def _figures(after: Floats, now: float, target: float | None) -> dict[str, Any]:
    ends = np.quantile(after, [0.1, 0.9])
    chances = (after < now).mean(), (after >= target).mean() if target else None
    return dict(zip(TWINNED[1:], (after.mean(), *ends, *chances), strict=True))


def _row(
    forecaster: Forecaster,
    posterior: Posterior,
    today: dict[str, Any],
    target: float | None,
    programme: Programme,
) -> dict[str, Any]:
    now, verified, said = today["design_strength_mpa"], today[f"{VERIFIED}today_mpa"], []
    row = today | programme.columns() | dict.fromkeys(_FIGURES) | {"today_mpa": now}
    row["sd_log_n_today"] = forecaster.sd_log_n()
    if target:
        endless = float((forecaster.endless_mpa >= target).mean())
        row |= {"target_mpa": target, "chance_if_endless": endless}
        if target <= verified:
            said.append(Message("target.reached", target=target))
        elif endless < 0.5:
            said.append(Message("target.unlikely", target=target, endless=endless))
    if programme.fault:
        said.append(Message("no_forecast.impossible", fault=programme.fault))
    elif (forecast := forecaster.forecast(programme)).has_collapsed:
        said.append(Message("no_forecast.collapsed"))
    else:
        errors = (forecast.error_mpa, *map(forecast.error_of_quantile, (0.1, 0.9)))
        row |= _figures(forecast.strengths_mpa, now, target) | dict(
            zip(ERRORS, errors, strict=True)
        )
        after, is_bound = as_verified(forecaster, posterior, programme, forecast)
        row |= {"chance_of_bound": is_bound.mean(), "sd_log_n": forecast.sd_log_n}
        row |= {VERIFIED + name: own for name, own in _figures(after, verified, target).items()}
    said += [Message("can_lower"), *_about_tests(forecaster.fitted, forecaster.member, programme)]
    said += [note for note in today["note"].parts if note.concerns not in RESULTS]
    return row | {"note": said}
