"""From the characteristic value to the verdict, and the code beside it."""

import re

import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.design.verification.codes import load_code
from tests.support import ROOT, A, quick_fit

STRENGTH, RESISTANCE = "design_strength_mpa", "resistance_mpa"
LIGHT = {"edge": "polished", "span_mm": 1000, "loads": ["1:5s"]}
BEAM = {"edge": "polished", "span_mm": 3000, "loads": ["3:50y", "4:30d", "6:5s"]}
ONE_SERIES = pd.DataFrame(
    {"strength_mpa": A, "edge_type": "polished", "span_mm": 100, "stress_rate_mpa_s": 2}
)


@pytest.fixture(scope="module")
def paper():
    return hw.load("kinsella-2020")


@pytest.fixture(scope="module")
def few():
    return quick_fit(hw.simulate().query("supplier in ['S14', 'S15', 'S16']"))


def one(fit, **question):
    return fit.verify(**question).iloc[0]


def test_the_partial_factors(paper):
    row = one(paper, **BEAM)
    assert row[RESISTANCE] == pytest.approx(row["characteristic_mpa"] / 1.8)
    assert row["utilisation"] == pytest.approx(13 / row[RESISTANCE])
    row = one(paper, **BEAM, prestress_mpa=60, gamma=2, gamma_prestress=1.5)
    assert row[RESISTANCE] == pytest.approx(40 + (row["characteristic_mpa"] - 60) / 2)


def test_a_prestress_that_scatters_is_taken_at_its_fractile(paper):
    scattering = one(paper, **BEAM, prestress_mpa=90, prestress_sd_mpa=9)
    known = one(paper, **BEAM, prestress_mpa=stats.norm.ppf(0.05, 90, 9))
    assert scattering[RESISTANCE] == pytest.approx(known[RESISTANCE])
    assert scattering["characteristic_mpa"] > known["characteristic_mpa"]
    assert "75.2 MPa" in scattering["basis"]


def test_beta_takes_the_place_of_gamma(paper):
    rare = paper.design_strength("polished", 1000, duration=5, probability=stats.norm.cdf(-3.04))
    assert one(paper, **LIGHT, beta=3.8)[RESISTANCE] == pytest.approx(rare[STRENGTH][0])
    row = one(paper, **LIGHT, beta=3.8, prestress_mpa=60)
    assert row[RESISTANCE] == pytest.approx(50 + rare[STRENGTH][0])
    assert "beta = 3.8" in row["basis"]


def test_the_verdict_turns_at_the_resistance(paper):
    resistance = one(paper, **LIGHT)[RESISTANCE]
    for share, verdict in ((0.9999, "holds"), (1.0001, "fails")):
        row = one(paper, **LIGHT | {"loads": [(share * resistance, 5)]})
        assert (row["verdict"], row["reason"]) == (verdict, "")
        assert "extrapolated beyond the tested spans" in row["basis"]


def test_few_groups_are_met_by_the_bound(few, paper):
    question = {"edge": few.data.edge_types[0], "span_mm": 1000, "n": 16}
    assert few.checks.query("not passed").index.tolist() == ["few_groups"]
    for fit, given, confidence in ((few, None, 0.95), (few, 0.6, 0.95), (paper, 0.99, 0.99)):
        row = one(fit, **question, loads=["1:5s"], confidence=given)
        predicted = fit.design_strength(**question, duration=5, confidence=confidence).iloc[0]
        assert row[RESISTANCE] == pytest.approx(predicted["tolerance_bound_mpa"] / 1.8)
        assert predicted["tolerance_bound_mpa"] < predicted[STRENGTH]
        assert row["verdict"] == "holds"
        assert f"{confidence:.0%} tolerance bound" in row["basis"]
    assert one(paper, **LIGHT, confidence=0.1)[RESISTANCE] == one(paper, **LIGHT)[RESISTANCE]


def test_the_two_stage_method_has_no_bound_to_meet_them_with(few):
    fit = hw.two_stage(few.data)
    row = one(fit, edge=few.data.edge_types[0], span_mm=100, n=16, loads=["1:5s"])
    assert (row["verdict"], "few_groups" in row["reason"]) == ("unknown", True)


