"""The kinds of file that testing machines and laboratories really write."""

import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.tables.files.formatting import formatted
from tests.support import INPUTS

FILES = INPUTS / "files"
VALUES = [48.2, 52.7, 55.1, 57.9, 60.4, 62.3, 64.8, 67.5]
BASE, CENSORED = [(11.43, 61.30)], [(7.91, 64.24)]
FLAT_BAR = "--set support_span=40 --set span=20"


def estimates(cli, name, options=""):
    result = cli("estimate", FILES / name, *shlex.split(options), "--format", "csv")
    assert result.code == 0, result.err
    return result.csv()[["shape", "scale_mpa"]].to_numpy(), result.err


def strengths(source, **options):
    return hw.read(source, **options).specimens["strength_mpa"].tolist()


def lines(template, values=VALUES):
    return "".join(template.format(i=i, v=v) + "\n" for i, v in enumerate(values, 1))


@pytest.mark.parametrize(
    ("name", "options", "expected", "said"),
    [
        ("count-column.csv", "", [(6.55, 74.16)], "40 specimens .21 censored"),
        ("x-s-n-footer.csv", "", BASE, "3 summary rows"),
        ("results-then-curves.csv", "", [(15.59, 56.77)], "second table starts in line 11"),
        ("group-id.csv", "", [*BASE, (11.42, 98.08)], "series = 'Group ID'"),
        ("stacked-blocks.csv", "", [*BASE, (11.42, 98.08)], "'As received', 'Etched'"),
        ("plate-width-thickness.csv", FLAT_BAR, [(13.25, 377.9)], "3 mm side .* lies flat"),
        ("old-workbook.xls", "", BASE, ""),
        ("calc.ods", "", BASE, ""),
        ("results-and-statistics.xlsx", "", BASE, "not read.*'Statistik'"),
        ("dashed-rule.txt", "", BASE, ""),
        ("prose-preamble.txt", "--column strength=Y", BASE, ""),
        ("prose-preamble.txt", "--column strength=3", BASE, ""),
        ("prose-preamble.txt", "--rows 6: --column strength=3", BASE, "no header"),
        ("censor-f-c.csv", "", CENSORED, "'F' is a failure .5"),
        ("origin-volume-surface.csv", "--failure V", CENSORED, "'S' is censored .3"),
        ("origin-volume-surface.csv", "--failure S", [(30.18, 65.86)], ""),
        ("status-hint-inverts.csv", "--failure 1", CENSORED, "'1' is a failure"),
        ("fibre-micrometres.csv", "", [(9.57, 2194.6)], "not used: .*Prüfgeschwindigkeit"),
        ("stress-beside-load.csv", "", BASE, ""),
        ("three-point.csv", "--set test=three-point", [(13.23, 377.7)], ""),
        ("cp1251.csv", "--encoding cp1251 --column strength=Прочность", BASE, ""),
    ],
)
def test_is_read(cli, name, options, expected, said):
    found, messages = estimates(cli, name, options)
    assert found == pytest.approx(np.array(expected), rel=1e-3)
    assert re.search(said, messages)


@pytest.mark.parametrize(
    ("name", "outcomes"),
    [
        # The shapes that the message's options give, in its order.
        ("status-hint-inverts.csv", [7.91, 30.18, 11.43]),
        ("state-f-s.csv", [7.91, 30.18, 11.43]),
        ("origin-volume-surface.csv", [7.91, 30.18, 11.43]),
    ],
)
def test_all_advice_works(cli, name, outcomes):
    said = cli("estimate", FILES / name).err
    one = r'--[a-z]+ (?:"[^"]*"|[\w=]|\.(?=\w))+'
    advice = re.findall(rf": ({one}(?: {one})*)", said)
    shapes = [estimates(cli, name, own)[0][0, 0] for own in advice]
    assert [*shapes[:2], shapes[-1]] == pytest.approx([*outcomes[:2], outcomes[-1]], rel=1e-3)
    assert "is not used" not in estimates(cli, name, advice[-1])[1]


