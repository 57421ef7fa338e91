import json
import shutil

import pytest

import hierweibull as hw
from tests.support import INPUTS, ROOT, A, quick_fit

ONE_SERIES = ROOT / "examples" / "one-series.csv"
WEAK = INPUTS / "priors" / "weak.csv"


@pytest.mark.parametrize(
    ("file", "prior"),
    [
        (ONE_SERIES, "kinsella-2020"),
        (ROOT / "data" / "synthetic-edges.csv", "none"),
        (ROOT / "data" / "glass-surface.csv", "none"),
    ],
)
def test_the_literature_is_chosen_only_for_a_few_series_of_glass_edges(tab, file, prior):
    tab.add("tests", file).press("Confirm the reading")
    assert tab.find('name="prior" value="([^"]*)" checked') == [prior]
    assert "It holds for new annealed float glass" in tab.text()


def test_what_the_literature_needs_is_asked_for(tab, write):
    tab.fitted(write("strength_mpa\n" + "\n".join(map(str, A))), prior="kinsella-2020")
    assert "or use “Load span” among the tests' conditions in step 2." in tab.text()
    assert "Back to the reading" in tab.text()


def test_remedies_are_buttons(tab):
    tab.fitted(WEAK, draws="60", tune="100")
    assert "Do not design with this fit" in tab.text()
    (prior,) = tab.step("take").find('href="([^"]*prior.toml[^"]*)"')
    assert "raise “Draws”" in tab.get(prior).text()
    tab.step("fit").post(draws="60", tune="100")
    tab.press("Fit again with 4 times the draws")
    assert 'value="240"' in tab.html
    assert (
        "tolerance bound at 95%"
        in tab.press("Answer with 95% confidence").post(kind="strength", span_mm="500").text()
    )


def test_one_series_alone_is_told_that_it_verifies_nothing(tab):
    assert "no member can be said to hold" in tab.fitted(ONE_SERIES, prior="none").text()
    tab.press("Fit again with the literature")
    assert "no member can be said to hold" not in tab.text()
    assert "with the prior 'kinsella-2020'" in tab.text()


def test_a_changed_reading_sets_the_fit_aside_until_it_is_undone(tab):
    tab.fitted(ONE_SERIES).step("read/tests").post({"constants.supplier": "X"})
    assert "/read/" in tab.step("ask").address
    assert "reading has changed since the last fit" in tab.press("Confirm the reading").text()
    assert tab.step("take").address.endswith("/fit")
    tab.step("read/tests").press("Undo").press("Confirm the reading")
    assert "No check has failed" in tab.text()


def test_tests_are_added_to_an_earlier_analysis(tab, one_series_fit, tmp_path):
    key = tab.fitted(ONE_SERIES).address.split("/")[1]
    tab.fitted(WEAK, prior=f"earlier:{key}")
    shutil.rmtree(tab.folder / key)
    (path := tmp_path / "both.nc").write_bytes(tab.step("take").download("The fit"))
    expected = quick_fit(WEAK, prior=one_series_fit).design_strength()["design_strength_mpa"]
    assert hw.load(path).design_strength()["design_strength_mpa"].equals(expected)


def test_an_analysis_of_format_1_opens_whole(tab):
    place = tab.folder / "2026-01-01-1"
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-1", place)
    assert "16 specimens, 3 series" in tab.get("/2026-01-01-1/").text()
    assert "p = 0.1" in tab.text()
    assert "'Stone': As the series" in tab.step("read/tests").text()
    record = json.loads((place / "analysis.json").read_text())
    for content, message in ((record | {"analysis_format": 4}, "A newer"), ([], "is damaged")):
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
    assert json.loads((place / "analysis.json").read_text())["analysis_format"] == 3


def test_an_analysis_of_format_2_opens_whole(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-2", tab.folder / "2026-01-01-1")
    assert "16 specimens, 3 series" in tab.get("/2026-01-01-1/").text()
    assert "'Stone': As the series" in tab.step("read/tests").text()
    assert "still the earlier fit. The prior 'kinsella-2020' needs" in tab.step("fit").text()


def test_an_analysis_of_format_3_opens_whole(tab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "analysis-3", tab.folder / "2026-01-01-1")
    assert "a history of 2 rows over 10.11 h, 2,500 times" in tab.get("/2026-01-01-1/").text()
    assert b"Quay 7" in tab.step("take").download("Save the report")