def test_the_priors_tail_leaves_it_unknown(few):
    question = {"edge": few.data.edge_types[0], "span_mm": 100, "n": 16, "loads": ["1e-9:5s"]}
    row = one(few, **question, beta=5)
    assert (row["verdict"], "the scatter between" in row["reason"]) == ("unknown", True)
    assert "exponent n" not in row["reason"]


def test_one_series_alone_leaves_it_unknown():
    fit = quick_fit(pd.read_csv(ROOT / "examples" / "one-series.csv", comment="#"))
    row = one(fit, **LIGHT, n=16)
    assert (row["verdict"], row["failed_checks"]) == ("unknown", "")
    assert 'prior="kinsella-2020"' in row["reason"]
    assert one(fit, **LIGHT | {"loads": ["500:5s"]}, n=16)["verdict"] == "fails"


def test_open_doubts_leave_it_unknown_also_behind_a_prior(tmp_path):
    table = ONE_SERIES.assign(Status=[1, 1, 0, 1, 1, 0, 1, 1])
    fit = quick_fit(table, prior="kinsella-2020")
    fit.save_prior(path := tmp_path / "ours.toml")
    for doubtful in (fit, hw.load(path)):
        row = one(doubtful, **LIGHT)
        assert (row["verdict"], "open doubts" in row["reason"]) == ("unknown", True)
    settled = quick_fit(table, prior="kinsella-2020", ignore="Status")
    assert one(settled, **LIGHT)["verdict"] == "holds"


def test_k_mod_follows_the_published_table():
    table = {5: 1.0, 30: 0.89, 300: 0.77, 600: 0.74, 28800: 0.58, 1814400: 0.45, 1.578e9: 0.29}
    table |= {0.1: 1.0, 1e12: 0.25}
    assert {t: round(load_code("en16612").k_mod(t), 2) for t in table} == table


def test_the_codes_worked_values(paper, write):
    def resistance(edge, load, code="en16612", **more):
        return one(paper, edge=edge, span_mm=500, loads=[load], code=code, **more)[
            f"code_{RESISTANCE}"
        ]

    assert resistance("polished", "1:5s") == pytest.approx(25.0)
    assert resistance("as-cut", "1:10min") == pytest.approx(14.8, abs=0.05)
    annex = write("gamma_ma = 1.6\n[k_e]\nGround = 0.9\n", "annex.toml")
    strengthened = {"glass": "heat-strengthened", "prestress_mpa": 30}
    assert resistance("polished", "1:30s", annex, **strengthened) == pytest.approx(45.9, abs=0.1)
    assert resistance("ground", "1:5s", annex) == pytest.approx(0.9 * 45 / 1.6)
    toughened = resistance("ground", "1:5s", glass="toughened", prestress_mpa=90)
    assert toughened == pytest.approx(0.8 * 25 + 75 / 1.2)


def test_the_codes_worst_combination_governs(paper):
    row = one(paper, **BEAM, code="en16612")
    assert row[f"code_{RESISTANCE}"] == pytest.approx(25 * 0.663 * 720 ** (-1 / 16))
    assert row["code_utilisation"] == pytest.approx(7 / row[f"code_{RESISTANCE}"])


def test_a_member_that_holds_above_en_1990s_fractile_says_so(paper):
    reference = stats.norm.cdf(-0.8 * 3.8)
    at_reference = one(paper, **LIGHT, beta=3.8)[RESISTANCE]
    for share, is_said in ((0.98, False), (1.02, True), (3, False)):
        row = one(paper, **LIGHT | {"loads": [(share * at_reference, 5)]})
        assert row["reference_probability"] == pytest.approx(reference)
        assert (row["failure_probability"] > reference) == (share > 1)
        assert ("is above 0.00118" in row["basis"]) == is_said


def test_the_doubt_about_n_is_named_where_it_sets_the_resistance(paper):
    question = LIGHT | {"loads": ["0.5:50y"], "beta": 3.8}
    row = one(paper, **question)
    (remedy,) = row["reason"].parts[0].all_remedies()
    assert (row["verdict"], remedy.option, "gamma" in row["reason"]) == ("unknown", "n", False)
    assert one(paper, **question, n=remedy.given[0])["verdict"] == "holds"