def test_each_side_of_a_flat_bar_is_offered_with_its_stress(cli):
    said = estimates(cli, "plate-width-thickness.csv", FLAT_BAR)[1]
    flat, on_edge = re.findall(r'--column \w+="[^"]*"', said)
    for options, scale, warns in (
        (flat, 377.9, False),
        (on_edge, 283.4, False),
        ("--column depth=Thickness --column thickness=Width", 377.9, False),
    ):
        found, messages = estimates(cli, "plate-width-thickness.csv", f"{FLAT_BAR} {options}")
        assert (found[0, 1], "Warning" in messages) == (pytest.approx(scale, rel=1e-3), warns)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("one-curve.csv", "curve of one test"),
        ("uncalculated-labels.xlsx", "never calculated"),
        ("uncalculated-zeros.xlsx", "never calculated"),
        ("forces-only.csv", "a force .* support_span, span, thickness, depth"),
        ("cp1251.csv", "encoding is guessed"),
        ("prose-preamble.txt", "among 'No', 'Lab', 'Y'"),
    ],
)
def test_is_refused(name, message):
    with pytest.raises(hw.InputError, match=message):
        hw.read(FILES / name)


def test_a_workbook_is_read_as_its_author_sees_it():
    assert "hides rows 3, 4" in hw.read(FILES / "hidden-rows.xlsx").doubts[0]
    assert hw.read(FILES / "labels-by-format.xlsx").series["series"].tolist() == ["1.1", "1.10"]
    assert strengths(FILES / "unit-in-format.xlsx")[0] == pytest.approx(44 * 6.894757)
    assert strengths(FILES / "huge-time-unused.xlsx")[:2] == pytest.approx([44, 65.4])


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("0.00", "1.10"),
        ("000", "001"),
        ('0.0" ksi"', "1.1 ksi"),
        ("General\\ \\N", "1.1 N"),
        ("0%", ""),
        ('0.0,," MPa"', ""),
    ],
)
def test_number_formats(code, text):
    assert formatted(1.1, code) == text


def test_an_ods_file_tells_of_hidden_rows(tmp_path):
    with (
        zipfile.ZipFile(FILES / "calc.ods") as old,
        zipfile.ZipFile(tmp_path / "t.ods", "w") as new,
    ):
        for name in old.namelist():
            parts = old.read(name).split(b"<table:table-row")
            if name == "content.xml":
                parts[3] = b' table:visibility="collapse"' + parts[3]
            new.writestr(name, b"<table:table-row".join(parts))
    assert "hides row 3," in hw.read(tmp_path / "t.ods").doubts[0]


@pytest.mark.parametrize("name", ["hidden-rows.xlsx", "old-workbook.xls", "calc.ods"])
def test_a_damaged_workbook_is_read_or_refused_but_never_crashes(name, tmp_path):
    content, refusals = (FILES / name).read_bytes(), 0
    for place in np.random.default_rng(0).integers(8, len(content) - 8, 25):
        (tmp_path / name).write_bytes(content[:place] + b"\xff" * 4 + content[place + 4 :])
        try:
            hw.read(tmp_path / name)
        except hw.InputError:
            refusals += 1
    assert refusals


def test_sheets_of_curves_are_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Strength"], *([value] for value in VALUES)]:
        book.active.append(row)
    curve = book.create_sheet("Probe 1")
    for row in [["Time", "Stress"], *([t / 10, 2.1 * t] for t in range(1, 30))]:
        curve.append(row)
    book.save(tmp_path / "t.xlsx")
    assert strengths(tmp_path / "t.xlsx") == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "no,strength\n" + lines("{i},{v}") + "平均,58.6\n",
        "name,strength\n" + lines("T-{i},{v}") + ",67.5\n,48.2\n",
        "strength\n" + lines("{v}") + "58.61\n6.44\n",
        "lot,strength\n" + lines("A,{v}") + "śr.,58.61\nodch.,6.44\n",
        "name,strength\n" + lines("S{i},{v}") + "n = 8,58.61\n",
        "lot,strength\n" + lines("A,{v}") + "Gemiddelde,58.61\n",
        "strength,n\n" + lines("{v},1"),
        "no,Flexural,Gauge\n,strength,length\n,MPa,mm\n" + lines("{i},{v},50"),
        "Strength  Form\n   Y       X1\n==============\n" + lines("{v}   1"),
        "no,strength\n" + lines("{i},{v}") + "\nTime,Force\n1,20\n2,40\n",
    ],
)
def test_what_is_no_data_is_left_out(write, text):
    assert strengths(write(text)) == VALUES


