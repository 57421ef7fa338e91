"""The table that `plan` returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from hierweibull.design.answers import answer, in_threads, question_table
from hierweibull.design.caveats.extrapolation import beyond
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.planning.forecast import Forecaster
from hierweibull.design.planning.programmes import Programme, programmes_for
from hierweibull.errors import InputError, require_positive, require_whole
from hierweibull.plumbing.display import in_percent, question_in_words
from hierweibull.plumbing.notes import Note, option
from hierweibull.plumbing.progress import Stages

ERRORS = ("mcse_mpa", "mcse_lower_mpa", "mcse_upper_mpa")
_FIGURES = ("expected_mpa", "lower_mpa", "upper_mpa", *ERRORS, "chance_of_lower")
_OF_TARGET = ("target_mpa", "chance_of_target", "chance_if_endless")
_OF_BOUNDS = ("percentile_bound", "few_specimens")
CAN_LOWER = Note(
    "can_lower",
    "tests show how strong the glass is, and do not make it stronger: they can lower the design "
    "strength, and you must then use the lower value",
)


@dataclass(frozen=True)
class Plan:
    """The fields are arguments of `Fit.plan`."""

    specimens: Any
    series: Any
    test_span_mm: Any
    test_rate_mpa_s: Any
    target_mpa: Any
    seed: Any

    def table(self, fitted: FittedModel, members: Sequence[Member], stages: Stages) -> pd.DataFrame:
        _require_plannable(fitted)
        seed, target = require_whole(self.seed, "seed", 0), self.target_mpa
        target = None if target is None else require_positive(target, "target in MPa")
        choices = (self.specimens, self.series, self.test_span_mm, self.test_rate_mpa_s)
        each = [programmes_for(fitted, member, *choices) for member in members]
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
        raise InputError(
            "The fit knows no scatter between series, so it cannot foresee another one. Test a few "
            "separately made series first or, for annealed glass edges, fit with "
            f"{option('--prior', 'kinsella-2020')}."
        )
    if fitted.model.flaw:
        raise InputError(
            "Tests cannot be planned for two kinds of flaw. Plan with a fit of the default model, "
            "and prefer long pieces, in which the second kind shows."
        )


def _about_tests(fitted: FittedModel, member: Member, programme: Programme) -> Iterator[Note]:
    edge, own = member.edge_type, fitted.inputs.own_supplier
    for values, column, what, unit in (
        ([programme.span_mm] if programme.span_mm else [], "span_mm", "spans", "mm"),
        (list(programme.rates), "stress_rate_mpa_s", "rates", "MPa/s"),
    ):
        for note in beyond(values, fitted.tested_range(edge, column), what, unit):
            yield note.within("the planned tests' results are ")
    if member.n and len(set(programme.rates)) > 1:
        yield Note(
            "own_n",
            lambda: (
                "with your own n, several rates teach the answer nothing about it. To see what "
                f"they would teach, plan without {option('--n')} from a fit that has n, such as "
                "kinsella-2020"
            ),
        )
    if member.supplier is None and own is not None:
        text = "these are tests of a new supplier: for more of your own glass, give"
        yield Note("own_glass", lambda: f"{text} {option('--supplier', own)}")


def _row(
    forecaster: Forecaster, today: dict[str, Any], target: float | None, programme: Programme
) -> dict[str, Any]:
    now, said = today["design_strength_mpa"], []
    row = today | programme.columns() | dict.fromkeys(_FIGURES) | {"today_mpa": now}
    if target:
        endless = float((forecaster.endless_mpa >= target).mean())
        row |= {"target_mpa": target, "chance_if_endless": endless}
        if target <= now:
            said.append(Note("target", f"today's value reaches {target:g} MPa, with no more tests"))
        elif endless < 0.5:
            text = f"even endless testing is unlikely to reach {target:g} MPa"
            said.append(Note("target", f"{text}: its chance is {in_percent(endless)}"))
    if programme.fault:
        said.append(Note("no_forecast", f"no forecast: {programme.fault}"))
    elif (forecast := forecaster.forecast(programme)).has_collapsed:
        text = (
            "no forecast: these tests would tell so much more than the fit knows that too few "
            "simulated suppliers match their outcomes. Plan a smaller programme first"
        )
        said.append(Note("no_forecast", text))
    else:
        after = forecast.strengths_mpa
        ends, errors = zip(*map(forecast.quantile_with_error, (0.1, 0.9)), strict=True)
        figures = (after.mean(), *ends, forecast.error_mpa, *errors)
        row |= dict(zip(_FIGURES, (*figures, (after < now).mean()), strict=True))
        row |= {"chance_of_target": (after >= target).mean()} if target else {}
    said += [CAN_LOWER, *_about_tests(forecaster.fitted, forecaster.member, programme)]
    return row | {"note": [*said, *(n for n in today["note"].parts if n.name not in _OF_BOUNDS)]}


def by_member(plan: pd.DataFrame) -> list[pd.DataFrame]:
    asked = list(plan.loc[:, :"specimens"].columns[:-1])
    return [own for _, own in plan.groupby(asked, sort=False, dropna=False)]


def member_in_words(row: pd.Series) -> str:
    return question_in_words(row[:"specimens"].iloc[:-1].to_dict())
