"""Tests that are added to an earlier fit, or to the prior file made from it."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.api import prior_export
from hierweibull.api.preparing import prepare
from hierweibull.tables import read_options
from studies.prior_export import COPIES, copy_of
from tests.promises.released import FOLDER as FORMAT_1
from tests.support import INPUTS, checked, quick_fit

STRENGTH, PAPER, FOLDER = "design_strength_mpa", "kinsella-2020", INPUTS / "priors"
IN_TURN = sorted((FOLDER / "one-at-a-time").glob("*.csv"))
WEAK = pd.read_csv(FOLDER / "weak.csv")


def passed_on(name, tmp_path_factory):
    fit = quick_fit(FOLDER / f"{name}.csv")
    fit.save_prior(path := tmp_path_factory.mktemp("priors") / f"{name}.toml")
    return fit, path


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    return passed_on("counted-once", tmp_path_factory)


def test_another_suppliers_tests_are_not_the_same_glass(tmp_path_factory):
    fit, path = passed_on("supplier-a", tmp_path_factory)
    new = FOLDER / "supplier-z.csv"
    added, together, by_file = (
        one.design_strength(supplier="Z").iloc[0]
        for one in (
            quick_fit(new, prior=fit, seed=2),
            quick_fit([FOLDER / "supplier-a.csv", new]),
            quick_fit(new, prior=path),
        )
    )
    assert added[STRENGTH] == pytest.approx(together[STRENGTH], rel=0.04)
    assert "supplier_identity" in by_file["failed_checks"]
    assert "fit file itself" in by_file["note"]


def test_series_added_in_turn_are_one_supplier(cli, tmp_path):
    prior = PAPER
    for table in IN_TURN[:4]:
        done = cli(
            "fit", table, "--prior", prior, "-o", prior := tmp_path / f"{table.stem}.nc", "-q"
        )
        assert done.code == 0
    assert "taken as from one, 'own'" in done.err
    assert "--set supplier=NAME" in done.err
    added, together = (
        fit.design_strength("polished", 3000, supplier=[None, "own"])
        for fit in (hw.load(prior), quick_fit(IN_TURN[:4], prior=PAPER))
    )
    assert added[STRENGTH].tolist() == pytest.approx(together[STRENGTH].tolist(), rel=0.04)
    for notes in (added["note"], together["note"]):
        assert notes.str.contains("taken as from one").all()

    parted = prepare(IN_TURN[4], prior=prior, options=read_options(constants={"supplier": "B"}))
    assert (parted.table.suppliers, parted.added_suppliers) == (["own", "B"], ["B", "own"])
    assert cli("prior", prior, "-o", tmp_path / "p.toml").code == 0
    assert not checked("supplier_identity", prepare(IN_TURN[4], prior=tmp_path / "p.toml")).passed


def test_tables_with_no_supplier_can_be_confirmed_as_one_or_told_apart():
    earlier = quick_fit(IN_TURN[:2], prior=PAPER, draws=20)
    for constants, is_doubted in (({}, True), ({"supplier": "own"}, False)):
        table = prepare(IN_TURN[2], prior=earlier, options=read_options(constants=constants)).table
        assert table.suppliers == ["own"]
        assert ("taken as from one" in " ".join(table.warnings)) == is_doubted


def test_an_answer_says_that_an_earlier_supplier_is_another_and_weaker():
    earlier = quick_fit(WEAK, prior=PAPER, draws=20)
    fit = quick_fit(IN_TURN[0], prior=earlier, constants={"supplier": "B"})
    note = fit.design_strength("arrised")["note"][0]
    assert "count as another supplier's than the earlier 'own'" in note
    assert "the tested 'own' has only" in note


def test_a_prior_of_several_suppliers_takes_another(once):
    for prior in (PAPER, once[1], FORMAT_1.with_name("format-2") / "prior.toml"):
        assert checked("supplier_identity", prepare(WEAK, prior=prior)).passed


def test_weak_glass_is_noticed_against_an_earlier_fit_too(edges_fit, tmp_path):
    weak = WEAK.assign(strength_mpa=0.8 * WEAK["strength_mpa"])
    quick_fit(weak, prior=edges_fit, draws=500).save(tmp_path / "fit.nc")
    fit = hw.load(tmp_path / "fit.nc")
    assert "weaker_than_prior" in fit.design_strength("arrised")["failed_checks"][0]
    assert (len(fit.data), fit.data.synthetic) == (1789, True)
    assert "79 series" in fit.design_strength("arrised")["note"][0]


def test_pooling_keeps_the_earlier_model_and_fills_what_one_side_lacks():
    new = WEAK.assign(series="S09-1", prestress_mpa=5.0, test="three-point", edge_type="Seamed")
    earlier = hw.load(FORMAT_1 / "free-size.nc")
    new["series"] = earlier.data.series["series"][0]
    inputs = prepare(new, prior=earlier)
    table = inputs.table
    assert "size_exponent" in inputs.model.parameters
    assert table.series["series"].is_unique
    assert table.series["prestress_mpa"].tolist() == [0] * 24 + [5]
    assert table.series["test"].tolist() == ["four-point"] * 24 + ["three-point"]
    assert table.series["edge_type"].iloc[-1] == "arrised"
    assert inputs.is_new.tolist() == [False] * 24 + [True]
    assert table.place(len(table) - 1) == "the DataFrame #2, row 20"
    with pytest.raises(hw.InputError, match="needs the rate"):
        prepare(WEAK.drop(columns="stress_rate_mpa_s"), prior=earlier)


def test_summaries_and_specimens_pool_either_way(tmp_path):
    summary = copy_of(WEAK.assign(series="x", strength_mpa=1.4 * WEAK["strength_mpa"]), "mean", 0)
    for first, second in ((summary, WEAK), (WEAK, summary)):
        fit = quick_fit(second, prior=quick_fit(first, prior=PAPER, draws=20), draws=20)
        fit.save(tmp_path / "fit.nc")
        assert hw.load(tmp_path / "fit.nc").data.summarised.tolist() == [False, True]


def test_a_factor_that_the_earlier_tests_lack_makes_them_a_prior(once):
    new = pd.concat([WEAK.assign(heat=10), WEAK.assign(heat=30)])
    inputs = prepare(new, prior=once[0], options=read_options(effects="heat"))
    assert len(inputs.table) == 40
    assert "counts as new" in " ".join(map(str, inputs.provenance))


def test_cross_validation_leaves_out_only_the_new_tests():
    earlier = quick_fit(IN_TURN[0], prior=PAPER, draws=20)
    held_out = hw.cross_validate(IN_TURN[1:4], prior=earlier, draws=20, progress=False)
    assert held_out["group"].tolist() == ["B1", "B2", "B3", "total"]


@pytest.mark.parametrize("how", COPIES)
def test_the_same_tests_are_noticed_in_any_form(once, how):
    table = pd.read_csv(FOLDER / "counted-once.csv")
    copy = copy_of(table[table["series"] == "S2_1"], how, 61.2).assign(series="x", supplier="Y")
    assert "count twice" in str(checked("counted_twice", prepare(copy, prior=once[1])).message)
    assert "count twice" in str(checked("counted_twice", prepare([table, copy])).message)
    if "strength_mpa" in copy:
        assert "count twice" in " ".join(hw.read([table, copy]).warnings)
        with pytest.raises(hw.InputError, match="count twice"):
            prepare(copy, prior=once[0])
    else:
        assert "count twice" in str(checked("counted_twice", prepare(copy, prior=once[0])).message)


def test_other_tests_are_not(once):
    other = pd.read_csv(FOLDER / "counted-once.csv")
    generator = np.random.default_rng(0)
    other["strength_mpa"] = (70 * generator.weibull(9, len(other))).round(1)
    for prior in once:
        assert checked("counted_twice", prepare(other, prior=prior)).passed


def test_a_prior_of_summaries_knows_their_specimens(tmp_path):
    table = pd.read_csv(FOLDER / "counted-once.csv")
    rows = pd.concat(copy_of(own, "mean", 0) for _, own in table.groupby("series"))
    quick_fit(rows).save_prior(tmp_path / "p.toml")
    assert not checked("counted_twice", prepare(table[:12], prior=tmp_path / "p.toml")).passed


@pytest.mark.parametrize("suppliers", [6, 3])
def test_a_prior_of_few_suppliers_gives_its_fits_answers(suppliers, tmp_path):
    fit = quick_fit(pd.read_csv(FOLDER / "six-suppliers.csv")[: 24 * suppliers])
    fit.save_prior(path := tmp_path / "few.toml")
    ours, theirs = (
        one.design_strength(span_mm=1000, confidence=0.95, probability=[0.05, 0.001])
        for one in (hw.load(path), fit)
    )
    assert ours["tolerance_bound_mpa"][0] == pytest.approx(
        theirs["tolerance_bound_mpa"][0], rel=0.07
    )
    assert ours[STRENGTH][1] == pytest.approx(theirs[STRENGTH][1], rel=0.15)
    assert "only roughly" not in ours["note"][0]
    assert quick_fit(WEAK.assign(edge_type="ground"), prior=path).converged


def test_a_prior_that_misses_its_fit_says_so(once, tmp_path, monkeypatch):
    monkeypatch.setattr(prior_export, "_STRETCHES", (1.0,))
    with pytest.warns(hw.CheckWarning, match="only roughly"):
        once[0].save_prior(tmp_path / "far.toml")
    assert "only roughly" in hw.load(tmp_path / "far.toml").design_strength()["note"][0]
