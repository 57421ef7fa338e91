"""The calculation sheet, as a client reads it."""

import html
import re
from datetime import date

import pytest

import hierweibull as hw
from tests.support import COMBINATIONS
from tests.tabs import NOT_THE_PAGES_WORDS

BEAM = ("--edge", "polished", "--span", 3000, "--load", "Snow: drift=3:30d", "--load", "4:5s")


@pytest.fixture
def sheets(cli, tmp_path):
    def sheets(*asked):
        done = cli("report", "kinsella-2020", "-o", tmp_path / "sheet.html", *asked)
        assert done.code == 0, done.err
        page = (tmp_path / "sheet.html").read_text(encoding="utf-8").partition("<h1>The basis")[0]
        return [
            " ".join(html.unescape(re.sub("<[^>]*>", " ", own.partition(">")[2])).split())
            for own in page.split('<section class="sheet"')[1:]
        ]

    return sheets


def test_it_is_fit_to_send(sheets):
    head = ("--field", "Project=Quay 7", "--field", "Firm=<b>A</b> = B")
    (text,) = sheets(*BEAM, *head, "--prestress", 40, "--prestress-measured", "--plies", 2)
    assert text.startswith(f"Project Quay 7 Firm <b>A</b> = B Date {date.today()} Calculation")
    assert text.index("Utilisation 0.") < text.index("Design resistance")
    for words in (
        "Snow: drift 3 30 d",
        "2 plies",
        "measured near the edge, in production",
        "buckling, surface failure, deflection, thermal stress, and the behaviour of the structure "
        "after breakage",
        "12 times the highest tested",
        "can rise when a short load is added",
        "0.00118. That figure is not its target",
    ):
        assert words in text
    assert not NOT_THE_PAGES_WORDS.search(text)
    assert not re.search(r"(?i)\bours?\b", text)


def test_a_date_of_ones_own_takes_todays_place(sheets):
    assert sheets(*BEAM, "--field", "date=1 May")[0].startswith("date 1 May Calculation")


def test_a_list_opens_with_its_members(sheets, write):
    overview, beam, fin = sheets("--cases", path := write(COMBINATIONS))
    rows = hw.load("kinsella-2020").verify(cases=path).query("governs").set_index("member")
    shares = {name: f"{own:.2f}" for name, own in rows["utilisation"].items()}
    assert re.search(f"Beam Snow {shares['Beam']} holds .* Fin {shares['Fin']} fails", overview)
    assert f"Utilisation {shares['Beam']} in the combination “Snow”: HOLDS" in beam
    assert "Accident Crowd 2 3 d" in beam
    assert f"Utilisation {shares['Fin']}: FAILS" in fin


def test_a_member_is_unknown_if_a_lesser_combination_is(sheets, write):
    listed = "member,edge_type,span_mm,combination,load,stress_mpa,duration_s,gamma_m\n"
    listed += "B,ground,100,High,G,15,5s,3\nB,ground,100,Low,G,22,5s,1\n"
    (text,) = sheets("--cases", write(listed), "--code", "en16612")
    assert "in the combination “High”: UNKNOWN" in text
    assert "In 'Low': it fails by EN 16612" in text


def test_a_short_load_can_raise_the_resistance_but_not_lower_the_utilisation():
    paper = hw.load("kinsella-2020")
    for prestress in (0, 25):
        long, both = (
            paper.verify("polished", 3000, loads=own, prestress_mpa=prestress).iloc[0]
            for own in (["20:50y"], ["20:50y", "2:5s"])
        )
        assert both["resistance_mpa"] > long["resistance_mpa"]
        assert both["utilisation"] >= long["utilisation"]
