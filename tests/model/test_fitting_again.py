"""Remedies add up, and a saved fit's tests can be fitted under another prior."""

import pytest

import hierweibull as hw
from tests.support import INPUTS, quick_fit

PAGE = INPUTS / "page"


def test_following_both_remedies_applies_both():
    file, model, advised = PAGE / "size-and-tail.csv", "default", []
    for check in ("size_law", "lower_tail"):
        failed = quick_fit(file, model=model, draws=300).posterior.checks
        (remedy,) = next(own for own in failed if own.name == check).advice.remedies
        advised.append(model := remedy.given[0])
    assert advised == ["free-size", "free-size+two-flaws"]
    both = {"terms": {"size_exponent": "free", "flaws": "two"}}
    names = ([v.name for v in hw.build_model(file, own).free_RVs] for own in (model, both))
    assert next(names) == next(names)


def test_a_saved_fit_stands_for_its_tests(tmp_path, cli):
    quick_fit(PAGE / "first.csv").save(alone := tmp_path / "alone.nc")
    asked = ("--prior", "kinsella-2020", "--seed", 1, "-o", again := tmp_path / "again.nc")
    assert cli("fit", alone, *asked).code == 0
    expected = quick_fit(PAGE / "first.csv", prior="kinsella-2020")
    assert hw.load(again).summary()["median"].equals(expected.summary()["median"])
    with pytest.raises(hw.InputError):
        quick_fit(alone, constants={"span": 100})


@pytest.mark.parametrize(
    ("prior", "words"), [("kinsella-2020", "the literature supplies"), (None, "says nothing")]
)
def test_one_series_does_not_pass_for_enough_suppliers(prior, words):
    check = quick_fit(PAGE / "first.csv", prior=prior).checks.loc["few_groups"]
    assert (check["ran"], words in check["message"]) == (False, True)
