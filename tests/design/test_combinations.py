"""Lists whose members have several combinations of loads."""

import io

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import COMBINATIONS

RESISTANCE = "resistance_mpa"


@pytest.fixture(scope="module")
def paper():
    return hw.load("kinsella-2020")


@pytest.fixture
def listed():
    return pd.read_csv(io.StringIO(COMBINATIONS))


def test_each_combination_is_verified_as_if_alone(paper, listed):
    rows = paper.verify(cases=listed)
    assert list(zip(rows["member"], rows["combination"], rows["governs"], strict=True)) == [
        ("Beam", "Wind", False),
        ("Fin", "", True),
        ("Beam", "Snow", True),
        ("Beam", "Accident", False),
    ]
    alone = [
        paper.verify("polished", 3000, loads=["1.5:50y", "6:5s"], plies=3),
        paper.verify("ground", 2400, loads=["30:5s"]),
        paper.verify("polished", 3000, loads=["1.5:50y", "2.5:30d"], plies=3),
        paper.verify("polished", 3000, loads=["2:30d", "2:3d"], plies=2, gamma=1.1),
    ]
    assert rows[RESISTANCE].tolist() == pd.concat(alone)[RESISTANCE].tolist()
    assert rows["loads"][0] == "Self-weight 1.5 MPa for 50 y + Gust 6 MPa for 5 s"
    assert set(rows["reason"]) == {""}


def test_an_empty_factor_takes_the_one_given_for_all(paper, listed):
    usual, own = paper.verify(cases=listed), paper.verify(cases=listed, gamma=2)
    assert (own[RESISTANCE] / usual[RESISTANCE]).tolist() == pytest.approx([0.9, 0.9, 0.9, 1])


def test_the_order_of_the_rows_changes_only_that_of_the_answer(paper, listed):
    forth, back = (paper.verify(cases=own) for own in (listed, listed[::-1]))
    assert back["combination"].tolist() == ["Accident", "Snow", "Wind", ""]
    forth, back = (own.sort_values("combination", ignore_index=True) for own in (forth, back))
    assert forth[["utilisation", "governs"]].equals(back[["utilisation", "governs"]])


def test_without_names_for_the_loads_all_of_a_members_add_up(paper, listed):
    plain = listed.drop(columns=["load", "plies", "gamma_m"])
    rows, expected = (paper.verify(cases=own) for own in (plain, plain.drop(columns="combination")))
    assert rows["utilisation"].tolist() == expected["utilisation"].tolist()
    assert rows["combination"][0] == "Wind, Snow, Accident"
    assert "separates nothing" in rows["basis"][0]


def test_combinations_of_one_load_each_get_a_warning(paper, listed):
    apart = listed.assign(combination=listed["load"] + listed.index.astype(str), plies=3)
    said = ["not added up" in basis for basis in paper.verify(cases=apart)["basis"]]
    assert said == [member == "Beam" for member in listed["member"]]
    assert not paper.verify(cases=listed)["note"].str.contains("not added up").any()


def test_numbered_loads_are_names_but_stresses_are_doubted(paper, listed):
    for loads, verdict in (([1, 2, 1, 1, 2, 1, 2], "holds"), ([2.5] * 7, "unknown")):
        assert paper.verify(cases=listed.assign(load=loads))["verdict"][0] == verdict


def test_a_list_takes_repeats_and_the_statement_of_a_measurement(paper):
    table = pd.DataFrame({"member": [*"ABC"], "stress_mpa": 60, "duration_s": 3})
    table = table.assign(repeat=[None, 1200, None], prestress_measured=["Yes", "yes", "no"])
    rows = paper.verify("ground", 900, cases=table, prestress_mpa=90)
    assert rows["verdict"].tolist() == ["holds", "holds", "unknown"]
    assert rows["loads"][1] == "60 MPa for 1 h"
    with pytest.raises(hw.InputError, match="takes yes or no, not 'perhaps'"):
        paper.verify("ground", 900, cases=table.assign(prestress_measured="perhaps"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",Snow,Snow", ",,Snow", "line 6: the load has no combination"),
        (",Snow,Snow", ",snow,Snow", "combinations 'Snow' and 'snow' differ only in spelling"),
        (",Snow,Snow", ",All,Snow", "line 6: the load has no combination"),
        ("gamma_m", "gamma", "name it gamma_m"),
        (",1.1", ",0.9", "at least 1"),
        ("Beam,,,3,Snow", "Beam,,,,Snow", "'Snow' gives none"),
        ("Beam,,,3,Snow", "Beam,,,2.5,Snow", "whole number"),
        ("Beam,,,3,Snow", "Beam,,2000,3,Snow", "differ in span_mm"),
    ],
)
def test_what_could_lose_a_load_or_a_factor_is_refused(paper, write, old, new, message):
    with pytest.raises(hw.InputError, match=message):
        paper.verify(cases=write(COMBINATIONS.replace(old, new)))


def test_the_steps_are_drawn_for_the_governing_combination(paper, listed):
    steps = paper.verify(cases=listed, steps=True)
    assert hw.plots.strength_steps(steps, "Beam").get_title("left").startswith("Beam, Snow: holds")


def test_an_accidents_factor_or_plies_do_not_reach_other_loads(paper, listed):
    with pytest.raises(hw.InputError, match="only some have a gamma_m"):
        paper.verify(cases=listed.drop(columns=["load", "plies"]))
    with pytest.raises(hw.InputError, match="'Wind' gives none"):
        paper.verify(cases=listed.replace({"plies": {3: None}}), plies=3)


def test_a_combination_without_the_permanent_load_gets_a_warning(paper, listed):
    assert not paper.verify(cases=listed)["note"].str.contains("permanent").any()
    rows = paper.verify(cases=listed.drop(index=0).assign(edge_type="ground", span_mm=900, plies=1))
    lacking = rows[rows["basis"].str.contains("permanent load 'Self-weight'")]
    assert lacking["combination"].tolist() == ["Wind"]


def test_plies_under_another_header_are_pointed_to_theirs(paper, listed):
    row = paper.verify(cases=listed.rename(columns={"plies": "layers"})).iloc[0]
    assert (row["verdict"], "under the header plies" in row["note"]) == ("unknown", True)
