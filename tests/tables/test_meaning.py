import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, A


def frame(**columns):
    size = len(next(iter(columns.values()), [0, 0]))
    return pd.DataFrame({**columns, "strength_mpa": 50.0 + np.arange(size)})


@pytest.mark.parametrize(
    ("header", "column", "expected"),
    [
        ("Failure stress [ksi]", "strength_mpa", 2 * 6.894757),
        ("BRUCHSPANNUNG in N/mm2", "strength_mpa", 2),
        ("strength_psi", "strength_mpa", 2 * 0.006894757),
        ("Strength / kPa", "strength_mpa", 0.002),
        ("strengthGPa", "strength_mpa", 2000),
        ("Load span (in)", "span_mm", 50.8),
        ("span_in", "span_mm", 50.8),
        ("Gauge length, cm", "span_mm", 20),
        ("span_m", "span_mm", 2000),
        ("Stress rate (MPa/min)", "stress_rate_mpa_s", 2 / 60),
        ("stress_rate_gpa_per_s", "stress_rate_mpa_s", 2000),
        ("Stress rate (N/mm²/s)", "stress_rate_mpa_s", 2),
        ("Stress rate (MPa s⁻¹)", "stress_rate_mpa_s", 2),
    ],
)
def test_units_in_headers(header, column, expected):
    data = {header: [2, 2]} | ({} if column == "strength_mpa" else {"strength": [5, 6]})
    assert hw.read(pd.DataFrame(data)).specimens[column][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("strength (bar)\n5\n6\n", {}, "unknown unit 'bar'"),
        ("strength,span_ft\n5,1\n6,1\n", {}, "unknown unit 'ft'"),
        ("strength\n5\n6\n", {"units": {"strength": "mm"}}, "Unknown unit 'mm'"),
        ("strength (MPa)\n5\n6\n", {"units": {"strength": "ksi"}}, "different units"),
        ("strength,Failure stress\n5,5\n6,6\n", {}, "columns=..strength"),
        ("strength,supplier,Batch\n5,a,b\n6,a,b\n", {}, "columns=..supplier"),
        ("strength,censored,failed\n5,0,1\n6,0,1\n", {}, "columns=..censored"),
        ("strength\n5\n6\n", {"columns": {"supplier": "lab"}}, "no column 'lab'"),
        ("strength\n5\n6\n", {"columns": {"maker": "lab"}}, "Unknown role"),
        ("strength,span\n5,1\n6,1\n", {"constants": {"span": 200}}, "span column already"),
        ("strength\n5\n6\n", {"constants": {"span": -2}}, "positive"),
        ("strength\n5\n6\n", {"units": {"span": "cm"}}, "no column to apply"),
        ("strength,supplier\n5,a\n6,\n", {}, "line 3, column 'supplier'"),
        ("strength,edge\n5,\n6,\n", {}, "every cell of column 'edge'"),
        ("strength,censored\n5,0\n6,2\n", {}, "line 3.*0/1"),
        ("strength,origin\n5,edge\n6,unknown\n", {}, "line 3.*surface"),
        ("Force (N),span\n500,200\n600,200\n", {}, "support_span, thickness, depth"),
        ("strength,v\n5,1\n6,1\n", {"columns": {"displacement_rate": "v"}}, "mm/min is as common"),
    ],
)
def test_refusals_name_the_remedy(write, text, options, message):
    with pytest.raises(hw.InputError, match=message):
        hw.read(write(text), **options)


def test_an_assumed_unit_is_said_and_doubted(write):
    path = write("strength\n52400000\n61800000\n")
    with pytest.warns(hw.DataWarning, match="unlikely in MPa"):
        assert "MPa is assumed" in repr(hw.read(path))
    table = hw.read(path, units={"strength": "Pa"})
    assert not table.warnings
    assert table.specimens["strength_mpa"][0] == pytest.approx(52.4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strength_mpa\n52.4\n618\n60.1\n", "line 3"),
        ("strength_mpa,lab\n5,a\n7,a\n6,b\n8,b\n", "columns=..supplier"),
        ("strength_mpa,supplier\n5,Acme\n6,Acme\n5,ACME\n7,ACME\n", "spell them alike"),
    ],
)
def test_doubts_draw_a_warning(write, text, message):
    with pytest.warns(hw.DataWarning, match=message):
        hw.read(write(text))


