"""The table that `plan` returns."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.defaults import LITERATURE
from hierweibull.design.answers import answer, in_threads
from hierweibull.design.caveats.extrapolation import beyond
from hierweibull.design.columns import RESULTS, question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.planning.forecast import Forecaster
from hierweibull.design.planning.programmes import Plan, Programme, programmes_for
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.plumbing.progress import Stages

ERRORS = ("mcse_mpa", "mcse_lower_mpa", "mcse_upper_mpa")
_FIGURES = ("expected_mpa", "lower_mpa", "upper_mpa", *ERRORS, "chance_of_lower")
_OF_TARGET = ("target_mpa", "chance_of_target", "chance_if_endless")


def plan_table(
    fitted: FittedModel, members: Sequence[Member], plan: Plan, stages: Stages
) -> pd.DataFrame:
    _require_plannable(fitted)
    seed, target = plan.seed, plan.target_mpa
    each = [programmes_for(fitted, member, plan) for member in members]
    progress, total, done = stages("Simulating tests"), sum(map(len, each)), []

    def row(forecaster: Forecaster, today: dict[str, Any], one: Programme) -> dict[str, Any]:
        found = _row(forecaster, today, target, one)
        done.append(one)
        progress(len(done) / total)
        return found

    answers, rows = answer(fitted, members), []
    for member, today, own in zip(members, answers.to_dict("records"), each, strict=True):
        rows += in_threads(partial(row, Forecaster(fitted, member, seed), today), own)
    numbers = ["today_mpa", *_FIGURES, *(_OF_TARGET if target else ())]
    columns = [*each[0][0].columns(), *numbers, "failed_checks", "note"]
    table = question_table(fitted, members, rows, columns).drop(columns="confidence")
    return table.astype(dict.fromkeys(["test_span_mm", *numbers], float))


def _require_plannable(fitted: FittedModel) -> None:
    if fitted.model.series is None:
        raise refusal("plan_without_scatter", Remedy("prior", LITERATURE))
    if fitted.model.flaw:
        raise refusal("plan_two_flaws")


def _about_tests(fitted: FittedModel, member: Member, programme: Programme) -> Iterator[Message]:
    edge, own = member.edge_type, fitted.inputs.added_suppliers
    for values, column, what, unit in (
        ([programme.span_mm] if programme.span_mm else [], "span_mm", "spans", "mm"),
        (list(programme.rates), "stress_rate_mpa_s", "rates", "MPa/s"),
    ):
        for note in beyond(values, fitted.tested_range(edge, column), what, unit):
            yield note.within("of_planned_tests")
    if member.n and len(set(programme.rates)) > 1:
        yield Message("own_n")
    if member.supplier is None and own:
        yield Message("own_glass", Remedy("supplier", *(own if len(own) == 1 else ())))


def _row(
    forecaster: Forecaster, today: dict[str, Any], target: float | None, programme: Programme
) -> dict[str, Any]:
    now, said = today["design_strength_mpa"], []
    row = today | programme.columns() | dict.fromkeys(_FIGURES) | {"today_mpa": now}
    if target:
        endless = float((forecaster.endless_mpa >= target).mean())
        row |= {"target_mpa": target, "chance_if_endless": endless}
        if target <= now:
            said.append(Message("target.reached", target=target))
        elif endless < 0.5:
            said.append(Message("target.unlikely", target=target, endless=endless))
    if programme.fault:
        said.append(Message("no_forecast.impossible", fault=programme.fault))
    elif (forecast := forecaster.forecast(programme)).has_collapsed:
        said.append(Message("no_forecast.collapsed"))
    else:
        after = forecast.strengths_mpa
        ends, errors = zip(*map(forecast.quantile_with_error, (0.1, 0.9)), strict=True)
        figures = (after.mean(), *ends, forecast.error_mpa, *errors)
        row |= dict(zip(_FIGURES, (*figures, (after < now).mean()), strict=True))
        row |= {"chance_of_target": (after >= target).mean()} if target else {}
    said += [Message("can_lower"), *_about_tests(forecaster.fitted, forecaster.member, programme)]
    said += [note for note in today["note"].parts if note.concerns not in RESULTS]
    return row | {"note": said}
