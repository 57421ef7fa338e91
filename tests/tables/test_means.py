"""The means by which a file of any usual layout can be read."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS

FILES = INPUTS / "files"


def strengths(source, **options):
    return hw.read(source, **options).specimens["strength_mpa"].to_numpy()


@pytest.mark.parametrize("name", [None, 2, "μ", "Strength (MPa)", "Strength (MPa) / μ"])
def test_the_mean_under_a_two_row_header_is_the_strength(name):
    table = hw.read(FILES / "mean-sigma-subheader.xlsx", columns=name and {"strength": name})
    assert table.series["mean_mpa"][0] == pytest.approx(121.54)
    assert "read as one specimen" in table.doubts[0]


def test_means_and_sds_under_a_two_row_header_are_summaries():
    series = hw.read(FILES / "tow-averages.xlsx").series
    assert series["specimens"].tolist() == [25] * 9
    assert series.loc[0, ["mean_mpa", "sd_mpa"]].tolist() == pytest.approx([3070, 560])
    counted = hw.read(FILES / "mean-sigma-subheader.xlsx", constants={"specimens": 5}).series
    assert counted.loc[0, ["specimens", "mean_mpa", "sd_mpa"]].tolist() == [5, 131, 5.1]


def test_any_column_under_a_two_row_header_can_be_named(write):
    path = write("No,Result (GPa),\n,Top,Bottom\n1,0.05,0.07\n2,0.06,0.08\n3,0.04,0.09\n")
    assert strengths(path, columns={"strength": "Result Bottom"}) == pytest.approx([70, 80, 90])


@pytest.mark.parametrize("sheet", [["Untreated", "alkali", "Silane"], "*"])
def test_sheets_are_series(sheet):
    table = hw.read(FILES / "sheet-per-treatment.xlsx", sheet=sheet)
    assert table.series["series"].tolist() == ["Untreated", "Alkali", "Silane"]
    assert table.place(8) == "sheet-per-treatment.xlsx, sheet 'Alkali', row 2"
    assert not table.doubts


def test_outcomes_are_counted_in_specimens(cli):
    said = cli(
        "estimate", FILES / "tally-with-counts.csv", "--column", "failed=Break", "--failure", "flaw"
    )
    assert "(14 specimens), and 'grip' is censored (3)" in said.err
    with pytest.raises(hw.InputError, match="no cell of column 'Failed' is 'Yx'"):
        hw.read(FILES / "two-failure-labels.csv", failure=["Y", "Yx"])


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{s}{i}", "A B"),
        ("{s}1-{i:02}", "A1 B1"),
        ("{i}_{s}", "A B"),
        ("{s}_{i}_4mm", "A_4mm B_4mm"),
    ],
)
def test_series_from_names(pattern, expected):
    names = [pattern.format(s=s, i=i) for s in "AB" for i in range(1, 12)]
    table = pd.DataFrame({"name": names, "strength_mpa": np.arange(22) + 50})
    assert hw.read(table, columns={"series": "name"}).series["series"].tolist() == expected.split()


def test_survivors_keep_their_stress_and_its_unit(write):
    text = "Strength (ksi),Held ({})\n7,\n,9\n8,\n"
    table = hw.read(write(text.format("ksi")), columns={"survivor": "Held"}).specimens
    assert table["strength_mpa"].tolist() == pytest.approx(6.894757 * np.array([7, 9, 8]))
    assert table["censored"].tolist() == [0, 1, 0]
    with pytest.raises(hw.InputError, match="same unit"):
        hw.read(write(text.format("MPa")), columns={"survivor": "Held"})
    with pytest.raises(hw.InputError, match=r"line 3.*survivor"):
        hw.read(write("Strength,Held,Broken\n7,,yes\n,9,yes\n8,,yes\n"), columns={"survivor": 2})


@pytest.mark.parametrize(
    ("constants", "lever"),
    [
        ({"test": "tension"}, None),
        ({"test": "three-point", "support_span": 40}, 20),
        ({"span": 20, "support_span": 40}, 10),
    ],
)
def test_round_sections(constants, lever):
    _, diameter, force = np.loadtxt(FILES / "round-fibre-forces.csv", delimiter=",", skiprows=1).T
    radius = diameter / 2000
    expected = (
        force / 2 * lever * radius / (np.pi * radius**4 / 4)
        if lever
        else force / (np.pi * radius**2)
    )
    assert strengths(FILES / "round-fibre-forces.csv", constants=constants) == pytest.approx(
        expected
    )


def test_a_ring_test_needs_its_stresses():
    with pytest.raises(hw.InputError, match="a column of stresses is needed"):
        hw.read(FILES / "round-fibre-forces.csv", constants={"test": "ring"})


def test_a_measured_thickness_splits_no_labelled_series_but_a_nominal_one_does():
    assert hw.read(FILES / "sawn-discs.csv").series["specimens"].tolist() == [7, 7]
    table = pd.DataFrame({"series": "A", "strength_mpa": np.arange(6) + 50})
    for thickness, sizes in (
        ([18, 19, 19, 22, 23, 24], [6]),
        ([3.9, 3.92, 3.95, 5.9, 5.9, 6], [3, 3]),
    ):
        assert hw.read(table.assign(thickness_mm=thickness)).series["specimens"].tolist() == sizes


def test_full_width_digits(write):
    assert strengths(write("strength_mpa\n５２．４\n6１.8\n")).tolist() == [52.4, 61.8]
    with pytest.raises(hw.InputError, match="not a number"):
        hw.read(write("strength_mpa\n10²\n61.8\n"))


def test_a_curve_with_a_plateau_is_a_curve():
    with pytest.raises(hw.InputError, match="curve of one test"):
        hw.read(FILES / "curve-with-plateau.csv")


@pytest.mark.parametrize(
    ("pattern", "first", "second"),
    [
        ("{n}{0}", "G", "P"),
        ("{n}{0}", "g", "p"),
        ("{0}0{n}", "1", "2"),
        ("P{n}-{0}mm", "6", "10"),
        ("S{0}{letter}", "1", "2"),
    ],
)
def test_names_of_other_styles_give_their_series(pattern, first, second):
    names = [
        pattern.format(own, n=n, letter="abcdef"[n - 1])
        for own in (first, second)
        for n in range(1, 7)
    ]
    table = pd.DataFrame({"Specimen": names, "strength_mpa": np.arange(12) % 5 + 50.5})
    (doubt,) = hw.read(table).doubts
    assert hw.read(table, **doubt.answers[0].options).series_index.tolist() == [0] * 6 + [1] * 6


def test_columns_of_one_name_go_by_the_row_above(write):
    path = write(
        "No,Cut,Polished\n,Strength (MPa),Strength (MPa)\n1,30.6,78.2\n2,35.1,70.4\n3,33.2,66.9\n"
    )
    assert strengths(path, columns={"strength": "Polished Strength"})[0] == 78.2


def test_the_lower_name_may_come_first(write):
    rows = "".join(f"1000,200,40.{n},5{n}.5\n" for n in (3, 1, 7))
    table = hw.read(write("Span (mm),,Stress (MPa),\nOuter,Inner,First crack,Failure\n" + rows))
    assert table.specimens.loc[0, ["span_mm", "strength_mpa"]].tolist() == [200, 53.5]


@pytest.mark.parametrize(
    ("header", "doubts"), [("Wall (mm)", 1), ("Thickness (mm)", 1), ("Grip (m)", 0)]
)
def test_a_tube_does_not_pass_for_a_rod(header, doubts):
    table = pd.DataFrame({"Diameter (mm)": 10, header: 1, "Force (N)": [301.5, 320, 291]})
    found = hw.read(table, constants={"test": "tension"}).doubts
    assert [doubt.name for doubt in found] == ["solid_section"] * doubts


def test_a_survivor_may_have_a_dash_for_its_strength(write):
    path = write("Strength (MPa),Proof (MPa)\n61.9,-\n-,75\n53.6,-\n")
    table = hw.read(path, columns={"survivor": "Proof"})
    assert table.specimens[["strength_mpa", "censored"]].to_numpy().tolist() == [
        [61.9, 0],
        [75, 1],
        [53.6, 0],
    ]
