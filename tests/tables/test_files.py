import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.tables.files import grid
from tests.support import INPUTS, A, B


def strengths(table):
    return table.specimens["strength_mpa"].tolist()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("clean.csv", {}),
        ("pascals.csv", {}),
        ("german-excel.csv", {}),
        ("wide.csv", {"wide": True}),
    ],
)
def test_forms_of_the_reference_table(name, options):
    table = hw.read(INPUTS / name, **options)
    assert strengths(table) == pytest.approx(A + B)
    assert table.specimens["series"].tolist() == ["A"] * 8 + ["B"] * 6


def test_the_mean_at_the_foot_is_left_out_with_a_warning():
    with pytest.warns(hw.DataWarning, match="1 summary row.*line 20"):
        hw.read(INPUTS / "german-excel.csv")


def test_a_bare_column_keeps_its_first_value():
    assert strengths(hw.read(INPUTS / "bare-column.txt")) == A


def test_all_bad_cells_come_in_one_message():
    with pytest.raises(hw.InputError) as refusal:
        hw.read(INPUTS / "bad-cells.csv")
    assert re.findall(r"line (\d).*'(.*)' is not (\w+)", str(refusal.value)) == [
        ("3", "0", "positive"),
        ("5", "-58.9", "positive"),
        ("6", "7O.2", "a"),
    ]


def test_twenty_bad_cells_are_named_and_the_rest_counted(write):
    with pytest.raises(hw.InputError, match=r"(?s)30 bad cells.*line 21,[^\n]*\n  and 10 more"):
        hw.read(write("strength_mpa\n" + "x\n" * 30))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sep=;\nseries;strength\nA;52,4\nA;61,8\n", [52.4, 61.8]),
        ("Strength, MPa\n52,4\n61,8\n", [52.4, 61.8]),
        ("52,4\n61,8\n", [52.4, 61.8]),
        ("Failure stress\n1 052,4\n1 061,8\n", [1052.4, 1061.8]),
        ('series,strength\nA,"1,052.4"\nA,"1,061"\n', [1052.4, 1061]),
        ("series;strength\nA;1.052,4\nA;1.061\n", [1052.4, 1061]),
        ("series;thickness;strength\nA;7,9;1,052\nA;7,9;1,061\n", [1.052, 1.061]),
        ("series,strength\nA,608.781\nA,569.670\n", [608.781, 569.67]),
        ("series,strength\nA,52.4 MPa\nA,61.8 MPa\n", [52.4, 61.8]),
        ("Series Failure stress (GPa)\nA 0.05\nA  0.06\n", [50, 60]),
        ("Series    Failure stress\nlot one   52.4\nlot one   61.8\n", [52.4, 61.8]),
        ('"series" "strength"\n"1" "A" 52.4\n"2" "A" 61.8\n', [52.4, 61.8]),
        ("Strength\nOperator,Kim\n\nseries,strength\n-,GPa\nA,0.05\nA,0.06\n", [50, 60]),
        (",series,,strength,\n,A,,52.4,\n,,,,\n,A,,61.8,\n", [52.4, 61.8]),
        ("strength\n52.4\n61.8\nMean: 57.1\n", [52.4, 61.8]),
        ("no,strength\n1,52.4\n2,61.8\nn,2\nMean,57.1\nSD,6.6\nmax,61.8\n", [52.4, 61.8]),
        ("no,series,strength\n1,A,5\n2,A,7\nMean,A,6\n3,B,8\n4,B,4\nMean,B,6\n", [5, 7, 8, 4]),
        ("series,strength\nA,5\nA,7\nMax,8\nMax,4\nTotal,6\nTotal,9\n", [5, 7, 8, 4, 6, 9]),
        ("series,strength\nA,5\nA,7\nB,8\nB,4\nN,6\n", [5, 7, 8, 4, 6]),
        ("quality,strength\ngood,5\ngood,7\naverage,8\naverage,4\n", [5, 7, 8, 4]),
        ("id,strength\n1,5\n2,6\n3,7\nWeibull m,6\n5% fractile,4\n", [5, 6, 7]),
        ("lot,strength\n" + "Total Glass,5\nX,6\nY,7\nZ,8\n" * 2, [5, 6, 7, 8] * 2),
        ("series,strength\n" + "A,5\nA,6\nA,7\nMean,6\nSD,1\n" * 2, [5, 6, 7] * 2),
        ("strength,remark\n5,\n7,\n8,max\n", [5, 7, 8]),
        ('strength,remark\n5,"two\nlines"\n7,\n', [5, 7]),
    ],
)
def test_text_forms(write, text, expected):
    assert strengths(hw.read(write(text))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("series,strength\n", "no rows"),
        ('series,strength\nA,"1,234"\nA,"1,456"\n', "(?s)line 2.*1234 or 1.234.*decimal="),
        ("series;strength\nA;1.234\nA;1.456\n", "decimal="),
        ("series\tstrength\nA\t1.234\nA\t987\n", "decimal="),
        ("series;strength\nA;52,4\nA;61.8\nA;60,1\n", "line 3.*decimal comma"),
        ("series,strength\nA,52,4\nA,61,8\n", "line 2: the row does not have"),
        ("series span strength\nA 100 52.4\nA 61.8\n", "line 3: the row does not have"),
        ("1 152\n2 161\n3 170\n", "Add a header"),
        ("1,52\n2,61\n3,66\n", "Add a header"),
        ("strength\n52.4\nnan\ninf\n1e999\n", "2 bad cells"),
        ("strength\n50\n60\n70\n\n60\n", "line 6.*mean of the values above"),
        ('remark,strength\n"5 inch,52.4\nx,61.8\ny",66.3\nz,60\n', "line 2: a quotation mark"),
        ("strength\n52.4\nstrength\n61.8\n", "line 3"),
        ("strength\n52.4 MPa\n7.6 ksi\n", "line 3.*in MPa"),
        ("strength\n52.4\n6\x001\n", "line 3 has a NUL"),
        ("A,B\n52.4,71.5\n61.8,80.3\n", "wide=True"),
    ],
)
def test_refusals_name_the_cause(write, text, message):
    with pytest.raises(hw.InputError, match=message):
        hw.read(write(text))


