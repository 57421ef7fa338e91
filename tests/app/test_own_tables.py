"""An analysis owns its tables, its prior and its model."""

import shutil

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, ROOT, quick_fit
from tests.tabs import Tab

PAGE = INPUTS / "page"
FIRST, SECOND = PAGE / "first.csv", PAGE / "second.csv"
QUICK = {"draws": "300", "tune": "300"}


def basis(tab):
    return tab.find('id="basis">(.*?)<')[0]


def key_of(tab):
    return tab.address.split("/")[1]


def add_earlier(tab, title):
    options = tab.find(r'<option value="(\w{16})">(.*?)</option>')
    return tab.press("Add its tests", earlier=next(own for own, text in options if title in text))


def added_to_first(tab, **settings):
    key = key_of(tab.fitted(FIRST, **settings))
    tab.get("/").add("tests", SECOND).press("Confirm the reading")
    add_earlier(tab, "first.csv").fit()
    return key


def test_every_refit_has_all_specimens(tab, tmp_path):
    added_to_first(tab, prior="none")
    assert "40 specimens" in basis(tab)
    assert "40 specimens" in basis(tab.fit(seed="2"))
    assert "40 specimens" in basis(tab.press("Fit again with the literature", seed=""))
    (path := tmp_path / "both.nc").write_bytes(tab.step("take").download("The fit"))
    expected = quick_fit(SECOND, prior=quick_fit(FIRST, prior="kinsella-2020"))
    assert hw.load(path).summary()["median"].equals(expected.summary()["median"])


def test_the_tests_outlive_the_analysis_that_they_came_from(tab):
    key, own = added_to_first(tab), key_of(tab)
    shutil.rmtree(tab.folder / key)
    assert key_of(tab.get("/").press("Ask the literature")) != key  # which a tab may still show
    assert key_of((later := Tab(tab.folder)).fitted(INPUTS / "priors" / "weak.csv")) == key
    assert "first.csv, second.csv: 40" in basis(later.get(f"/{own}/fit").fit())


def test_a_file_is_removed_and_put_back(tab):
    added_to_first(tab)
    assert "have changed since the last fit" in tab.press("Remove first.csv").text()
    assert "40 specimens" in basis(tab.press("Put back first.csv"))
    assert "second.csv: 20 specimens" in basis(tab.press("Remove first.csv").fit())
    assert "no table to fit" in tab.press("Remove second.csv").fit().text()
    assert "already part of this analysis" in add_earlier(tab, "first.csv").text()


def test_both_remedies_apply_and_each_can_be_undone(tab):
    tab.fitted(PAGE / "size-and-tail.csv", **QUICK).press("the model “free-size”")
    assert "Model 'free-size+two-flaws'" in basis(tab.press("two-flaws”"))
    assert "Model 'two-flaws'" in basis(tab.press("Undo free-size"))
    assert "Model 'default'" in basis(tab.press("Undo two-flaws"))


@pytest.mark.parametrize("prior", ["kinsella-2020", "none"])
def test_a_remedy_works_or_is_not_offered(tab, prior):
    tab.fitted(PAGE / "rates.csv", prior=prior)
    assert "Failed: Effect of the stress rate" in tab.text()
    offered = [own for own in tab.find('name="remedy" value="(.*?)"') if "model" in own]
    for remedy in offered:
        assert "still the earlier fit" not in tab.post(tab.form(), remedy=remedy).text()
    if not offered:
        tab.post(prior=prior, model="n-per-edge", do="fit")
        assert "still the earlier fit" in tab.text()


def test_a_renamed_folder_is_listed_and_opens(tab):
    key = key_of(tab.press("Ask the literature").enter(edge="ground", span_mm="900"))
    (tab.folder / key).rename(tab.folder / f"{key} Kai #7, 100% Süd")
    assert "Kai #7, 100% Süd" in tab.get("/").text()
    assert "ground, 900 mm" in tab.follow("The literature, with no tests").text()
    assert [tab.get(f"/{own}/").status for own in (key, "..", "%2e%2e")] == [404] * 3


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_lost_fit_is_made_again(tab, is_damaged):
    key = key_of(tab.fitted(FIRST))
    (file,) = tab.folder.glob("*/fit-*.nc")
    file.rename(other := file.with_name("fit-00000000.nc"))
    record = file.with_name("analysis.json")
    record.write_text(record.read_text().replace(file.name, other.name))
    other.write_bytes(b"half") if is_damaged else other.unlink()
    assert "Fit again to get it back" in tab.get(f"/{key}/").text()
    assert "20 specimens" in basis(tab.fit())


def test_every_earlier_analysis_is_offered(tab):
    for _ in range(8):
        tab.get("/").add("tests", FIRST).press("Confirm the reading")
    assert len(tab.find(r'<option value="\w{16}">first.csv')) == 7


def test_a_saved_fit_is_built_on_or_gives_only_its_tests(tab):
    tab.add("tests", SECOND).press("Confirm the reading")
    tab.drop("prior", ROOT / "tests" / "fixtures" / "format-3" / "weak.nc").fit()
    assert ("with the prior" in (whole := basis(tab)), "weak.csv, second.csv" in whole) == (1, 1)
    alone = basis(tab.fit(prior="none"))
    assert (alone.partition(". Model")[0], "no prior" in alone) == (
        whole.partition(". Model")[0],
        1,
    )


def unnamed(write, file):
    return write(pd.read_csv(file).drop(columns="supplier").to_csv(index=False), file.name)


def test_unnamed_suppliers_can_be_named_one_by_one(tab, write):
    tab.fitted(unnamed(write, FIRST), unnamed(write, SECOND))
    assert "name the supplier of each: under “The tests”" in tab.text()
    tab.follow("Name their suppliers").press("Read them one by one")
    for name, supplier in (("first.csv", "North"), ("second.csv", "South")):
        assert f"Is this how {name} should be read?" in tab.text()
        tab.enter({"constants.supplier": supplier}).press("Confirm the reading")
    assert "2 suppliers" in basis(tab.fit())
    assert "name no supplier" not in tab.text()


def test_a_supplier_is_asked_for_where_only_some_files_name_it(tab, write):
    assert "is missing from" in tab.add("tests", FIRST, unnamed(write, SECOND)).text()
    assert tab.find('id="constants.supplier"')
    assert "40 specimens, 2 series, 1 supplier" in tab.enter({"constants.supplier": "S1"}).text()


def test_the_unnamed_tests_of_an_earlier_analysis_can_get_the_new_ones_supplier(tab, write):
    tab.fitted(unnamed(write, FIRST)).drop("tests", SECOND).press("Confirm").fit()
    assert "give the unnamed tests its name" in tab.step("ask").enter(span_mm="900").text()
    tab.step("fit").follow("Name its supplier").enter({"constants.supplier": "S1"})
    assert "40 specimens, 2 series, 1 supplier" in basis(tab.press("Confirm").fit())


def test_a_copy_that_was_edited_in_the_folder_is_noticed(tab):
    assert "These files hold" not in tab.fitted(FIRST).text()
    (copy,) = tab.folder.glob("*/tests-*.csv")
    copy.write_text("".join(copy.read_text().splitlines(True)[:11]))
    assert "These files hold 10 specimens, but the fit has 20" in tab.step("fit").text()
