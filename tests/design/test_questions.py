import pandas as pd
import pytest

import hierweibull as hw
from tests.support import known_fit, quick_fit


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"edge": "bevelled"}, "'as-cut', 'arrised', 'ground', 'polished'"),
        ({"supplier": "Acme"}, "'S01', 'S02'"),
        ({"span_mm": 0}, "positive"),
        ({"span_mm": float("nan")}, "positive"),
        ({"span_mm": []}, "empty"),
        ({"stress_rate_mpa_s": -2}, "positive"),
        ({"probability": 5}, "between 0 and 1"),
        ({"confidence": 1}, "between 0 and 1"),
        ({"stress_mpa": 0}, "positive"),
        ({"n": 2}, "above 2"),
        ({"duration": "1h", "stress_rate_mpa_s": 2}, "not both"),
        ({"duration": "5m"}, "not understood"),
        ({"duration": "0s"}, "positive"),
        ({"thickness_mm": 8}, 'model="thickness"'),
        ({"profile": "sine"}, "Unknown profile"),
        ({"profile": pd.DataFrame({"position_mm": [0, 9], "stress_mpa": [-1, 0]})}, "no tension"),
        ({"profile": pd.DataFrame({"position_mm": [0], "stress_mpa": [1]})}, "two different"),
        ({"profile": pd.DataFrame({"position_mm": [0, 9, 0, 9], "stress_mpa": 1})}, "out of order"),
        ({"profile": pd.DataFrame({"position": [0, 9], "stress_mpa": 1})}, "no unit"),
        (
            {"profile": pd.DataFrame({"position_mm": [0, 9], "stress_mpa": 1}), "span_mm": 5},
            "sets the span",
        ),
    ],
)
def test_refusals(true_fit, question, message):
    with pytest.raises(hw.InputError, match=message):
        true_fit.design_strength(**question)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"span_mm": 100}, 'constants={"span"'),
        ({"profile": "parabolic"}, 'constants={"span"'),
        ({"stress_rate_mpa_s": 2}, "only for a load of 60 s"),
        ({"duration": 3600}, "n=16"),
        ({"supplier": "a"}, "no suppliers"),
    ],
)
def test_questions_about_what_the_data_lacks_are_refused(glass_fit, question, message):
    with pytest.raises(hw.InputError, match=message):
        glass_fit.design_strength(**question)


def test_what_the_data_lacks_stays_empty_and_is_said(glass_fit):
    row = glass_fit.design_strength("Sand Abraded").iloc[0]
    assert row[["span_mm", "stress_rate_mpa_s", "supplier"]].isna().all()
    assert "tested source only" in row["note"]
    assert "synthetic" not in row["note"]
    assert "one series" in quick_fit("carbon-epoxy").design_strength()["note"][0]


def test_one_rate_and_one_span():
    fit = known_fit(hw.simulate().assign(stress_rate_mpa_s=5, span_mm=200))
    table = fit.design_strength("ground", [200, 100])
    assert table["stress_rate_mpa_s"].tolist() == [5, 5]
    assert table["note"].str.contains("extrapolated").tolist() == [False, True]
    with pytest.raises(hw.InputError, match="only for 5 MPa/s"):
        fit.design_strength(stress_rate_mpa_s=2)
    ramp = table["design_strength_mpa"][0]
    held = fit.design_strength("ground", 200, duration="1min", n=16)["design_strength_mpa"][0]
    assert held == pytest.approx((ramp**17 / (17 * 5 * 60)) ** (1 / 16))


@pytest.mark.parametrize(
    ("question", "extrapolated"),
    [
        ({"span_mm": 500}, False),
        ({"span_mm": 520}, True),
        ({"span_mm": 3000, "profile": "triangular"}, False),
        ({"span_mm": 100, "profile": "triangular"}, True),
        ({"stress_rate_mpa_s": 100}, True),
        ({"duration": "5s"}, False),
        ({"duration": "10min"}, True),
    ],
)
def test_extrapolation_is_judged_on_effective_length_and_equivalent_rate(
    true_fit, question, extrapolated
):
    note = true_fit.design_strength("ground", **question)["note"][0]
    assert ("extrapolated" in note) == extrapolated
    assert ("short-term" in note) == ("duration" not in question)
    assert "synthetic" in note
    assert "no partial factor" in note


def test_the_note_says_when_the_bound_lies_above(true_fit):
    table = true_fit.design_strength("as-cut", probability=[0.05, 1e-4])
    assert table["note"].str.contains("lies above").tolist() == [False, True]


def test_cases_give_the_digits_of_single_questions_and_carry_other_columns(edges_fit, write):
    beam = write("position_mm;stress_mpa\n0;0\n1500;12,5\n3000;0\n", "beam.csv")
    cases = write(
        "id,edge_type,span_mm,duration_s,profile,stress_mpa,supplier,note\n"
        "007,polished,1500,,,,,mine\n"
        "NA,cut,,2592000,beam.csv,9,S03,\n"
    )
    table = edges_fit.design_strength(cases=cases, probability=0.01)
    assert table["id"].tolist() == ["007", "NA"]
    assert table["input_note"].tolist() == ["mine", ""]
    first = edges_fit.design_strength("polished", 1500, probability=0.01)
    second = edges_fit.failure_probability(
        9, "as-cut", duration="30d", profile=beam, supplier="S03"
    )
    assert table["design_strength_mpa"][0] == first["design_strength_mpa"][0]
    assert table["failure_probability"][1] == second["failure_probability"][0]
    assert table["span_mm"].tolist() == [1500, 3000]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "edge_type,span_mm\nground,100\nrough,100\nground,5\nx,5\n",
            r"(?s)2 cases.*line 3.*line 5",
        ),
        ("edge_type,span_mm\nground,-1\n", "line 2, column 'span_mm'"),
        ("edge_type,Span (m)\nground,3\n", "would be ignored"),
        ("edge_type,duration_days\nground,3\n", "would be ignored"),
        ("member,colour\n1,red\n", "needs a header"),
    ],
)
def test_bad_cases(true_fit, write, text, message):
    with pytest.raises(hw.InputError, match=message):
        true_fit.design_strength(cases=write(text))
