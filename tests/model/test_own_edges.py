"""One supplier's several edge types on top of a prior: sound ones do not vouch for the rest."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.api.preparing import prepare
from studies.own_tests import NO_DEPARTURE, Glass, is_flagged
from tests.support import quick_fit

STRENGTH, PAPER = "design_strength_mpa", "kinsella-2020"
WEAK = Glass("arrised", 44.8, 13.3, 20)
SOUND = [Glass("as-cut", 68, 8, 20), Glass("ground", 75, 12, 20)]


def table_of(glasses):
    generator = np.random.default_rng(0)
    return pd.concat(glass.table(3, generator) for glass in glasses)


@pytest.fixture(scope="module")
def fit():
    return quick_fit(table_of([WEAK, *SOUND]), prior=PAPER)


def test_a_weak_edge_type_keeps_its_own_strength(fit):
    tied = quick_fit(table_of([WEAK, *SOUND]), prior=PAPER, model=NO_DEPARTURE)
    own, before = (f.design_strength("arrised", supplier="own")[STRENGTH][0] for f in (fit, tied))
    assert WEAK.risk(own) < 0.15 < WEAK.risk(before)


def test_the_check_names_that_edge_type_and_touches_no_other(fit):
    rows = fit.design_strength(["arrised", "ground"], supplier="own")
    assert ["weaker_than_prior" in str(failed) for failed in rows["failed_checks"]] == [True, False]
    assert "the 'arrised' glass of 'own'" in fit.checks["message"]["weaker_than_prior"]
    assert not is_flagged(table_of([Glass("arrised", 64, 13.3, 20), *SOUND]))


def test_such_a_fit_is_saved_and_passed_on(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    asked = {"supplier": [None, "own"]}
    pd.testing.assert_frame_equal(
        hw.load(tmp_path / "fit.nc").design_strength(**asked), fit.design_strength(**asked)
    )
    fit.save_prior(path := tmp_path / "prior.toml")
    expected = fit.design_strength()[STRENGTH].tolist()
    assert hw.load(path).design_strength()[STRENGTH].tolist() == pytest.approx(expected, rel=0.02)
    other = pd.concat(glass.table(1, np.random.default_rng(1)) for glass in SOUND)
    assert prepare(other, prior=path).model.groups[1].departure.weight > 0


def test_several_edge_types_can_be_added_to_a_fit_of_many_suppliers(edges_fit):
    table = table_of([Glass("arrised", 35, 13.3, 20), *SOUND])
    added = quick_fit(table, prior=edges_fit, draws=200)
    assert "'arrised' glass" in added.checks["message"]["weaker_than_prior"]


def test_an_untested_edge_type_is_not_lifted_without_a_word():
    strong = quick_fit(Glass("ground", 100, 14, 20).table(3, np.random.default_rng(0)), prior=PAPER)
    notes = strong.design_strength(["polished", "ground"], supplier="own")["note"]
    assert ["for a new supplier is the safer" in note for note in notes] == [True, False]
