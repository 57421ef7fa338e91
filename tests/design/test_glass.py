"""How much prestress is believed, and when design by testing counts."""

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, quick_fit

PAPER = "kinsella-2020"
LIGHT = {"edge": "ground", "span_mm": 3000, "loads": ["1:5s"]}
TOUGHENED, GOOD = (INPUTS / "verdicts" / f"{name}.csv" for name in ("toughened", "good-supplier"))


@pytest.fixture(scope="module")
def fits():
    tested = {"toughened": TOUGHENED, "annealed": GOOD}
    tested["strengthened"] = pd.read_csv(TOUGHENED).assign(prestress_mpa=50)
    tested["strengthened"]["strength_mpa"] -= 40
    return {"paper": hw.load(PAPER)} | {n: quick_fit(t, prior=PAPER) for n, t in tested.items()}


def one(fit, **question):
    return fit.verify(**LIGHT | question).iloc[0]


@pytest.mark.parametrize(
    ("source", "question", "most"),
    [
        ("paper", {}, 25),
        ("paper", {"glass": "heat-strengthened"}, 25),
        ("paper", {"glass": "toughened"}, 75),
        ("paper", {"glass": "toughened", "code": "en16612"}, 75),
        ("paper", {"glass": "toughened", "prestress_sd_mpa": 9}, 75),
        ("paper", {"glass": "heat-strengthened", "prestress_measured": True}, 75),
        ("toughened", {}, 90),
        ("toughened", {"glass": "toughened"}, 90),
        ("toughened", {"glass": "toughened", "edge": "polished"}, 75),
        ("toughened", {"glass": "heat-strengthened"}, 25),
        ("strengthened", {"glass": "heat-strengthened"}, 50),
    ],
)
def test_the_verdict_turns_at_the_prestress_that_is_credited(fits, source, question, most):
    assert one(fits[source], **question, prestress_mpa=most)["verdict"] == "holds"
    above = one(fits[source], **question, prestress_mpa=most + 1)
    assert (above["verdict"], "f_b;k" in above["reason"]) == ("unknown", True)


def test_the_codes_strength_typed_as_a_prestress_does_not_hold(fits):
    question = {"loads": ["100:50y"], "edge": "polished", "code": "en16612", "by_testing": True}
    for prestress in (120, 900):
        row = one(fits["paper"], **question, prestress_mpa=prestress, glass="heat-strengthened")
        assert (row["verdict"], row["utilisation"] < 1) == ("unknown", True)
    assert one(fits["toughened"], loads=["100:50y"], prestress_mpa=120)["verdict"] == "unknown"
    assert one(fits["paper"], loads=["200:50y"], prestress_mpa=120)["verdict"] == "fails"


def test_each_remedy_ends_the_trouble(fits):
    (reason,) = one(fits["paper"], prestress_mpa=70)["reason"].parts
    for remedy in reason.remedies:
        question = {"prestress_mpa": 70, remedy.option: remedy.given[0]}
        assert one(fits["paper"], **question)["verdict"] == "holds"
    row = one(fits["paper"], prestress_mpa=120, prestress_measured=True)
    assert (row["verdict"], "measured near the edge" in row["basis"]) == ("holds", True)


def test_a_prestress_taken_from_toughened_tests_is_not_heat_strengthened():
    fit = quick_fit(TOUGHENED)
    asked = {"span_mm": 100, "n": 16}
    assert "above 75 MPa" in one(fit, **asked, glass="heat-strengthened")["reason"]
    assert "above 75 MPa" not in one(fit, **asked, glass="toughened")["reason"]
    with pytest.raises(hw.InputError, match="none is given"):
        one(fit, **asked, prestress_measured=True)


def test_tests_behind_a_prior_file_are_not_ones_own(fits, tmp_path):
    fits["toughened"].save_prior(path := tmp_path / "theirs.toml")
    assert "more than the 75" in one(hw.load(path), glass="toughened", prestress_mpa=90)["reason"]


@pytest.mark.parametrize(
    ("source", "edge", "glass", "counts"),
    [
        ("paper", "polished", None, False),
        ("annealed", "polished", None, True),
        ("annealed", "ground", None, False),
        ("annealed", "polished", "toughened", False),
        ("toughened", "ground", "toughened", True),
        ("toughened", "ground", "heat-strengthened", False),
        ("toughened", "ground", None, False),
        ("strengthened", "ground", "heat-strengthened", True),
    ],
)
def test_design_by_testing_needs_tests_of_that_glass(fits, write, source, edge, glass, counts):
    strict = write("gamma_ma = 10\ngamma_mv = 10\n", "annex.toml")
    question = {"edge": edge, "glass": glass, "prestress_mpa": 25 if glass else 0, "code": strict}
    question |= {"span_mm": 100, "loads": ["15:5s"]}
    without, row = (one(fits[source], **question, by_testing=own) for own in (False, True))
    assert row["utilisation"] < 1 < row["code_utilisation"]
    assert (without["verdict"], "by_testing=True" in without["reason"]) == ("unknown", counts)
    assert row["verdict"] == ("holds" if counts else "unknown")
    assert ("by testing is accepted" in row["basis"]) == counts


def test_another_suppliers_tests_do_not_vouch_for_a_named_one(fits):
    fit = quick_fit(pd.read_csv(GOOD).assign(prestress_mpa=0), prior=fits["toughened"])
    question = {"loads": ["75:50y"], "prestress_mpa": 90, "glass": "toughened"}
    question |= {"code": "en16612", "by_testing": True}
    assert one(fit, **question, supplier="T")["verdict"] == "holds"
    reasons = one(fit, **question, supplier="G")["reason"].parts
    assert [reason.code for reason in reasons] == ["uncredited", "fails_by_code"]


def test_a_delivery_with_less_prestress_is_not_accepted(fits):
    series = pd.read_csv(TOUGHENED)[:8].eval("strength_mpa = 1.013 * strength_mpa")
    less = series.assign(prestress_mpa=30, strength_mpa=series["strength_mpa"] - 60)
    verdicts = [fits["toughened"].accept(own)["verdict"][0] for own in (series, less)]
    assert verdicts == ["accepted", "unknown"]