def test_awkward_labels_stay_text_and_read_back(tmp_path):
    table = hw.read(INPUTS / "awkward-labels.csv")
    assert table.suppliers == ["NA", "01", "1", "=1+1", "<b>Glas</b>", "A/B $x_"]
    assert table.edge_types == ["polished"]
    labels = ["-x", "'=quoted", "@a", "+1", "'plain", "a,b", 'a"b', "None"]
    for original in (table, hw.read(frame(supplier=labels * 2)), hw.read("synthetic-edges")):
        original.to_csv(tmp_path / "clean.csv")
        again = hw.read(tmp_path / "clean.csv")
        pd.testing.assert_frame_equal(again.specimens, original.specimens)
        assert again.synthetic == original.synthetic
        cells = pd.read_csv(tmp_path / "clean.csv", dtype=str, keep_default_na=False).stack()
        assert not cells.str.match(r"[=+\-@]").any()


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["cut", "Raw Cut", "AS-CUT", "seamed", "arris"], ["as-cut", "arrised"]),
        (["p", "P", "c", "c"], ["as-cut", "polished"]),
        (["a", "a", "b", "b"], ["a", "b"]),
        (["Water jet", "waterjet", "polished.", "Polished"], ["polished", "Water jet"]),
    ],
)
def test_edge_types(labels, expected):
    assert hw.read(frame(edge=labels)).edge_types == expected


@pytest.mark.parametrize(
    "column",
    [
        {"censored": [0, 1]},
        {"Censored": ["no", "YES"]},
        {"censored": [False, True]},
        {"failed": ["true", "false"]},
        {"Fracture origin": ["Edge", "surface"]},
    ],
)
def test_censoring(column):
    for options in ({}, {"columns": {"censored": next(iter(column))}}):
        assert hw.read(frame(**column), **options).specimens["censored"].tolist() == [0, 1]


def test_forces_become_stress_and_span():
    table = hw.read(INPUTS / "forces.csv")
    assert table.specimens["strength_mpa"].tolist() == pytest.approx(A, rel=1e-5)
    assert set(table.specimens["span_mm"]) == {200}


def test_displacement_rate_agrees_with_beam_theory():
    forces = pd.read_csv(INPUTS / "forces.csv").assign(**{"Crosshead speed (mm/min)": 3.0})
    lever, inertia = 400, 8 * 110**3 / 12
    deflection_per_newton = 0.5 * lever**2 * (3 * 1000 - 4 * lever) / (6 * 72_000 * inertia)
    stress_per_newton = 0.5 * lever * 55 / inertia
    expected = 3 / 60 / deflection_per_newton * stress_per_newton
    assert hw.read(forces).series["stress_rate_mpa_s"][0] == pytest.approx(expected)
    softer = hw.read(forces, constants={"E": "36 GPa"})
    assert softer.series["stress_rate_mpa_s"][0] == pytest.approx(expected / 2)


def test_time_to_failure_gives_one_rate_for_the_series():
    table = hw.read(pd.DataFrame({"strength": [60, 72], "Time to failure (min)": [0.5, 0.5]}))
    assert table.specimens["stress_rate_mpa_s"].tolist() == pytest.approx([(2 * 2.4) ** 0.5] * 2)


def test_measured_rates_fall_into_two_series():
    series = hw.read(INPUTS / "measured-rates.csv").series
    assert series["specimens"].tolist() == [8, 6]
    assert series["stress_rate_mpa_s"].tolist() == pytest.approx([1.82, 18.5], rel=0.01)


def test_a_label_that_two_suppliers_use_means_two_series():
    table = hw.read(frame(series=["1"] * 4, supplier=list("aabb")))
    assert table.series["series"].tolist() == ["1 / a", "1 / b"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"span": [100, 108, 117, 126]}, "no clear gap"),
        ({"rate": [1, 1.4, 2, 2.9, 4]}, "no clear gap"),
        ({"span": [100, 200, 300, 400]}, "only one specimen"),
        ({"series": list("abcd")}, "only one specimen"),
    ],
)
def test_values_that_form_no_series_are_refused(columns, message):
    with pytest.raises(hw.InputError, match=message):
        hw.read(frame(**columns))


def test_several_files_keep_their_series_apart(write):
    table = hw.read([INPUTS / "clean.csv", INPUTS / "pascals.csv"])
    assert table.series["specimens"].tolist() == [8, 6, 8, 6]
    files = [INPUTS / "clean.csv", INPUTS / "forces.csv"]
    with pytest.raises(hw.InputError, match=r"span is missing from 'clean\.csv'.*constants=..span"):
        hw.read(files)
    assert hw.read(files, constants={"span": "5 cm"}).series["span_mm"].tolist() == [50, 50, 200]
    with pytest.raises(hw.InputError, match="given twice"):
        hw.read([INPUTS / "clean.csv"] * 2)
