import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from tests.design import brute_force
from tests.support import INPUTS, NO_EFFECTS, A, B, known_fit, quick_fit

PIECE = {"edge": "ground", "span_mm": 200, "supplier": "S09"}
LIMITS = ["minimum_limit_mpa", "mean_limit_mpa"]


def delivery(strengths, **columns):
    usual = {"edge_type": "ground", "span_mm": 200, "stress_rate_mpa_s": 2}
    return pd.DataFrame(usual | {"strength_mpa": strengths} | columns)


@pytest.fixture(scope="module")
def limits(true_fit):
    return true_fit.accept(specimens=6, **PIECE).loc[0, LIMITS].to_numpy(float)


@pytest.fixture(scope="module")
def sound(limits):
    return (limits[1] * np.array([0.9, 1.02, 1.08, 1.13, 1.21, 1.3])).round(2)


@pytest.mark.parametrize(
    ("specimens", "alpha", "supplier"), [(6, 0.05, "S09"), (30, 0.01, None), (2, 0.2, None)]
)
def test_rejections_and_the_detectable_drop_by_brute_force(edges_fit, specimens, alpha, supplier):
    asked = PIECE | {"supplier": supplier, "specimens": specimens, "alpha": alpha}
    row = edges_fit.accept(**asked).iloc[0]
    _, ((shape, scale, _),) = brute_force.series(edges_fit, "ground", 2**18, supplier)
    scale = scale * 2 ** (-1 / shape)
    strengths = stats.weibull_min.rvs(shape, 0, scale, (specimens, len(shape)), random_state=1)
    statistics = np.c_[strengths.min(axis=0), strengths.mean(axis=0)]
    below = statistics < row[LIMITS].to_numpy(float)
    assert below.any(axis=1).mean() == pytest.approx(alpha, rel=0.1)
    assert below[:, 0].mean() == pytest.approx(below[:, 1].mean(), rel=0.1)
    weaker = statistics * (1 - row["detectable_drop"]) < row[LIMITS].to_numpy(float)
    assert weaker.any(axis=1).mean() == pytest.approx(0.8, abs=0.01)


def test_one_specimens_limits_are_the_design_strength(edges_fit):
    row = edges_fit.accept(specimens=1, **PIECE).loc[0, LIMITS]
    strength = edges_fit.design_strength(**PIECE)["design_strength_mpa"][0]
    assert row.tolist() == pytest.approx([strength] * 2, rel=0.005)


def test_three_point_tests_of_toughened_glass_get_their_own_limits():
    fit = known_fit(hw.simulate().assign(prestress_mpa=0), **NO_EFFECTS)
    row = fit.accept(delivery([200.0], test="three-point", prestress_mpa=100)).iloc[0]
    asked = fit.design_strength("ground", 200, profile="triangular", prestress_mpa=100)
    assert row["mean_limit_mpa"] == pytest.approx(asked["design_strength_mpa"][0], rel=0.005)


def test_each_series_is_judged_by_its_own_limits(true_fit, limits, sound):
    low_mean = np.linspace(1.01 * limits[0], limits[1], 6)
    parts = {
        "sound": delivery(sound),
        "one weak": delivery([0.99 * limits[0], *(1.2 * sound[1:])]),
        "low mean": delivery(low_mean),
        "longer": delivery(low_mean + 0.3, span_mm=3000),
        "smaller": delivery(sound[:3] + 5),
    }
    table = pd.concat(own.assign(series=name) for name, own in parts.items())
    found = true_fit.accept(table, supplier="S09")
    assert found["verdict"].tolist() == ["unknown", "rejected", "rejected", "unknown", "unknown"]
    assert {note.code for own in found["reason"] for note in own.parts} == {"low_together"}
    alone = [true_fit.accept(own, supplier="S09")["verdict"][0] for own in parts.values()]
    assert alone == ["accepted", "rejected", "rejected", "accepted", "accepted"]
    assert found.loc[0, LIMITS].tolist() == limits.tolist()
    assert found["minimum_limit_mpa"][4] > limits[0] > found["minimum_limit_mpa"][3]


def test_censored_specimens(true_fit, limits, sound):
    def verdict(strengths, censored):
        table = delivery(strengths, censored=np.arange(6) == censored)
        return true_fit.accept(table, supplier="S09")["verdict"][0]

    weak = [0.9 * limits[0], *(1.2 * sound[1:])]
    assert verdict(sound, 0) == "accepted"
    assert (verdict(weak, 0), verdict(weak, 5)) == ("unknown", "rejected")
    assert verdict(np.linspace(1.01 * limits[0], limits[1], 6), 5) == "unknown"


def test_what_keeps_a_passing_series_from_acceptance(true_fit, sound):
    summary = {"mean_mpa": [sound.mean()], "sd_mpa": 8.0, "specimens": 6}
    for table, words in (
        (delivery(sound, status=[1, 1, 0, 1, 1, 1]), "open doubts"),
        (delivery(sound * 6.9), "far stronger"),
        (delivery([0.0]).drop(columns="strength_mpa").assign(**summary), "weakest specimen"),
    ):
        row = true_fit.accept(table, supplier="S09").iloc[0]
        assert (row["verdict"], words in row["reason"]) == ("unknown", True)