def test_extrapolation_says_how_far(paper):
    row = one(paper, **LIGHT | {"span_mm": 3000, "loads": ["1:50y"]}, plies=2)
    assert "(50 to 500 mm): the calculation is for 6000 mm, which is 12 times" in row["basis"]
    rate = 1 / (18 * 50 * 365.25 * 86400)  # of the ramp to 1 MPa with this damage, at n = 17
    said = float(re.search(r"up to ([\d,]+) times slower", row["basis"])[1].replace(",", ""))
    assert said == pytest.approx(0.05 / rate, rel=0.05)


def test_each_step_is_predicts_answer(paper):
    question = BEAM | {"loads": ["60:30d"], "profile": "parabolic", "prestress_mpa": 40}
    question |= {"code": "en16612", "glass": "heat-strengthened"}
    steps, row = paper.verify(**question, steps=True), one(paper, **question)
    asked, expected = {}, []
    for more in ("", "span_mm", "profile", "duration", "prestress_mpa"):
        asked |= {more: (question | {"duration": "30d"})[more]} if more else {}
        expected.append(paper.design_strength("polished", **asked)[STRENGTH][0])
    assert steps["strength_mpa"].tolist() == pytest.approx([*expected, row[RESISTANCE]])
    lasting = 45 * 0.663 * 720 ** (-1 / 16)
    codes = [45, 45, 45, lasting, lasting + 25, row[f"code_{RESISTANCE}"]]
    assert steps["code_strength_mpa"].tolist() == pytest.approx(codes)
    axes = hw.plots.strength_steps(steps)
    assert [bar.get_height() for bar in axes.patches] == pytest.approx(
        [*steps["strength_mpa"], *codes]
    )
    assert axes.lines[0].get_ydata()[0] == 60


def test_the_last_step_puts_the_code_on_the_sum_of_all_loads(paper):
    last = paper.verify(**BEAM, code="en16612", steps=True).iloc[-1]
    row = one(paper, **BEAM, code="en16612")
    assert 13 / last["code_strength_mpa"] == pytest.approx(row["code_utilisation"])
    assert last["strength_mpa"] == row[RESISTANCE]


HISTORY = pd.DataFrame({"stress_mpa": [1.0], "duration_s": [5]})
RAMP = pd.DataFrame({"position_mm": [0, 1000], "stress_mpa": [0.02, -4]})


def test_no_load_relieves_another(paper):
    tension = pd.DataFrame({"position_mm": [0, 1000 * 0.02 / 4.02, 1000], "stress_mpa": [1, 0, 0]})
    expected = one(paper, **LIGHT | {"loads": ["40:5s", (4, "30d", tension)]})
    both = one(paper, **LIGHT | {"loads": ["40:5s", (4, "30d", RAMP)]})
    assert (both["verdict"], both[RESISTANCE]) == ("fails", pytest.approx(expected[RESISTANCE]))
    assert "relieve no other load" in both["note"]


@pytest.mark.parametrize(
    ("column", "verdict"),
    [
        ({"cycles": [1e6, 1e7, 5]}, "unknown"),
        ({"count": [9, 3, 5]}, "unknown"),
        ({"wind_mpa": 20}, "unknown"),
        ({"time_s": [0, 5, 10]}, "holds"),
        ({"depth_mm": 300}, "holds"),
        ({"remark": "gust"}, "holds"),
    ],
)
def test_an_unused_column_is_named_and_may_leave_it_unknown(paper, column, verdict):
    table = pd.DataFrame({"stress_mpa": [1, 2, 1], "duration_s": 5, **column})
    for source in ("history", "cases"):
        row = one(paper, **LIGHT | {"loads": None, source: table})
        assert (row["verdict"], f"'{next(iter(column))}' played no" in row["note"]) == (
            verdict,
            True,
        )


