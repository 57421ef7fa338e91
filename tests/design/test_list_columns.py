"""A list under the user's own headers gives the answers of the same list under ours."""

import pytest

import hierweibull as hw

OURS = (
    "member,edge_type,span_mm,stress_mpa,duration_s\n"
    "A,ground,2500,3,30d\nA,ground,2500,4,2d\nB,polished,900,30,1d\n"
)
ROWS = "A;ground;2,5;3;30\nA;ground;2,5;4;2\nB;polished;0,9;30;1\n"
NAMES = ["member", "edge_type", "span_mm:m", "stress_mpa", "duration_s:d"]
FIGURES = ["member", "span_mm", "loads", "utilisation", "verdict"]


@pytest.fixture(scope="module")
def fit():
    return hw.load("kinsella-2020")


@pytest.mark.parametrize(
    ("head", "named"),
    [
        (
            "Bauteil;Kante;L;S;Tage\n",
            dict(zip(["Bauteil", "Kante", "L", "S", "Tage"], NAMES, strict=True)),
        ),
        ("", dict(enumerate(NAMES, 1))),
        (
            "Dach\nmember;Kante;L (m);S [N/mm²];T (d)\n",
            {"Kante": "edge_type", "L": "span_mm", "S": "stress_mpa", "T": "duration_s"},
        ),
    ],
)
def test_columns_are_named_and_converted(fit, write, head, named):
    theirs = write(head + ROWS, "theirs.csv")
    with pytest.raises(hw.InputError):
        fit.verify(cases=theirs)
    expected = fit.verify(cases=write(OURS))[FIGURES]
    assert fit.verify(cases=theirs, case_columns=named)[FIGURES].equals(expected)


def test_a_named_column_takes_the_place_of_another_and_one_can_be_left_out(fit, write, cli):
    listed = write("edge_type,span_mm,clear,Days\nground,3000,2800,30\n")
    asked = ("predict", "kinsella-2020", "--cases", listed, "--format", "csv")
    assert "Days" in cli(*asked, "--case-column", "clear=span_mm").err
    found = cli(*asked, "--case-column", "clear=span_mm", "--case-column", "Days=").csv()
    expected = fit.design_strength("ground", 2800)["design_strength_mpa"][0]
    assert found["design_strength_mpa"].tolist() == pytest.approx([expected])


@pytest.mark.parametrize(
    ("named", "words"),
    [
        ({"L": "span_mm:mm"}, "different units"),
        ({"L": "span_mm:kg"}, "unknown unit"),
        ({"L": "plies:m"}, "cannot be in m"),
        ({"L": "spam"}, "spam"),
        ({"W": "span_mm"}, "no column 'W'"),
        ({"L": "span_mm", "1": "span_mm"}, "two columns"),
        ("L", "given by header"),
    ],
)
def test_what_cannot_be_meant_is_refused(fit, write, named, words):
    with pytest.raises(hw.InputError, match=words):
        fit.design_strength(cases=write("edge_type,L (m)\nground,3\n"), case_columns=named)


def test_a_span_in_metres_is_warned_of_in_its_row(fit, write):
    notes = fit.design_strength(cases=write("edge_type,span_mm\nground,3\nground,3000\n"))["note"]
    assert ["in metres" in note for note in notes] == [True, False]


@pytest.mark.parametrize("head", ["", "Roof 7\n", "Beam\tKante\tL\tS\tT\n"])
@pytest.mark.parametrize("member", ["B1", "N"])
def test_a_first_load_is_never_taken_for_the_header(fit, write, head, member):
    rows = f"{member}\tpolished\t3 m\t6 MPa\t50 y\n{member}\tpolished\t3 m\t2 MPa\t30 d\n"
    named = {number: name.partition(":")[0] for number, name in enumerate(NAMES, 1)}
    listed = write(head + rows)
    if head == "Roof 7\n":  # it cannot be told from a member's row
        with pytest.raises(hw.InputError, match="line 1"):
            fit.verify(cases=listed, case_columns=named)
    else:
        assert fit.verify(cases=listed, case_columns=named)["stress_mpa"].tolist() == [8]