@pytest.mark.parametrize("last", ["9,58.6,", "9,58.6,chipped", "9,67.5,"])
def test_a_specimen_that_equals_a_statistic_stays(write, last):
    assert len(strengths(write("no,strength,remark\n" + lines("{i},{v},") + last))) == 9


def test_ordinary_specimens_are_never_taken_for_a_foot_or_a_curve():
    generator = np.random.default_rng(0)
    for _ in range(150):
        values = (
            60 * generator.weibull(generator.uniform(2, 20), generator.integers(5, 40)) + 1
        ).round(1)
        values = np.sort(values) if generator.random() < 0.5 else values
        assert strengths(pd.DataFrame({"strength": values})) == values.tolist()


def test_a_row_that_lacks_a_cell_in_the_middle_of_a_series_is_no_foot(write):
    text = "strength,mass\n" + lines("{v},20.{i}") + "67.5,\n" + lines("{v},20.{i}")
    assert len(strengths(write(text))) == 17


def test_each_series_may_have_its_foot(write):
    text = "".join(lines(f"{{i}},{name},{{v}}") + f"Keskiarvo,{name},58.6\n" for name in "AB")
    assert strengths(write("no,series,strength\n" + text)) == VALUES * 2


def test_a_header_that_speaks_of_three_point_tests_draws_a_warning():
    table = pd.DataFrame({"3-point bending strength (MPa)": VALUES, "span_mm": 40})
    assert "speaks of three-point" in hw.read(table).doubts[0]
    assert not hw.read(table, constants={"test": "three-point"}, columns={"strength": 1}).doubts


def test_blocks_may_repeat_the_header(write):
    block = "no,strength\n" + lines("{i},{v}") + "Ø,58.61\n\n"
    series = hw.read(write(f"Dry\n{block}Wet\n{block}")).series
    assert series[["series", "specimens"]].to_numpy().tolist() == [["Dry", 8], ["Wet", 8]]


@pytest.mark.parametrize("count", [range(1, 9), [8] * 8])
def test_a_running_number_or_a_sample_size_is_no_count(count):
    assert len(hw.read(pd.DataFrame({"strength": VALUES, "count": count}))) == 8


def test_rows_and_column_numbers(write):
    path = write("Notes 1 2\n2;1;x\n" + lines("{v};{i};a") + "end of file\n")
    assert strengths(path, rows=(3, 10), columns={"strength": 1}) == VALUES
    assert strengths(pd.DataFrame({"x": VALUES, "1": 5.0}), columns={"strength": 1}) == [5] * 8
    with pytest.raises(hw.InputError, match="not understood"):
        hw.read(path, rows="9:3")
    with pytest.raises(hw.InputError, match="16,384 columns"):
        hw.read(write("strength" + ",x" * 20_000 + "\n5\n"))


def test_wide_needs_no_header():
    shapes = hw.estimate(FILES / "wide-no-header.csv", wide=True)["shape"]
    columns = np.loadtxt(FILES / "wide-no-header.csv", delimiter=",").T
    expected = [stats.weibull_min.fit(column, floc=0)[0] for column in columns]
    assert shapes.tolist() == pytest.approx(expected, rel=1e-4)


def test_cases_take_an_encoding_units_in_cells_and_thousands(edges_fit, write):
    text = (
        'name,edge_type,span_mm,duration_s\n梁,ground,"1,200.5 mm","86,400"\n柱,ground,900 mm,30d\n'
    )
    path = write(text, encoding="gbk")
    found = edges_fit.design_strength(cases=path, encoding="gbk")
    assert found[["name", "span_mm", "duration_s"]].to_numpy().tolist() == [
        ["梁", 1200.5, 86400],
        ["柱", 900, 2592000],
    ]
    with pytest.warns(hw.DataWarning, match="encoding is guessed"):
        edges_fit.design_strength(cases=path)