def test_what_flatters_a_verdict_stands_beside_it(paper):
    assert "flatters" in one(paper, **LIGHT, n=1000)["basis"]
    assert "flatters" not in one(paper, **LIGHT, n=16)["basis"]
    question = BEAM | {"loads": ["40:30d"], "prestress_mpa": 90, "beta": 3.8}
    assert "exceeds beta's" in one(paper, **question, prestress_sd_mpa=25)["basis"]
    assert "exceeds beta's" not in one(paper, **question, prestress_sd_mpa=9)["basis"]


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"edge": None}, "edge type, which has no default"),
        ({"span_mm": None}, "length of the edge"),
        ({"span_mm": [100, 200]}, "one span_mm=, not 2"),
        ({"loads": None}, "Give the loads"),
        ({"loads": ["-3:5s"]}, "negative"),
        ({"loads": ["0:5s"]}, "nothing to verify"),
        ({"loads": ["3"]}, "a stress in MPa and a duration"),
        ({"loads": ["5s:3"]}, "stress in MPa, not '5s'"),
        ({"loads": ["3kPa:5s"]}, "stress in MPa"),
        ({"loads": [(float("nan"), 5)]}, "stress in MPa"),
        ({"loads": ["3:0s"]}, "duration must be a positive"),
        ({"loads": ["3:5m"]}, "not understood"),
        ({"history": HISTORY}, "Keep one"),
        ({"loads": None, "history": HISTORY, "code": "en16612"}, "no rule for a history"),
        ({"loads": None, "history": HISTORY.set_axis(["stress_mpa", "time_s"], axis=1)}, "needs"),
        ({"gamma": 0.55}, "at least 1"),
        ({"gamma": 1.8, "beta": 3.8}, "Leave one out"),
        ({"beta": 0.8}, "between 2.1 and 7"),
        ({"code": "din18008"}, "one of 'en16612'"),
        ({"code": "en16612", "prestress_mpa": 90}, 'glass="toughened"'),
        ({"code": "en16612", "glass": "toughened"}, "needs its prestress"),
        ({"code": "en16612", "glass": "toughened", "prestress_mpa": 0}, "needs its prestress"),
        ({"glass": "annealed", "prestress_mpa": 90}, "Annealed glass has no prestress"),
        ({"span_mm": 3}, "metres"),
        ({"loads": [(3, 5, 1.5)]}, "A profile is a name"),
        ({"code": True}, "A code is"),
        (
            {"loads": [(1, 5, RAMP), (1, 5, RAMP.assign(position_mm=[100, 1100]))]},
            "different stretches",
        ),
        ({"loads": None, "history": HISTORY.assign(load_factor=1.5)}, "already factored"),
        ({"glass": "laminated"}, "Unknown kind of glass"),
        ({"by_testing": "no"}, "True or False"),
    ],
)
def test_what_cannot_be_meant_is_refused(paper, question, message):
    with pytest.raises(hw.InputError, match=message):
        paper.verify(**LIGHT | question)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gamma_m = 1.6", "unknown key 'gamma_m'"),
        ("gamma_ma = 0.6", "from 1 to 10"),
        ("gamma_ma = '1.6'", "must be a number"),
        ("k_e = 0.9", "as a table"),
        ("[k_e]\nground = 9", "k_e.ground"),
        ("[k_e]\npolishd = 0.5", "no edge type 'polishd'"),
        ("[k_mod]\nlowest = 1.2", "above the highest"),
    ],
)
def test_a_slip_in_an_annex_is_refused(paper, write, text, message):
    with pytest.raises(hw.InputError, match=message):
        paper.verify(**LIGHT, code=write(text, "annex.toml"))


def test_an_edge_type_that_the_code_lacks_is_refused(glass_fit):
    with pytest.raises(hw.InputError, match="no edge factor for 'sand abraded'"):
        glass_fit.verify("Sand Abraded", loads=["1:60s"], code="en16612")


@pytest.mark.parametrize("header", ["Batch", "Supplier"])
def test_a_verdict_from_batches_says_that_it_may_hold_for_one_supplier_only(header):
    tests = hw.simulate().query("edge_type == 'ground'").rename(columns={"supplier": header})
    fit = quick_fit(tests, draws=200)
    basis = fit.verify("ground", 900, loads=["4:5s"], n=16)["basis"][0]
    assert ("only for that supplier's glass" in basis) == (header == "Batch")
