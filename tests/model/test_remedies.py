"""Prestress, three-point tests and a second kind of flaw."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.physics.flaws import Flaws
from hierweibull.posterior.predictive import flaws_by_series
from tests.support import INPUTS, A, quick_fit

UNSAFE, STRENGTH = INPUTS / "unsafe", "design_strength_mpa"


def tempered():
    table = pd.read_csv(UNSAFE / "tempered.csv")
    return table.assign(**{"Prestress (MPa)": -110 * (table["edge_type"] == "tempered")})


def two_origins():
    generator = np.random.default_rng(0)
    both = np.array([65 * generator.weibull(15, 400), 80 * generator.weibull(4, 400)])
    origin = np.array(["V", "S"])[both.argmin(axis=0)]
    return pd.DataFrame({"strength_mpa": both.min(axis=0), "origin": origin, "span_mm": 100})


@cache
def fitted(name):
    data = {"tempered": tempered, "origins": two_origins}.get(
        name, lambda: UNSAFE / f"{name}.csv"
    )()
    return quick_fit(data, model="default" if name in ("tempered", "three-point") else "two-flaws")


def test_the_density_is_that_of_the_hazard_along_a_prestressed_three_point_beam():
    stress = np.linspace(100, 190, 901)
    table = pd.DataFrame({"strength_mpa": stress, "span_mm": 300, "test": "3PB", "prestress": 90})
    inputs = prepare(table, "two-flaws")
    draw = {
        "shape": [[9.0]],
        "scale": [[60.0]],
        "second_shape_ratio": [0.4],
        "second_hazard": [0.1],
    }
    flaws = flaws_by_series(inputs, {name: np.array(value) for name, value in draw.items()})[0]

    def survival(peak):
        def local(x):
            above = max(peak * x / 150 - 90, 0) / 60
            return (above**9 + 0.1 * above**3.6) / 100

        return np.exp(-2 * integrate.quad(local, 150 * 90 / peak, 150)[0])

    expected = [(survival(peak - 1e-3) - survival(peak + 1e-3)) / 2e-3 for peak in stress]
    assert np.exp(inputs.observations.log_likelihood(flaws)) == pytest.approx(expected, rel=1e-4)
    drawn = inputs.observations.draw(np.random.default_rng(0), flaws, size=len(stress))
    assert stats.kstest([survival(peak) for peak in drawn], "uniform").pvalue > 0.001


def test_two_kinds_of_flaw_are_solved_for_their_quantile():
    flaws = Flaws(((np.array([30.0, 8]), np.log(60)), (np.array([1.0, 7]), np.log([4000, 61]))))
    for probability in (1e-9, 0.01, 0.02, 0.99):
        assert flaws.cdf(flaws.log_quantile(probability)) == pytest.approx(probability, rel=1e-6)


def test_prestress_is_taken_off_and_added_back():
    fit = fitted("tempered")
    answers = fit.design_strength(duration="50y").set_index("edge_type")
    assert answers[STRENGTH].tolist() == pytest.approx([11.8, 122], abs=2)
    assert fit.checks.loc["rate_law", "passed"]
    assert "taken as known" in answers["note"]["tempered"]
    less = fit.design_strength("tempered", duration="50y", prestress_mpa=-80).iloc[0]
    for column in (STRENGTH, "tolerance_bound_mpa", "median_mpa", "percentile_bound_mpa"):
        assert less[column] == pytest.approx(answers[column]["tempered"] - 30)
    back = fit.failure_probability([answers[STRENGTH]["tempered"], 100], "tempered", duration="50y")
    assert back["failure_probability"].tolist() == pytest.approx([0.05, 0], abs=1e-5)


def test_a_prestress_that_is_not_known_is_asked_for():
    with pytest.raises(hw.InputError, match="from 0 to 110 MPa"):
        quick_fit(tempered().drop(columns="edge_type")).design_strength()
    with pytest.raises(hw.InputError, match="would count twice"):
        fitted("three-point").design_strength(prestress_mpa=70)
    with pytest.raises(hw.InputError, match="row 7: the strength is not above the prestress"):
        hw.read(pd.DataFrame({"strength": A}), constants={"prestress": 50})


@pytest.mark.parametrize(
    ("label", "warns"),
    [("Tempered", 1), ("ESG 8", 1), ("heat-strengthened", 1), ("untempered", 0), ("design", 0)],
)
def test_a_label_of_prestressed_glass_draws_a_warning(label, warns):
    table = pd.DataFrame({"strength_mpa": A, "glass": label})
    assert [doubt.name for doubt in hw.read(table).doubts] == ["prestressed"] * warns
    assert not hw.read(table, constants={"prestress": 30}).doubts


def test_three_point_tests_are_moved_from_the_length_that_they_test():
    answer = fitted("three-point").design_strength(span_mm=400).iloc[0]
    assert answer[STRENGTH] == pytest.approx(35.1, rel=0.06)
    assert "beyond the tested spans" in answer["note"]
    assert "support span" not in answer["note"]


def test_each_kind_of_test_has_its_own_stress_and_span(write):
    text = (
        "Setup,Force (N),Thickness (mm),Depth (mm),Support span (mm),Load span (mm)\n"
        + "3-point,240,4,3,40,\n4PB,240,4,3,40,20\ntensile,240,4,3,,50\n" * 2
    )
    found = hw.read(write(text)).specimens[:3]
    assert found["strength_mpa"].tolist() == pytest.approx([400, 200, 20])
    assert found["span_mm"].tolist() == [40, 20, 50]
    assert "test" not in hw.read(pd.DataFrame({"Test": range(8), "strength": A})).specimens


def test_a_second_flaw_is_inferred_and_damage_is_not_taken_for_one():
    fit = fitted("two-flaws")
    assert fit.design_strength(span_mm=3000)[STRENGTH][0] == pytest.approx(17.9, rel=0.25)
    assert fit.checks["passed"].all()
    assert not fitted("bimodal").checks.loc["lower_tail", "passed"]
    assert "its prior largely sets it" in fitted("clean").design_strength()["note"][0]


def test_recorded_origins_both_count():
    answer = fitted("origins").design_strength(span_mm=1000).iloc[0]
    stress = answer[STRENGTH]
    assert 10 * ((stress / 65) ** 15 + (stress / 80) ** 4) == pytest.approx(0.051, rel=0.5)
    assert fitted("origins").fitted_model.model.flaw.origin == "S"
    assert "both origins" in answer["note"]
    with pytest.raises(hw.InputError, match="cannot be compared"):
        hw.compare(two_origins(), ["default", "two-flaws"])


@pytest.mark.parametrize("name", ["tempered", "three-point", "two-flaws", "origins"])
def test_each_is_saved_and_reported(name, tmp_path):
    fitted(name).save(tmp_path / "fit.nc")
    again = hw.load(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(again.design_strength(), fitted(name).design_strength())
    again.report(tmp_path / "report.html", span_mm=300)
    assert "Hazen" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["tempered", "three-point", "two-flaws"])
def test_each_is_cross_validated(name):
    data, model = fitted(name).data, fitted(name).posterior.inputs.model.specification
    data = data.of_series(data.series["supplier"].isin(data.suppliers[:4]).to_numpy())
    total = hw.cross_validate(data, model=model, draws=2000, progress=False).iloc[-1]
    assert total["below_lower"] <= total["expected"] <= total["below_upper"]
    assert total["mcse_density"] < 0.5


def test_what_is_not_modelled_is_refused():
    summaries = pd.DataFrame({"n": [9, 9], "mean": [150, 160], "sd": [9, 8]})
    for call in (
        lambda: hw.read(summaries, constants={"prestress": 90}),
        lambda: hw.fit(summaries, model="two-flaws"),
        lambda: hw.two_stage(tempered()),
        lambda: hw.two_stage(UNSAFE / "three-point.csv"),
    ):
        with pytest.raises(hw.InputError, match=r"summary|two-stage"):
            call()
