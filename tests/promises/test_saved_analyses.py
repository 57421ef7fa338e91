import json
import shutil

import pytest

from tests.support import ROOT


def test_an_analysis_of_format_1_opens_whole(tab):
    place = tab.folder / "2026-01-01-1"
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-1", place)
    assert "16 specimens, 3 series" in tab.get("/2026-01-01-1/").text()
    assert "p = 0.1" in tab.text()
    assert "'Stone': As the series" in tab.step("read/tests").text()
    record = json.loads((place / "analysis.json").read_text())
    for content, message in ((record | {"analysis_format": 5}, "A newer"), ([], "is damaged")):
        (place / "analysis.json").write_text(json.dumps(content))
        assert "Cannot be read" in tab.get("/").text()
        assert message in tab.get("/2026-01-01-1/").text()


@pytest.mark.parametrize(
    ("setback", "shown"),
    [
        ("You cancelled the fit.", 'id="setback" role="alert">You cancelled the fit.'),
        ('Add the column, or pass constants={"span": MM}.', "“Load span” among the tests"),
    ],
)
def test_the_setback_of_format_1_becomes_a_message(tab, setback, shown):
    place = tab.folder / "2026-01-01-1"
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-1", place)
    record = json.loads((place / "analysis.json").read_text())
    (place / "analysis.json").write_text(json.dumps(record | {"setback": setback, "fit": None}))
    for _ in range(2):  # as it was, and as it is saved again
        assert shown in tab.get("/2026-01-01-1/fit").html
        assert ("Back to the reading" in tab.text()) == ("span" in setback)
        tab.client.post("/2026-01-01-1/title", data={"title": "Saved again"})
    assert json.loads((place / "analysis.json").read_text())["analysis_format"] == 4


def test_an_analysis_of_format_2_opens_whole(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-2", tab.folder / "2026-01-01-1")
    assert "16 specimens, 3 series" in tab.get("/2026-01-01-1/").text()
    assert "'Stone': As the series" in tab.step("read/tests").text()
    assert "still the earlier fit. The prior 'kinsella-2020' needs" in tab.step("fit").text()


def test_an_analysis_of_format_3_opens_whole(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-3", tab.folder / "2026-01-01-1")
    assert "a history of 2 rows over 10.11 h, 2,500 times" in tab.get("/2026-01-01-1/").text()
    assert b"Quay 7" in tab.step("take").download("Save the report")


def test_tests_that_were_added_in_format_3_stay_together(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-3-added", tab.folder / "2026-01-01-2")
    assert "two.csv: 2 members. Holds: 1, fails: 1" in tab.get("/2026-01-01-2/").text()
    assert "no value of its own: Plies: 2; Exponent n: 16; Partial factor: 2." in tab.text()
    for answer in ("n = 16: 35.5 MPa", "HOLDS, utilisation 0.42", "1 series. Rejected: 1"):
        assert answer in tab.step("take").text()
    assert "not those of the fit" not in tab.step("fit").text()
    assert "40 specimens" in tab.fit().find('id="basis">(.*?)<')[0]
    tab.press("Fit again with the literature")
    assert "40 specimens" in (basis := tab.find('id="basis">(.*?)<')[0])
    assert "with the prior 'kinsella-2020'" in basis


def test_an_analysis_of_format_4_opens_whole(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-4", tab.folder / "2026-01-01-1")
    assert "two.csv: 2 members. Holds: 1, fails: 1" in tab.get("/2026-01-01-1/").text()
    assert "3000 mm, 2 MPa/s, p = 0.05: 28.3 MPa" in tab.step("take").text()
    assert "first.csv, second.csv: 40 specimens" in tab.step("fit").text()
    assert "'Nominal' is in ksi" in tab.press("Put back two-columns.xlsx").text()