def test_decimal_settles_an_ambiguous_column(write):
    path = write("series;strength\nA;1,234\nA;1,456\n")
    assert strengths(hw.read(path, decimal="comma")) == [1.234, 1.456]
    assert strengths(hw.read(path, decimal="point")) == [1234, 1456]


def test_mixed_encodings_are_refused(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_bytes("supplier,strength\nMüller,5\n".encode() + "Müller,6\n".encode("cp1252"))
    with pytest.raises(hw.InputError, match="mixes encodings"):
        hw.read(path)


def test_an_empty_strength_is_left_out_and_counted(write):
    with pytest.warns(hw.DataWarning, match="2 rows with an empty strength: lines 3, 5"):
        table = hw.read(write("series,strength_mpa\nA,52.4\nA,\nA,61.8\nB,\n"))
    assert strengths(table) == [52.4, 61.8]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "May\nNo,A (GPa),B (GPa)\n1,0.05,0.07\n2,0.06,0.08\n3,0.04,\nMean,0.05,0.075\n",
            "AB",
        ),
        ("1;2\n50;70\n60;80\n40;\n", "12"),
        (";4 mm;8 mm\n;MPa;MPa\n1;50;70\n2;60;80\n3;40;\n", ["4 mm", "8 mm"]),
    ],
)
def test_wide_forms(write, text, names):
    table = hw.read(write(text), wide=True)
    assert strengths(table) == pytest.approx([50, 60, 40, 70, 80])
    assert table.series["series"].tolist() == list(names)


@pytest.mark.parametrize(
    "text", ["20,40\n52.4,71.5\n61.8,80.3\n", "52,71\n61,80\n", "A,span\n52,100\n61,100\n"]
)
def test_wide_refuses_what_is_no_row_of_series_names(write, text):
    with pytest.raises(hw.InputError, match="wide=True"):
        hw.read(write(text), wide=True)


def test_a_bad_cell_in_a_wide_tables_first_row_does_not_make_it_the_header(write):
    with pytest.raises(hw.InputError, match="line 2, column 'B'"):
        hw.read(write("A,B\n52.4,x\n61.8,80.3\n60,70\n"), wide=True)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_workbook_with_merged_labels_and_a_sheet_of_notes(tmp_path):
    path = tmp_path / "tests.xlsx"
    rows = [["Title"], [], ["Batch", "Strength"], [1, 52.4], [None, 61.8], ["01", 1.234], [None, 2]]
    book = workbook(path, notes=[["Tested in May"]], data=rows)
    with pytest.raises(hw.InputError, match=r"row 5, column 'Batch'.*empty"):
        hw.read(path)
    book["data"].merge_cells("A4:A5")
    book["data"].merge_cells("A6:A7")
    book.save(path)
    table = hw.read(path)
    assert table.specimens["supplier"].tolist() == ["1", "1", "01", "01"]
    assert strengths(table) == [52.4, 61.8, 1.234, 2]


def test_several_candidate_sheets_ask(tmp_path):
    path = tmp_path / "tests.xlsx"
    workbook(path, May=[["strength"], [5], [6]], June=[["strength"], [7], [8]])
    with pytest.raises(hw.InputError, match=r"'May', 'June'.*sheet="):
        hw.read(path)
    with pytest.raises(hw.InputError, match="no sheet 'July'"):
        hw.read(path, sheet="July")
    assert strengths(hw.read(path, sheet="June")) == [7, 8]


@pytest.mark.parametrize("cell", ["#DIV/0!", "#SPILL!", "=A2*2", True])
def test_a_broken_workbook_cell_is_named(tmp_path, cell):
    book = workbook(tmp_path / "t.xlsx", data=[["strength"], [1], [cell], [6]])
    if cell == "#SPILL!":  # an error that openpyxl does not know
        book["data"]["A3"].data_type = "e"
        book.save(tmp_path / "t.xlsx")
    with pytest.raises(hw.InputError, match=r"row 3.*not a number"):
        hw.read(tmp_path / "t.xlsx")


def test_a_truncated_workbook_is_refused(tmp_path):
    path = tmp_path / "t.xlsx"
    workbook(path, data=[["strength"], [5], [6]])
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(hw.InputError, match="damaged"):
        hw.read(path)


def test_limits(tmp_path, write):
    with pytest.raises(hw.InputError, match="2,000,000 rows"):
        hw.read(write("strength\n" + "5\n" * (grid.MOST_ROWS + 1)))
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(grid.MOST_BYTES + 1)
    with zipfile.ZipFile(
        tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        book.write(tmp_path / "large.csv", "xl/worksheets/sheet1.xml")
    for name in ("large.csv", "large.xlsx"):
        with pytest.raises(hw.InputError, match="200 MB"):
            hw.read(tmp_path / name)


def test_a_dataframe_is_read_and_left_alone():
    frame = pd.DataFrame({"lab": [1, 1, 2, 2, 2], "Strength": [5.0, 6, 7, 8, np.nan]})
    before = frame.copy()
    table = hw.read(frame, columns={"supplier": "lab"})
    assert table.specimens["supplier"].tolist() == ["1", "1", "2", "2"]
    pd.testing.assert_frame_equal(frame, before)
