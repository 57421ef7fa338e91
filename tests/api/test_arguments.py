"""The public signatures agree with the table of options, and each argument arrives."""

import inspect
import math
from dataclasses import fields
from unittest import mock

import numpy as np
import pytest

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from hierweibull.design.inputs.arguments import typed
from hierweibull.design.inputs.questions import Question
from hierweibull.design.planning.programmes import Plan
from hierweibull.design.verification.request import RULES, Verification
from hierweibull.options import (
    ACCEPT,
    CONTRAST,
    COUNT,
    NUMBER,
    OPTIONS,
    PLAN,
    READ,
    REPORT,
    SAMPLE,
    STRENGTH,
    VERIFY,
    options_of,
)


class BuiltError(Exception):
    pass


def names_of(*takers):
    return [option.name for option in options_of(*takers)]


def marked(function, *spare):
    return {
        name: f"own {name}" for name in inspect.signature(function).parameters if name not in spare
    }


@pytest.mark.parametrize(
    ("method", "taker", "spare"),
    [
        ("design_strength", Question, ""),
        ("failure_probability", Question, ""),
        ("quantile_draws", Question, ""),
        ("life", Question, ""),
        ("contrast", Question, ""),
        (
            "plan",
            Question,
            "specimens series test_span_mm test_rate_mpa_s test_hold same_batch target_mpa seed "
            "progress",
        ),
        ("accept", Question, " ".join(["delivery specimens alpha", *names_of(READ)])),
        ("verify", Verification, "steps"),
    ],
)
def test_a_question_gets_each_argument(true_fit, method, taker, spare):
    function = getattr(true_fit, method)
    given = marked(function, *spare.split())
    with mock.patch.object(taker, "of", side_effect=BuiltError) as made, pytest.raises(BuiltError):
        function(**given)
    assert made.call_args.kwargs == given


def test_the_report_gets_each_argument(true_fit):
    given = marked(true_fit.report, "path", "progress")
    with mock.patch("hierweibull.report.page.write_report") as written:
        true_fit.report("page.html", **given)
    assert written.call_args.args[2] == given


@pytest.mark.parametrize(
    ("function", "takers", "more"),
    [
        (hw.Fit.design_strength, [STRENGTH], ""),
        (hw.Fit.failure_probability, [STRENGTH], ""),
        (hw.Fit.verify, [VERIFY], "steps"),
        (hw.Fit.plan, [PLAN], "progress"),
        (hw.Fit.accept, [ACCEPT, READ], "delivery"),
        (hw.Fit.report, [STRENGTH, VERIFY, REPORT], "path progress"),
        (hw.Fit.contrast, [CONTRAST], ""),
        (hw.from_draws, [READ], "idata data model prior"),
        (hw.read, [READ], "source"),
        (hw.inspect, [READ], "source"),
        (hw.fit, [READ, SAMPLE], "data model prior engine progress"),
        (hw.build_model, [READ], "data model prior"),
        (hw.cross_validate, [READ, SAMPLE], "data by model prior probability progress"),
        (hw.compare, [READ, SAMPLE], "data models by prior progress"),
    ],
)
def test_the_signatures_are_those_of_the_table(function, takers, more):
    assert marked(function, "self").keys() == {*names_of(*takers), *more.split()}


def test_the_typed_values_are_those_of_the_table():
    def own(kind):
        return {field.name for field in fields(kind)}

    assert own(Question) == set(names_of(STRENGTH))
    assert set(names_of(VERIFY)) - own(Question) == {*RULES, "loads", "history", "repeat"}
    assert set(names_of(PLAN)) - own(Question) == own(Plan)


@pytest.mark.parametrize(
    ("command", "taker"),
    [("predict", STRENGTH), ("verify", VERIFY), ("plan", PLAN), ("accept", ACCEPT), ("fit", READ)],
)
def test_each_option_is_a_flag_of_its_command(cli, command, taker):
    shown = cli(command, "--help").out
    assert all(f"  {option.flag} " in shown for option in options_of(taker))


def test_a_question_holds_typed_values():
    asked = Question.of(edge="ground", span_mm=np.array([1, 2]), duration=["1min", 5], n=None)
    assert asked.given() == {"edge": ("ground",), "span_mm": (1.0, 2.0), "duration": (60.0, 5.0)}
    assert {type(span) for span in asked.span_mm} == {float}


@pytest.mark.parametrize(
    "option", [one for one in OPTIONS.values() if one.kind in (NUMBER, COUNT)], ids=lambda o: o.name
)
def test_each_number_is_held_to_its_limits(option):
    low, high, included, *_ = option.limits
    for wrong in (math.nan, math.inf, "x", True, low - 1, high + 1, *([] if included else [low])):
        with pytest.raises(hw.InputError) as refused:
            typed(option.name, wrong)
        assert refused.value.message.concerns == option.name
    if included:
        assert typed(option.name, int(low) if option.kind == COUNT else low) == low


def test_the_simulator_gets_each_true_value():
    given = marked(hw.simulate, "seed", "times", "layout", "decimals")
    with (
        mock.patch.object(Parameters, "given", side_effect=BuiltError) as made,
        pytest.raises(BuiltError),
    ):
        hw.simulate(**given)
    assert made.call_args.kwargs == given
