import pytest

from tests.support import INPUTS, ROOT, A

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
    assert "reading have changed since the last fit" in tab.press("Confirm the reading").text()
    assert tab.step("take").address.endswith("/fit")
    tab.step("read/tests").press("Undo").press("Confirm the reading")
    assert "No check has failed" in tab.text()
