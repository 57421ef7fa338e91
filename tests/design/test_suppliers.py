"""Whose glass governs a verdict, and leads an answer, where none is named."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.views.strengths import Strengths
from tests.design import brute_force as brute
from tests.support import INPUTS, draws_of, quick_fit

PAPER, STRENGTH, RESISTANCE = "kinsella-2020", "design_strength_mpa", "resistance_mpa"
MEMBER = {"edge": "polished", "span_mm": 3000}
BEAM = MEMBER | {"loads": ["13:5s"]}
WEAK, GOOD, STRONG, TWO_FLAWS = (
    INPUTS / "verdicts" / f"{name}.csv"
    for name in ("weak-supplier", "good-supplier", "strong-polished", "two-flaws")
)
VERY_WEAK = pd.read_csv(WEAK).eval("strength_mpa = 0.9 * strength_mpa")


def but_for_rounding(value):
    """Sums over batches of other sizes differ in their last bits on some processors."""
    return pytest.approx(value, rel=1e-12)


def one(fit, **question):
    return fit.verify(**BEAM | question).iloc[0]


def in_each_order(prior, first, second):
    together = pd.concat([pd.read_csv(own) if own is GOOD else own for own in (first, second)])
    return [
        quick_fit(second, prior=quick_fit(first, prior=prior)),
        quick_fit(first, prior=quick_fit(second, prior=prior)),
        quick_fit(together, prior=prior),
    ]


@pytest.fixture(scope="module")
def orders():
    return in_each_order(PAPER, pd.read_csv(WEAK), GOOD)


@pytest.fixture(scope="module")
def flagged():
    return quick_fit(pd.concat([VERY_WEAK, pd.read_csv(GOOD)]), prior=PAPER)


def test_the_weak_supplier_governs_in_any_order(orders):
    rows = [one(fit) for fit in orders]
    assert {(row["supplier"], row["verdict"]) for row in rows} == {("W", "fails")}
    assert [row[RESISTANCE] for row in rows] == pytest.approx([11.05] * 3, rel=0.02)
    each = orders[0].design_strength(**MEMBER, duration=5, supplier=["W", "G", None])[STRENGTH]
    assert rows[0]["characteristic_mpa"] == but_for_rounding(each.min())
    assert one(orders[0], supplier="G")["characteristic_mpa"] == but_for_rounding(each[1])


def test_so_it_does_on_top_of_a_first_fit_with_no_prior(tmp_path):
    first = quick_fit(hw.simulate().query("edge_type == 'polished'"))
    rows = []
    for fit in in_each_order(first, VERY_WEAK, GOOD):
        fit.save(tmp_path / "fit.nc")
        assert fit.posterior.inputs.added_suppliers == ["G", "W"]
        rows.append(one(hw.load(tmp_path / "fit.nc")))
    assert {(row["supplier"], row["failed_checks"]) for row in rows} == {("W", "weaker_than_prior")}
    assert [row[RESISTANCE] for row in rows] == pytest.approx([rows[2][RESISTANCE]] * 3, rel=0.03)


def test_a_first_fits_suppliers_do_not_govern_but_the_lowest_is_named(edges_fit):
    each = edges_fit.design_strength(**MEMBER, duration=5, supplier=edges_fit.data.suppliers)
    lowest, row = each.loc[each[STRENGTH].idxmin()], one(edges_fit)
    assert pd.isna(row["supplier"])
    named = f"'{lowest['supplier']}' would resist only {lowest[STRENGTH] / 1.8:#.3g} MPa"
    assert named in row["basis"]
    assert "would resist only" not in one(edges_fit, supplier=lowest["supplier"])["note"]


def test_people_get_the_lowest_and_programs_a_new_supplier(orders, cli, tab, tmp_path, write):
    orders[0].save(path := tmp_path / "fit.nc")
    weak, new = orders[0].design_strength(**MEMBER, supplier=["W", None])[STRENGTH]
    asked, shown = ("predict", path, "--edge", "polished", "--span", 3000), f"{weak:.3g}"
    assert re.search(r"\b[1-9]\d*\.\d+", cli(*asked).out)[0] == shown
    assert cli(*asked, "--format", "csv").csv()[STRENGTH].tolist() == pytest.approx([new])
    tab.add("tests", path).step("ask").post(kind="strength", edge="polished", span_mm="3000")
    assert tab.find(r'class="large">(.*?)<') == [f"{shown} MPa"]
    report = html.unescape(tab.step("take").download("Save the report").decode())
    assert f"<strong>{shown} MPa for the tested supplier 'W'" in report
    cases = write("edge_type,span_mm,supplier\npolished,3000,\npolished,3000,G\n")
    assert Strengths.of(orders[0], {"cases": cases}).rows["supplier"].tolist() == ["W", "G"]


def test_good_polished_edges_do_not_vouch_for_others():
    fit = quick_fit(STRONG, prior=PAPER)
    own, new = fit.design_strength("as-cut", 3000, duration=5, supplier=["P", None])[STRENGTH]
    row = one(fit, edge="as-cut", supplier="P")
    assert row["characteristic_mpa"] == but_for_rounding(new)
    assert new < 0.6 * own
    assert "'P' has no tests of 'as-cut' edges" in row["basis"]
    assert one(fit, supplier="P")[RESISTANCE] > 1.5 * one(fit)[RESISTANCE]
    assert pd.isna(Strengths.of(fit, MEMBER).rows["supplier"][0])


def test_weak_polished_edges_do_count_for_others(orders):
    assert one(orders[0], edge="as-cut", supplier="W")["supplier"] == "W"


@pytest.mark.parametrize("supplier", ["W", None])
def test_a_weak_supplier_holds_by_its_own_bound(flagged, supplier):
    row = one(flagged, loads=["1:5s"], supplier=supplier)
    own = flagged.design_strength(**MEMBER, duration=5, supplier="W", confidence=0.95).iloc[0]
    assert (row["verdict"], row["failed_checks"]) == ("holds", "weaker_than_prior")
    assert row["characteristic_mpa"] == but_for_rounding(own["tolerance_bound_mpa"])
    assert own["tolerance_bound_mpa"] < own[STRENGTH]


def test_the_check_touches_no_other_named_supplier(flagged):
    rows = flagged.design_strength(**MEMBER, duration=5, supplier=["W", None, "G"])
    assert rows["failed_checks"].tolist() == ["weaker_than_prior", "weaker_than_prior", ""]
    good = one(flagged, supplier="G")
    assert (good["verdict"], good["characteristic_mpa"]) == (
        "holds",
        but_for_rounding(rows[STRENGTH][2]),
    )
    view = Strengths.of(flagged, MEMBER)
    assert (view.leading_mpa < view.rows[STRENGTH]).tolist() == [True, False, False]
    limits = flagged.accept(edge="polished", specimens=6, supplier=["W", "G"])
    assert [bool(reason) for reason in limits["reason"]] == [True, False]


def test_a_prior_file_names_no_supplier_so_no_bound_meets_its_check(flagged, tmp_path):
    flagged.save_prior(path := tmp_path / "ours.toml")
    assert '"W"' not in path.read_text()
    row = one(hw.load(path), loads=["1:5s"])
    assert (row["verdict"], "weaker_than_prior" in row["reason"]) == ("unknown", True)


def test_a_new_supplier_gets_the_tested_second_flaw_and_not_a_wider_one():
    fit = quick_fit(TWO_FLAWS, prior=PAPER, model="two-flaws")
    rows = fit.design_strength(**MEMBER, duration=5, supplier=[None, "N"])
    assert 0.6 * rows[STRENGTH][1] < rows[STRENGTH][0] < rows[STRENGTH][1]
    assert ["second kind of flaw" in note for note in rows["note"]] == [True, False]

    count, effect = 2**15, draws_of(fit, "supplier_shape")[:, 0]
    n, (first, second) = brute.series(fit, "polished", count)
    shape = second[0] * np.exp(effect[np.arange(count) * len(effect) // count])
    stress, seconds = np.array([[rows[STRENGTH][0]]]), np.array([5.0])
    risk = brute.risks((n, [first, (shape, *second[1:])]), 3000, stress, seconds).mean()
    assert risk == pytest.approx(0.05, rel=0.03)