def test_a_series_that_is_in_the_fit_is_noticed(edges_fit):
    table = hw.simulate()
    own = table[table["series"] == table["series"].value_counts().index[0]]
    for again in (own, own.round({"strength_mpa": 1}), own[::4]):
        assert "in the fit already" in edges_fit.accept(again)["reason"][0]
    weakest = edges_fit.accept(own.nsmallest(8, "strength_mpa")).iloc[0]
    assert (weakest["verdict"], "in the fit already" in weakest["note"]) == ("rejected", True)
    other = own.assign(strength_mpa=own["strength_mpa"] * 1.03)
    assert edges_fit.accept(other)["verdict"][0] == "accepted"


def test_a_poor_fit_accepts_nothing():
    one = quick_fit(pd.DataFrame({"strength_mpa": A}))
    for factor in (1.01, 0.5):
        row = one.accept(pd.DataFrame({"strength_mpa": factor * np.array(A[:5])})).iloc[0]
        assert (row["verdict"], "no scatter between series" in row["reason"]) == ("unknown", True)
    few = quick_fit(pd.DataFrame({"strength_mpa": A + B, "series": ["a"] * 8 + ["b"] * 6}))
    row = few.accept(pd.DataFrame({"strength_mpa": 1.07 * np.array(A)})).iloc[0]
    assert (row["verdict"], "few_groups" in row["reason"]) == ("unknown", True)
    assert "few_groups" in few.accept(specimens=6)["reason"][0]


def test_whose_glass_it_is_judged_against(true_fit, sound):
    def supplier(label, **asked):
        row = true_fit.accept(delivery(sound, supplier=label), **asked).iloc[0]
        return row["supplier"] if pd.notna(row["supplier"]) else None, row["note"]

    assert supplier("S09")[0] == "S09"
    assert supplier("Acme")[0] is None
    assert "does not know the supplier 'Acme'" in supplier("Acme")[1]
    assert "judged against the glass of 'S09'" in supplier("Acme", supplier="S09")[1]
    with pytest.raises(hw.InputError, match="spelt 'S09'"):
        supplier("s 09")
    own = hw.load(INPUTS.parent / "fixtures" / "format-3" / "with-prior.nc")
    assert set(own.accept(specimens=6)["supplier"]) == set(own.data.suppliers)


@pytest.mark.parametrize(
    ("lacking", "asked", "words"),
    [
        ("span_mm", {}, "depend on the span"),
        ("stress_rate_mpa_s", {}, "depend on the rate"),
        ("edge_type", {}, "depend on the edge"),
        ([], {"span_mm": 100}, "The table has 200"),
        ([], {"specimens": 6}, "Leave out specimens"),
        ([], {"alpha": 0.95}, "must lie between"),
        ([], {"supplier": ["S01", "S02"]}, "takes one supplier"),
    ],
)
def test_what_is_refused(true_fit, sound, lacking, asked, words):
    with pytest.raises(hw.InputError, match=words):
        true_fit.accept(delivery(sound).drop(columns=lacking), **asked)


def test_the_command_and_its_exit_codes(cli, edges_file, edges_fit, write):
    row = edges_fit.accept(specimens=6, **PIECE).iloc[0]
    piece = ("--edge", "ground", "--span", 200, "--rate", 2, "--supplier", "S09")
    result = cli("accept", edges_file, *piece, "--specimens", 6)
    assert (result.code, f"{row['detectable_drop']:.0%}" in result.out) == (0, True)
    assert "no proof of strength" in result.out
    for factor, code, word in ((1.1, 0, "accepted"), (0.9, 4, "rejected")):
        strengths = row["mean_limit_mpa"] * factor * np.array([0.9, 0.93, 1, 1.02, 1.05, 1.1])
        path = write(pd.DataFrame({"strength_mpa": strengths}).to_csv(index=False))
        result = cli("accept", edges_file, path, *piece)
        assert (result.code, result.out.splitlines()[0]) == (code, f"Series 'all': {word}")
        assert (
            cli("accept", edges_file, path, *piece, "--format", "csv").csv()["verdict"][0] == word
        )
    assert "--specimens 6" in cli("accept", edges_file).err


def test_a_slip_that_lowers_the_limits_accepts_nothing(true_fit, sound):
    assert true_fit.accept(delivery(sound, supplier="S09"))["verdict"][0] == "accepted"
    assert true_fit.accept(delivery(sound, supplier="S090"))["verdict"][0] == "accepted"
    for label in ("S-09", "S09 GmbH"):
        row = true_fit.accept(delivery(sound, supplier=label)).iloc[0]
        assert (row["verdict"], 'supplier="S09"' in row["reason"]) == ("unknown", True)
    row = true_fit.accept(delivery(sound * 0.5).assign(span_mm=20_000)).iloc[0]
    assert (row["verdict"], "far longer" in row["reason"]) == ("unknown", True)
    assert "100 mm is assumed" in true_fit.accept(edge="ground", specimens=6)["note"][0]
