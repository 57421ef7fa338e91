"""No member gets a default while the list has a column that could say otherwise."""

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS

WHOLE = {"edge_type": "ground", "span_mm": 3000, "duration_s": 600, "stress_mpa": 9}


def members(without, **more):
    return pd.DataFrame([{k: v for k, v in WHOLE.items() if k != without} | more] * 2)


def test_both_columns_are_named(true_fit):
    with pytest.raises(hw.InputError, match=r"(?s)Spannweite.* span_mm.*Lastdauer.* duration_s"):
        true_fit.design_strength(cases=INPUTS / "files" / "members-german.csv")


@pytest.mark.parametrize(
    ("name", "header", "cell", "argument"),
    [
        ("span_mm", "L (mm)", 3000, {"span_mm": 500}),
        ("span_mm", "Portée", "3 m", {"span_mm": 500}),
        ("span_mm", "L", 3, {"span_mm": 500}),
        ("duration_s", "Lastdauer [s]", 600, {"stress_rate_mpa_s": 2}),
        ("duration_s", "Lastdauer [Tage]", 30, {"duration": 5}),
        ("span_mm", "L", "ca. 3000", {"span_mm": 500}),
        ("duration_s", "Belastningstid", "50 år", {"duration": 5}),
        ("duration_s", "t_load", "00:10:00", {"duration": 5}),
        ("duration_s", "Load case", "Snow", {"duration": 5}),
        ("duration_s", "t", "50y", {"duration": 5}),
        ("duration_s", "v (MPa/s)", 0.1, {"stress_rate_mpa_s": 2}),
        ("stress_mpa", "σ Ed [N/mm²]", 12, {"stress_mpa": 5}),
    ],
)
def test_such_a_column_is_refused_until_nothing_takes_the_default(
    true_fit, name, header, cell, argument
):
    cases = members(name, **{header: cell})
    with pytest.raises(hw.InputError, match="name it so") as refusal:
        true_fit.design_strength(cases=cases)
    assert f"'{header}'" in str(refusal.value)
    assert header in true_fit.design_strength(cases=cases, **argument)
    assert header in true_fit.design_strength(cases=members(None, **{header: cell}))


def test_an_empty_cell_takes_the_default_too(true_fit):
    with pytest.raises(hw.InputError, match="'L"):
        true_fit.design_strength(cases=members(None, **{"L (m)": 3}).assign(span_mm=[900, None]))


def test_what_could_not_be_it_is_carried_through(true_fit):
    own = {
        "Pos": 101,
        "Floor": 3,
        "Colour": "green",
        "Issued": "2026-05-04",
        "Wind (kN/m²)": 1.2,
        "Dicke (mm)": 8,
        "F (kN)": 4,
    }
    found = true_fit.design_strength(cases=pd.DataFrame([{"edge_type": "ground"} | own]))
    assert list(found)[: len(own)] == list(own)
    assert len(true_fit.design_strength(cases=true_fit.design_strength())) == 4


def test_a_condition_in_the_title_is_pointed_out(true_fit, write):
    with pytest.warns(hw.DataWarning, match="not read.*Load duration: 50 years"):
        true_fit.design_strength(
            cases=write("Load duration: 50 years\n\nedge_type,span_mm\nground,900\n")
        )
