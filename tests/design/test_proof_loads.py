"""A proved member against simulated series, whose proof is one more stage of their damage."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.design.brute_force import SHAPES, YEAR, midpoints, risks, series, stages_of
from tests.support import draws_of, quick_fit

SPAN, X = 3000, midpoints(80)


@pytest.fixture(scope="module")
def literature():
    return hw.load("kinsella-2020")


@pytest.fixture(scope="module")
def two_flaws():
    return quick_fit("synthetic-edges", model="two-flaws", draws=500)


def by_brute_force(simulated, proof, loads, prestress=0.0):
    """Each series' chance to survive the proof, and then the loads too."""
    first, then = stages_of([proof], X), stages_of(loads, X)
    both = [np.concatenate(own) for own in zip(first, then, strict=True)]
    return [1 - risks(simulated, SPAN, *own, prestress) for own in (first, both)]


def assert_within_a_per_cent(risk_at, probability):
    assert risk_at(0.99) < probability < risk_at(1.01)


@pytest.mark.parametrize(
    ("source", "proof", "profile", "probability", "prestress"),
    [
        ("literature", (20, 60, "uniform"), "uniform", 0.00118, 0),
        ("literature", (30, 30, "triangular"), "parabolic", 0.05, 0),
        ("literature", (95, 10, "parabolic"), "parabolic", 0.01, 60),
        ("two_flaws", (28, 3600, "uniform"), "triangular", 0.05, 0),
    ],
)
def test_a_proved_strength_agrees_with_brute_force(
    request, source, proof, profile, probability, prestress
):
    fit = request.getfixturevalue(source)
    question = {"duration": 600, "probability": probability, "prestress_mpa": prestress}
    row = fit.design_strength("polished", SPAN, profile=profile, proof=proof, **question).iloc[0]
    simulated, proof = series(fit, "polished", 2**16), (*proof[:2], SHAPES[proof[2]])

    def risk_at(factor):
        load = (factor * row["design_strength_mpa"], 600, SHAPES[profile])
        proved, served = by_brute_force(simulated, proof, [load], prestress)
        assert row["proof_failure_probability"] == pytest.approx(1 - proved.mean(), rel=0.01)
        return 1 - served.sum() / proved.sum()

    assert_within_a_per_cent(risk_at, probability)


def test_a_proved_member_under_several_loads_agrees_with_brute_force(literature):
    loads = [(3, 50 * YEAR, "parabolic"), (4, 600, "triangular")]
    row = literature.verify("polished", SPAN, loads=loads, proof="24:30s:parabolic").iloc[0]
    simulated = series(literature, "polished", 2**16)

    def risk_at(factor):
        grown = factor * row["characteristic_mpa"] / row["stress_mpa"]
        own = [(grown * peak, seconds, SHAPES[name]) for peak, seconds, name in loads]
        proved, served = by_brute_force(simulated, (24, 30, SHAPES["parabolic"]), own)
        return 1 - served.sum() / proved.sum()

    assert_within_a_per_cent(risk_at, 0.05)
    assert "every piece is proved" in row["basis"] + row["note"]
    with pytest.raises(hw.InputError, match="different profiles"):
        literature.verify("polished", SPAN, loads=loads, proof="24:30s")


def test_a_proved_tolerance_bound_agrees_with_brute_force(literature):
    question = {"duration": 600, "proof": "24:30s", "confidence": 0.9}
    bound = literature.design_strength("polished", SPAN, **question)["tolerance_bound_mpa"][0]
    draw = np.arange(2**20) * len(draws_of(literature, "n")) // 2**20
    simulated = series(literature, "polished", 2**20)

    def share_over_at(factor):
        stress, seconds = np.array([[24], [factor * bound]]), np.array([30, 600])
        proved, served = (
            np.bincount(draw, 1 - risks(simulated, SPAN, stress[:end], seconds[:end]))
            for end in (1, 2)
        )
        return np.mean(1 - served / proved > 0.05)

    assert_within_a_per_cent(share_over_at, 0.1)


def test_a_slight_proof_changes_nothing_and_a_stress_gives_back_its_probability(literature):
    def strength(**more):
        return literature.design_strength("polished", SPAN, **more)["design_strength_mpa"][0]

    assert strength(proof="0.5:1s") == pytest.approx(strength(), rel=0.003)
    found = literature.failure_probability(strength(proof="30:5s"), "polished", SPAN, proof="30:5s")
    assert found["failure_probability"][0] == pytest.approx(0.05, rel=0.002)


def test_a_list_gives_each_member_its_own_proof(literature):
    member = {"edge_type": "polished", "span_mm": SPAN, "stress_mpa": 9, "duration_s": 600}
    cases = pd.DataFrame({"member": ["A", "B"], **member, "proof_load": ["20:60s", None]})
    found = literature.verify(cases=cases)["utilisation"].tolist()
    each = [
        literature.verify("polished", SPAN, loads=["9:600s"], proof=own)["utilisation"][0]
        for own in ("20:60s", None)
    ]
    assert found == pytest.approx(each)
    assert found[0] < found[1]


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"proof": "24"}, "not understood"),
        ({"proof": "-24:30s"}, "not understood"),
        ({"proof": "24 kN:30s"}, "not understood"),
        ({"proof": "300:30s"}, "would break over"),
        ({"proof": "24:30s", "prestress_mpa": 30}, "proves nothing"),
        ({"proof": "90:30s", "prestress_mpa": 60, "prestress_sd_mpa": 5}, "scatters"),
    ],
)
def test_a_proof_that_cannot_be_counted_is_refused(literature, question, cause):
    with pytest.raises(hw.InputError, match=cause):
        literature.design_strength("polished", SPAN, **question)
