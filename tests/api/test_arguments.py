"""Each argument of a public method reaches the options object that the method builds."""

import inspect
from unittest import mock

import pytest

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from hierweibull.design.inputs.questions import Question
from hierweibull.design.verification.request import Verification


class BuiltError(Exception):
    pass


def marked(function, *spare):
    return {
        name: f"own {name}" for name in inspect.signature(function).parameters if name not in spare
    }


@pytest.mark.parametrize(
    ("method", "spare"),
    [
        ("design_strength", ""),
        ("failure_probability", ""),
        ("quantile_draws", ""),
        ("plan", "specimens series test_span_mm test_rate_mpa_s target_mpa seed progress"),
        ("verify", "steps"),
        ("report", "path progress"),
    ],
)
def test_a_question_gets_each_argument(true_fit, tmp_path, monkeypatch, method, spare):
    def stop(options, _):
        raise BuiltError(vars(options) | vars(getattr(options, "question", options)))

    for owner, name in ((Question, "answers"), (Question, "members"), (Verification, "verdicts")):
        monkeypatch.setattr(owner, name, stop)
    monkeypatch.setattr("hierweibull.report.page.verdicts_asked_for", lambda f, own: stop(own, f))
    function = getattr(true_fit, method)
    given = marked(function, *spare.split())
    with pytest.raises(BuiltError) as built:
        function(*([tmp_path / "page.html"] if method == "report" else []), **given)
    assert given.items() <= built.value.args[0].items()


def test_the_simulator_gets_each_true_value():
    given = marked(hw.simulate, "seed", "times", "layout", "decimals")
    with (
        mock.patch.object(Parameters, "given", side_effect=BuiltError) as made,
        pytest.raises(BuiltError),
    ):
        hw.simulate(**given)
    assert made.call_args.kwargs == given
