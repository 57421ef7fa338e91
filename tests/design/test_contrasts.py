"""One edge type, supplier or process against another."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from tests.support import INPUTS, SDS, known_fit, quick_fit

WHEELS = INPUTS / "process" / "two-wheels.csv"
A_AND_B = {"wheel": ["A", "B"]}
HARDLY_ANY = dict.fromkeys(SDS, 1e-6)
TWO = ["ground", "polished"]


def wheels(series=5, scale=70, shape=10, size=15):
    """A has the scale 70 MPa and the shape 10."""
    generator = np.random.default_rng(0)
    return pd.concat(
        pd.DataFrame(
            {"strength_mpa": own * np.exp(0.02 * generator.normal()) * generator.weibull(m, size)}
        ).assign(series=f"{wheel}{i}", wheel=wheel, span_mm=100, stress_rate_mpa_s=2)
        for i in range(series)
        for wheel, own, m in (("A", 70, 10), ("B", scale, shape))
    ).reset_index(drop=True)


def code_of(rows):
    return rows["conclusion"][0].parts[0].code


def test_the_ratio_is_the_closed_form_where_nothing_scatters():
    fit, truth = known_fit(**HARDLY_ANY), Parameters(**HARDLY_ANY).as_draw(TWO)
    shape, scale = (np.exp(truth[f"log_{side}_edge"][0]) for side in ("shape", "scale"))
    quantiles = scale * (-np.log(0.95) * 100 / 1500) ** (1 / shape)
    assert fit.contrast(TWO, 1500)["ratio"][0] == pytest.approx(quantiles[1] / quantiles[0], 1e-4)


def test_the_columns_are_those_of_the_draws_own_quantiles(edges_fit):
    question = {"span_mm": 1500, "duration": "30d", "profile": "parabolic", "plies": 2}
    row = edges_fit.contrast(TWO, **question).iloc[0]
    draws = edges_fit.quantile_draws(TWO, **question)["quantile_mpa"].to_numpy()
    ratios = draws[..., 1] / draws[..., 0]
    found = row[["lower_95", "ratio", "upper_95", "chance_stronger"]].tolist()
    assert found == pytest.approx([*np.quantile(ratios, [0.025, 0.5, 0.975]), (ratios > 1).mean()])
    assert edges_fit.contrast(TWO[::-1], **question)["ratio"][0] == pytest.approx(1 / row["ratio"])
    assert row["note"].startswith(row["conclusion"])


def test_a_proof_load_enters_each_draws_quantile():
    fit, truth = known_fit(**HARDLY_ANY), Parameters(**HARDLY_ANY).as_draw(TWO)
    rows = fit.design_strength(TWO, 1500, duration="1d", proof="30:30s")["design_strength_mpa"]
    found = fit.contrast(TWO, 1500, duration="1d", proof="30:30s")["ratio"][0]
    assert len(truth["log_scale_edge"]) == 1  # so the mixture is that one draw
    assert found == pytest.approx(rows[1] / rows[0], rel=1e-3)
    assert found != pytest.approx(fit.contrast(TWO, 1500, duration="1d")["ratio"][0], rel=0.01)


def test_the_shape_turns_the_answer_round_for_a_long_edge():
    fit = quick_fit(wheels(12, scale=90, shape=6), effects="wheel")
    short, long = (fit.contrast(span_mm=span, at=A_AND_B) for span in (10, 50_000))
    assert short["lower_95"][0] > 1 > long["upper_95"][0]
    assert ("stronger than" in short["conclusion"][0], "weaker than" in long["conclusion"][0]) == (
        1,
        1,
    )
    ax = hw.plots.ratio_against_span(fit.contrast(span_mm=1500, at=A_AND_B))
    spans, ratios = ax.lines[0].get_data()
    assert np.interp(1500, spans, ratios) == fit.contrast(span_mm=1500, at=A_AND_B)["ratio"][0]


def test_no_difference_gives_no_conclusion():
    assert code_of(quick_fit(wheels(), effects="wheel").contrast(at=A_AND_B)) == "conclusion.open"


def test_single_series_cannot_be_separated_however_far_apart_but_a_prior_helps():
    tests = wheels(1, scale=90, size=60)
    rows = quick_fit(tests, effects="wheel").contrast(at=A_AND_B)
    assert (code_of(rows), "single series" in rows["conclusion"][0]) == ("conclusion.none", True)
    helped = quick_fit(tests.assign(edge_type="ground"), effects="wheel", prior="kinsella-2020")
    ((_, row),) = helped.contrast(at=A_AND_B).iterrows()
    assert (row["supplier"], "only a single series" in row["note"]) == ("own", True)
    by_supplier = quick_fit(tests.rename(columns={"wheel": "supplier"})).contrast(
        supplier=["A", "B"]
    )
    assert code_of(by_supplier) == "conclusion.none"


@pytest.mark.parametrize(
    ("column", "values", "cause"),
    [
        ("supplier", ("S1", "S2"), "different suppliers"),
        ("edge_type", TWO, "edge type"),
        ("thickness_mm", (12, 4), "thickness"),
        ("stress_rate_mpa_s", (2, 50), "rate"),
    ],
)
def test_what_else_differs_is_named(column, values, cause):
    tests = wheels(4, scale=85)
    tests[column] = tests["wheel"].map(dict(zip("AB", values, strict=True)))
    n = {"n": 16} if cause == "rate" else {}
    rows = quick_fit(tests, effects="wheel").contrast(at=A_AND_B, **n)
    assert (code_of(rows), cause in rows["conclusion"][0]) == ("conclusion.none", True)


def test_a_number_and_a_new_supplier_can_be_compared(edges_fit):
    tests = wheels(4, scale=85).assign(grit=lambda own: own["wheel"].map({"A": 100, "B": 200}))
    fit = quick_fit(tests.drop(columns="wheel"), effects="grit")
    assert "grit 200 is about" in fit.contrast(at={"grit": [100, 200]})["conclusion"][0]
    rows = edges_fit.contrast(supplier=[None, "S01"])
    assert (len(rows), "a new supplier" in rows["conclusion"][0]) == (4, True)


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"edge": "ground"},
        {"edge": ["ground", None]},
        {"edge": [*TWO, "arrised"]},
        {"edge": TWO, "supplier": ["S01", "S02"]},
        {"edge": TWO, "span_mm": [100, 200]},
        {"edge": "ground", "span_mm": [100, 200]},
    ],
)
def test_anything_else_is_refused_with_an_example(true_fit, question):
    with pytest.raises(hw.InputError, match=r'for example edge=\["ground", "polished"\]'):
        true_fit.contrast(**question)


def test_the_same_twice_is_refused(true_fit):
    with pytest.raises(hw.InputError, match="the same"):
        true_fit.contrast(["ground", "Geschliffen"])


def test_the_command_and_its_plot(cli, tmp_path):
    fit = quick_fit(WHEELS, effects=["wheel", "wear"])
    fit.save(path := tmp_path / "fit.nc")
    asked = ("contrast", path, "--at", "wheel=A", "--at", "wheel=B", "--span", 1500)
    row = fit.contrast(span_mm=1500, at=A_AND_B).iloc[0]
    assert (row["failed_checks"], "are older than" in row["note"]) == ("", True)
    assert cli(*asked, "--format", "csv").csv()["ratio"][0] == pytest.approx(row["ratio"])
    assert "wheel 'B'" in cli(*asked, "--plot", tmp_path / "ratio.png").out
    assert (tmp_path / "ratio.png").stat().st_size > 10_000
    assert "--at wheel=A --at wheel=B" in " ".join(cli("contrast", path).err.split())


def test_the_page_compares_and_its_commands_repeat_that(tab, cli, edges_file, edges_fit):
    tab.add("tests", edges_file).step("ask").press("Compare two")
    assert "The first" in tab.text()
    tab.enter({"first-edge": "ground", "second-edge": "polished", "span_mm": "1500"})
    assert edges_fit.contrast(TWO, 1500)["conclusion"][0][1:] in tab.text()
    tab.enter(compared="supplier").enter({"first-supplier": "(new)", "second-supplier": "S01"})
    tab.enter(edge="ground")
    conclusion = edges_fit.contrast("ground", 1500, supplier=[None, "S01"])["conclusion"][0]
    assert conclusion[1:] in tab.text()
    assert "--supplier '' --supplier S01" in tab.step("take").find("(?s)<pre.*?</pre>")[0]
    said = cli(
        "contrast",
        edges_file,
        "--edge",
        "ground",
        "--span",
        1500,
        "--supplier",
        "",
        "--supplier",
        "S01",
    )
    assert conclusion[1:] in " ".join(said.out.split())


def test_numbered_wheels_are_not_read_off_a_line_that_does_not_hold():
    parts = [wheels(5, scale=own).query("wheel == 'B'") for own in (75, 62, 85, 95)]
    tests = pd.concat(
        own.assign(wheel=no, series=own["series"] + f"-{no}") for no, own in enumerate(parts, 1)
    )
    rows = quick_fit(tests, effects="wheel").contrast(at={"wheel": [1, 2]})
    assert (code_of(rows), "write them as text" in rows["note"][0]) == ("conclusion.none", True)
    named = quick_fit(tests.assign(wheel="W" + tests["wheel"].astype(str)), effects="wheel")
    assert named.contrast(at={"wheel": ["W1", "W2"]})["ratio"][0] == pytest.approx(
        62 / 75, rel=0.02
    )


def test_a_wheel_that_helps_one_edge_type_and_harms_another():
    ground, polished = (
        wheels(5, scale=own).assign(edge_type=e) for own, e in zip((88, 62), TWO, strict=True)
    )
    rows = quick_fit(pd.concat([ground, polished]), effects="wheel").contrast(at=A_AND_B)
    assert ["own series differ" in own for own in rows["conclusion"]] == [True, True]
    rows = quick_fit(pd.concat([ground, polished.query("wheel == 'A'")]), effects="wheel").contrast(
        at=A_AND_B
    )
    assert ["is borrowed" in own for own in rows["note"]] == [False, True]


def test_one_prestress_for_two_ovens_is_said_to_leave_out_theirs():
    tests = wheels(3).assign(prestress_mpa=lambda own: own["wheel"].map({"A": 70, "B": 100}))
    tests["strength_mpa"] += tests["prestress_mpa"]
    rows = quick_fit(tests, effects="wheel").contrast(at=A_AND_B, prestress_mpa=70)
    assert "prestresses of 70 and 100 MPa" in rows["note"][0]


def test_suppliers_are_drawn_together_unless_they_are_an_effect():
    table = wheels(series=4, shape=6.5, size=10).rename(columns={"wheel": "supplier"})
    truth = (-np.log(0.95) * 100 / 1500) ** (1 / 6.5 - 1 / 10)
    pooled = quick_fit(table).contrast(supplier=["A", "B"], span_mm=1500).iloc[0]
    apart = quick_fit(table, columns={"supplier": None}, effects="supplier")
    apart = apart.contrast(at={"supplier": ["A", "B"]}, span_mm=1500).iloc[0]
    codes = [{own.code for own in row["note"].parts} for row in (pooled, apart)]
    assert ["compared.drawn_together" in own for own in codes] == [True, False]
    assert apart["ratio"] < pooled["ratio"] < 1
    assert apart["lower_95"] < truth < apart["upper_95"]
