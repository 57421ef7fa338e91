"""Nothing is confirmed unseen."""

import shutil
from datetime import date

import pytest

import hierweibull as hw
from hierweibull.app.storage import Folder
from tests.support import INPUTS, ROOT, A, B

PAGE = INPUTS / "page"


def confirmed_mean(tab, file):
    assert tab.press("Confirm the reading").address.endswith("/fit")
    reading = max(tab.folder.glob("*/tests-*.toml"), key=lambda path: path.stat().st_mtime_ns)
    return hw.read(file, reading=reading).specimens["strength_mpa"].mean()


def test_an_offer_says_where_it_is_from_and_what_it_would_do(tab, write):
    cells = "Strength\n" + "\n".join(map(str, A))
    tab.add("tests", write(cells, "ohio.csv")).enter({"unit-1": "ksi", "constants.span": "150"})
    tab.press("Confirm the reading").get("/").add("tests", write(cells + "\n61", "lund.csv"))
    for said in (f"On {date.today()} you confirmed ohio.csv", "in place of 61.1 MPa", "421.1 MPa"):
        assert said in tab.text()
    for _ in range(2):  # in the offer, and among the choices
        assert "Load span: 150 mm. 'Strength' is in ksi." in tab.text()
        tab.press("the same way") if "the same way" in tab.text() else None
    assert "Saved: reading of ohio.csv" in tab.text()


@pytest.mark.parametrize(
    "sides",
    [
        {"role-2": "width", "role-3": "thickness"},
        {"role-2": "thickness", "role-3": "depth"},
        {"role-3": "thickness", "constants.width": "99.925"},
    ],
)
@pytest.mark.parametrize(("answer", "mean"), [("It stood on edge", 61.2), ("It lay flat", 775)])
def test_whether_the_specimens_lay_flat_must_be_answered(tab, sides, answer, mean):
    tab.add("tests", file := PAGE / "forces.xlsx")
    tab.enter(sides | {"constants.support_span": "1000", "constants.span": "200"})
    assert "/read/" in tab.press("does not matter").press("Confirm the reading").address
    assert "One question still to answer" in tab.text()
    assert confirmed_mean(tab.press(answer), file) == pytest.approx(mean, rel=0.003)


@pytest.mark.parametrize("by_answer", [False, True])
def test_a_unit_stays_with_its_column(tab, by_answer):
    tab.add("tests", file := PAGE / "two-columns.xlsx").enter({"role-2": "strength"})
    tab.press("It is ksi") if by_answer else tab.enter({"unit-2": "ksi"})
    assert "ksi" not in tab.enter({"role-3": "strength"}).find('(?s)id="choices".*?</ul>')[0]
    assert confirmed_mean(tab.enter({"unit-3": "MPa"}), file) == pytest.approx(65.7, abs=0.05)
    tab.step("read/tests").enter({"role-2": "strength"})
    assert confirmed_mean(tab, file) == pytest.approx(65.7, abs=0.05)


def test_typed_rows_outlast_an_answer_about_them(tab):
    tab.add("tests", PAGE / "title-and-rows.xlsx").enter(rows=":12").press("onfirm it")
    assert (tab.form()["rows"], "9 specimens" in tab.text()) == ("3:12", True)


def test_the_same_file_twice_is_warned_of(tab, tmp_path):
    shutil.copy(first := PAGE / "first.csv", copy := tmp_path / "copy.csv")
    assert "copy.csv has the same content as first.csv" in tab.add("tests", first, copy).text()
    assert "same content" not in tab.follow("See the files").press("Remove copy.csv").text()
    assert "same content" in tab.drop("tests", first).text()
    assert "the very same file as copy.csv before" in tab.get("/").add("tests", copy).text()
    assert "same file" not in tab.get("/").add("tests", PAGE / "second.csv").text()


def test_a_picture_is_told_to_come_as_a_spreadsheet(tab):
    tab.add("tests", ROOT / "docs" / "figures" / "span.png")
    assert (tab.status, "Give the cells as a spreadsheet" in tab.text()) == (422, True)
    assert list(tab.folder.iterdir()) == []


def test_pasted_cells_with_no_header_are_asked_for_their_roles(tab):
    tab.press("Read these cells", pasted="".join(f"x\tground\t{value}\n" for value in A))
    assert "has no header row. Choose what each column holds" in tab.text()
    tab.enter({"role-2": "edge"}).press("Column 3 is the strength")
    assert "8 specimens, 1 series, 1 edge type ('ground')" in tab.text()


def test_an_answer_that_suits_only_one_of_two_files_is_not_confirmed(tab, write):
    in_ksi = [round(1.1 * value / 6.895, 2) for value in A]
    files = [
        write("\n".join(map(str, ["Strength", *own])), name)
        for name, own in (("a.csv", A), ("b.csv", in_ksi))
    ]
    tab.add("tests", *files).press("It is ksi, in all 2 files").press("Confirm the reading")
    assert "The mean strength is 421.2 MPa in a.csv, but 67.2 MPa in b.csv" in tab.text()
    tab.press("Read them one by one").enter({"unit-1": "MPa"}).press("Confirm").press("Confirm")
    assert tab.address.endswith("/fit")
    means = [
        hw.read(file, reading=next(tab.folder.glob(f"*/{own}")))
        for file, own in zip(files, readings(tab), strict=True)
    ]
    assert [table.series["mean_mpa"][0] for table in means] == pytest.approx([61.1, 67.2], abs=0.05)


def readings(tab):
    ((_, analysis),) = Folder(tab.folder).analyses()
    return [tests.reading.file for tests in analysis.tables]


def test_rows_that_cut_another_file_short_must_be_answered_for(tab, write):
    files = [
        write("\n".join(map(str, ["strength_mpa", *own])), f"{len(own)}.csv") for own in (B, A)
    ]
    tab.add("tests", *files).enter(rows="1:7").press("Confirm the reading")
    assert "leave out the last 2 rows of 8.csv" in tab.text()
    assert tab.press("Leave those out too").press("Confirm the reading").address.endswith("/fit")
