import math

import numpy as np
import pytest
from matplotlib import pyplot

import hierweibull as hw
from tests.design.brute_force import SHAPES, YEAR, midpoints, risks, series
from tests.support import ROOT, quick_fit

MEMBER = {"edge": "ground", "span_mm": 2000}


@pytest.fixture(scope="module")
def literature():
    return hw.load("kinsella-2020")


@pytest.mark.parametrize(
    "member",
    [
        {"stress_mpa": 12},
        {"stress_mpa": 25, "probability": 0.001, "profile": "parabolic", "plies": 2},
        {"stress_mpa": 75, "prestress_mpa": 70, "prestress_sd_mpa": 7},
        {"stress_mpa": 14, "n": 16, "proof": "30:10s"},
    ],
)
def test_a_life_is_the_inverse_of_a_duration(literature, member):
    row = literature.life(**MEMBER, **member).iloc[0]
    question = {name: own for name, own in member.items() if name != "stress_mpa"}
    for time, strength, within in (
        ("life_s", "design_strength_mpa", 1e-5),
        ("median_life_s", "median_mpa", 1e-5),
        # The bound solves only the draws near it exactly, so it moves in small jumps.
        ("life_bound_s", "tolerance_bound_mpa", 1e-3),
    ):
        found = literature.design_strength(**MEMBER, **question, duration=row[time])
        assert found[strength][0] == pytest.approx(member["stress_mpa"], rel=within)


@pytest.mark.parametrize(("profile", "stress"), [("uniform", 12), ("parabolic", 22)])
def test_a_life_agrees_with_brute_force(edges_fit, profile, stress):
    simulated = series(edges_fit, "ground", 2**19)
    along = stress * SHAPES[profile](midpoints(1 if profile == "uniform" else 40))[None]
    row = edges_fit.life(**MEMBER, stress_mpa=stress, profile=profile).iloc[0]
    for name, share in (("life_s", 0.05), ("median_life_s", 0.5)):
        ends = np.log(row[name] * np.array([0.8, 1.25]))
        shares = [risks(simulated, 2000, along, np.exp([end])).mean() for end in ends]
        brute = math.exp(np.interp(math.log(share), np.log(shares), ends))
        assert row[name] == pytest.approx(brute, rel=0.01)


def test_a_life_says_how_far_it_lies_beyond_the_longest_test():
    fit = quick_fit(ROOT / "examples" / "hold-tests.csv", prior="kinsella-2020")
    far, near = fit.life("polished", 200, stress_mpa=[12, 30]).to_dict("records")
    assert far["longest_test_s"] == 14 * 86_400
    assert "times as long as the longest test" in far["note"]
    assert "longest test" not in near["note"]
    ax = hw.plots.stress_against_time(fit)
    points = {line.get_label(): line.get_xydata() for line in ax.lines}
    held = fit.data.specimens.query("held_s > 0 and censored == 0")
    np.testing.assert_allclose(points["Broke under its hold"], held[["held_s", "held_stress_mpa"]])
    time, stress = points["5% have failed"][3]
    expected = fit.design_strength("polished", 200, duration=time)["design_strength_mpa"][0]
    assert stress == pytest.approx(expected)
    pyplot.close("all")


def test_a_life_may_be_endless_or_over_at_once(literature):
    shielded = literature.life(**MEMBER, stress_mpa=20, prestress_mpa=25).iloc[0]
    assert shielded["life_s"] == math.inf
    assert "within a second" in literature.life(**MEMBER, stress_mpa=90)["note"][0]


def test_a_life_needs_a_stress_and_an_n(literature):
    with pytest.raises(hw.InputError, match="stress_mpa"):
        literature.life(**MEMBER)
    one_rate = quick_fit(ROOT / "examples" / "one-series.csv")
    with pytest.raises(hw.InputError, match="n=16"):
        one_rate.life(stress_mpa=20)
    assert one_rate.life(stress_mpa=20, n=16)["life_s"][0] > 0


def test_the_terminal_gives_the_life_in_years_and_the_csv_in_seconds(cli, tmp_path):
    command = ["life", "kinsella-2020", "--edge", "ground", "--span", 2000, "--stress", 8]
    years = cli(*command, "--format", "csv").csv()["life_s"][0] / YEAR
    shown = cli(*command, "--plot", tmp_path / "life.png").out
    assert float(shown.split("MPa: ")[1].split(" y")[0]) == pytest.approx(years, rel=0.05)
    assert (tmp_path / "life.png").exists()


def test_a_life_after_a_proof_of_another_profile_agrees_with_brute_force(true_fit):
    question = {"stress_mpa": 18, "probability": 0.01, "proof": "32:30s:triangular"}
    life = true_fit.life(**MEMBER, **question)["life_s"][0]
    simulated, proof = series(true_fit, "ground", 2**15), 32 * SHAPES["triangular"](midpoints(200))
    stress = np.array([proof, 18 + 0 * proof])
    proved, early, late = (
        1 - risks(simulated, 2000, stress, np.array([30, factor * life])).mean()
        for factor in (0, 0.99, 1.01)
    )
    assert 1 - early / proved < 0.01 < 1 - late / proved
