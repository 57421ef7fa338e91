"""An answer depends only on what its own screen shows."""

import pytest

import hierweibull as hw
from tests.support import INPUTS, ROOT, quick_fit

PAGE = INPUTS / "page"
TOUGHENED = {"edge": "polished", "span_mm": "3000", "load-1-stress": "30", "load-1-duration": "1 d"}
TOUGHENED |= {"prestress_mpa": "75", "glass": "toughened", "n": "18"}


def verdicts(tab):
    return tab.find(r'<td class="[^"]*">(holds|fails|unknown)</td>')


def test_a_list_takes_nothing_from_a_beam_and_gives_it_nothing(tab):
    tab.press("Ask the literature").press("Verify a member").enter(TOUGHENED)
    beam = tab.form(), tab.find('id="headline">.*?</section>')
    tab.press("List of members").drop("list", PAGE / "members.xlsx", PAGE / "fin-stress.csv")
    expected = hw.load("kinsella-2020").verify(cases=PAGE / "members.xlsx", code="en16612")
    assert verdicts(tab) == expected["verdict"].tolist()
    assert "fails" in verdicts(tab)
    assert "Only the shape and the length of a profile" in tab.text()
    tab.enter(prestress_mpa="25", glass="heat-strengthened")
    assert "no value of its own: Prestress: 25 MPa; Kind of glass: heat-str" in tab.text()
    tab.enter(prestress_mpa="", glass="").press("Verify a member")
    assert (tab.form(), tab.find('id="headline">.*?</section>')) == beam


def test_a_question_starts_from_anothers_member_in_sight_and_then_keeps_its_own(tab):
    tab.press("Ask the literature").press("Verify a member").enter(TOUGHENED)
    assert tab.press("Characteristic strength").form()["prestress_mpa"] == "75"
    assert tab.find('id="more-strength" open')
    tab.enter(span_mm="500", prestress_mpa="")
    assert tab.press("Verify a member").form().items() >= TOUGHENED.items()
    assert "prestress_mpa" not in tab.press("Characteristic strength").form()


def test_a_delivery_is_judged_as_that_of_the_supplier_that_was_chosen(tab, tmp_path):
    fit = quick_fit(ROOT / "examples" / "laboratory.xlsx", columns={"failed": "Status"})
    fit.save(saved := tmp_path / "fit.nc")
    tab.add("tests", saved).step("ask").press("Accept a delivery").enter(supplier="S2")
    tab.drop("delivery", PAGE / "delivery.csv").press("Confirm the reading")
    assert (tab.form()["supplier"], tab.find('class="large">(.*?)<')) == ("S2", ["Rejected"])
    assert tab.enter(supplier="").find('class="large">(.*?)<') == ["Accepted"]


@pytest.mark.parametrize(("more", "cells"), [("", ""), (",stress_mpa,duration_s", ",3,5s")])
def test_a_list_with_spans_in_metres_is_refused(tab, write, more, cells):
    rows = f"member,edge_type,span_mm{more}\nA,ground,1800{cells}\nB,ground,SPAN{cells}\n"
    tab.press("Ask the literature").press("List of members")
    assert (
        "If that is metres"
        in tab.drop("list", write(rows.replace("SPAN", "2.4"))).errors()["cases"]
    )
    assert not tab.drop("list", write(rows.replace("SPAN", "2400"))).errors()


@pytest.mark.parametrize("head", ["Bauteil\tKante\tL\tSpannung\tTage\n", ""])
def test_a_list_under_other_headers_or_none_is_asked_for_its_roles(tab, head):
    tab.press("Ask the literature").press("List of members")
    cells = head + "A\tground\t2,5\t3\t30\nB\tground\t2\t30\t2\nC\tpolished\t1,5\t2\t1\n"
    assert "The roles of the list's columns" in tab.press("Read these cells", pasted=cells).text()
    roles = ("member", "edge_type", "span_mm", "duration_s", "stress_mpa")
    for number, role in (*enumerate(roles, 1), (4, "stress_mpa"), (5, "duration_s")):
        tab.enter({f"role-{number}": role})
    for number, unit in ((3, "m"), (4, "MPa"), (5, "d")):
        assert "It still needs: The unit of" in tab.text()
        tab.enter({f"unit-{number}": unit})
    row = hw.load("kinsella-2020").verify("ground", 2500, loads=["3:30d"], code="en16612").iloc[0]
    assert f"A {row['verdict']} {row['utilisation']:.2f}" in tab.text()
    assert "=duration_s:d" in tab.step("take").html


def test_following_the_advice_on_a_doubtful_column_ends_the_refusal(tab, write):
    tab.press("Ask the literature").press("List of members")
    tab.drop("list", write("edge_type,span_mm,Weight\nground,900,35.5\n"))
    assert "or else “Leave out”" in tab.errors()["cases"]
    assert "characteristic strengths for 1 case" in tab.enter({"role-3": "-"}).text()


def test_a_download_holds_no_answer_that_its_page_did_not_show(tab):
    tab.press("Ask the literature").post(TOUGHENED, kind="verify").press("Characteristic")
    (archive,) = tab.step("take").find('href="([^"]*repeat.zip[^"]*)"')
    assert tab.client.get(archive).status_code == 200
    tab.step("ask").post(TOUGHENED | {"span_mm": "900"}, kind="verify")
    assert tab.client.get(archive).status_code == 409


@pytest.mark.parametrize("order", [1, -1])
def test_a_profile_of_the_same_name_changes_no_other_question(tab, write, order):
    listed = write("edge_type,profile,stress_mpa,duration_s\nground,fin.csv,5,1d\n")
    loads = {"edge": "ground", "load-1-stress": "5", "load-1-duration": "1 d"}
    spans = dict([("Verify a member", 6000), ("List of members", 400)][::order])
    tab.press("Ask the literature")
    for kind, span in spans.items():
        profile = write(f"position_mm,stress_mpa\n0,1\n{span},1\n", "fin.csv")
        if "List" in kind:
            tab.press(kind).drop("list", listed, profile)
        else:
            tab.press(kind).enter(loads).drop("profile", profile)
    assert "ground edge, 6000 mm" in tab.press("Verify a member").text()
    assert "ground 400 1 fin.csv" in tab.press("List of members").text()


def test_a_list_that_replaces_its_namesake_is_asked_for_its_units_again(tab, write):
    listed = write("edge_type,span_mm,stress_mpa,Time\nground,900,5,50\n")
    tab.press("Ask the literature").press("List of members").drop("list", listed)
    assert verdicts(tab.enter({"role-4": "duration_s"}).enter({"unit-4": "s"})) == ["holds"]
    assert "It still needs: The unit of Time" in tab.drop("list", listed).text()
