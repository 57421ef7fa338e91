"""Ordinary tables whose plain answer is unsafe: each must fail a check or get a true note."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.posterior.checks import of_specimens
from studies.worlds import balanced_layout
from tests.promises.released import FOLDER
from tests.support import INPUTS, quick_fit

STRENGTH = "design_strength_mpa"


@cache
def fitted(name, model="default"):
    return quick_fit(INPUTS / "unsafe" / f"{name}.csv", model=model)


@pytest.mark.parametrize(
    ("name", "touched", "spared", "check", "words"),
    [
        ("tempered", {"duration": "50y"}, {"stress_rate_mpa_s": 0.2}, "rate_law", "prestress"),
        ("inert-plateau", {"duration": "30d"}, {}, "rate_law", "flattens"),
        ("bimodal", {}, None, "lower_tail", "weaker or more common"),
        ("two-flaws", {"span_mm": 3000}, None, "lower_tail", "two-flaws"),
        ("steep-size-effect", {"span_mm": 3000}, {"span_mm": 50}, "size_law", "too high for long"),
        ("unequal-scatter", {"edge": "as-cut"}, {"edge": "ground"}, "equal_scatter", "per-edge"),
        ("typo-high", {}, None, "outlier", "463 MPa in typo-high.csv, line 22"),
        ("edge-per-supplier", {}, None, "few_groups", "0 degrees of freedom"),
    ],
)
def test_a_check_fails_for_the_answers_that_it_touches(name, touched, spared, check, words):
    answers = fitted(name).design_strength(**touched)
    assert answers["failed_checks"].str.contains(check).all()
    assert answers["note"].str.contains(f"{check}: .*{words}").all()
    if spared is not None:
        assert not fitted(name).design_strength(**spared)["failed_checks"].str.contains(check).any()


@pytest.mark.parametrize(
    ("name", "model", "check"),
    [
        ("steep-size-effect", "free-size", "size_law"),
        ("unequal-scatter", "scatter-per-edge", "equal_scatter"),
        ("tempered", "n-per-edge", "rate_law"),
        ("clean", "default", "outlier"),
    ],
)
def test_the_remedy_settles_the_check(name, model, check):
    assert fitted(name, model).checks.loc[check, "passed"]


FAR = {"edge": "polished", "span_mm": 2000, "stress_rate_mpa_s": 0.2, "supplier": "S3"}


@pytest.mark.parametrize(
    ("name", "question", "words"),
    [
        ("tempered-rates", {"edge": "annealed", "duration": "30d"}, "from another edge type"),
        ("rate-per-supplier", {"duration": "50y"}, r"n = \d+.*only between suppliers.*well above"),
        ("edge-range", FAR, r"spans \(50 mm\).*rates \(20 MPa/s\).*never delivered"),
        ("edge-range", {"stress_rate_mpa_s": 5000}, "inert strength"),
        ("batch-as-supplier", {}, "for a new batch like those in the data"),
        ("one-batch-five-rates", {}, "one label, 'batch 1', so this is one batch"),
        ("clean", {"probability": 1e-6}, "cannot tell a probability this small.*prior's tail"),
    ],
)
def test_the_note_is_true(name, question, words):
    note = fitted(name).design_strength(**question)["note"]
    assert note.str.contains(words).all()
    assert "probability" not in question or not note.str.contains("more draws").any()


def test_your_own_n_moves_the_strength_from_that_edge_types_tests():
    fit = fitted("tempered-rates")
    ramp = fit.design_strength("annealed")[STRENGTH][0]
    held = fit.design_strength("annealed", duration="30d", n=16)[STRENGTH][0]
    assert held == pytest.approx((ramp**17 / (17 * 2 * 30 * 86400)) ** (1 / 16))


def test_a_whole_series_in_another_unit_is_an_outlier():
    table = hw.simulate(2, layout=balanced_layout(6, 8))
    table.loc[table["series"] == "S3-ground", "strength_mpa"] /= 6.895
    message = quick_fit(table).checks.loc["outlier", "message"]
    assert "series 'S3-ground' (from the DataFrame, row 113)" in message


def test_the_tail_statistics_null_distribution_against_scipy():
    from scipy import stats

    skewness = stats.skew(stats.gumbel_l.rvs(size=(20_000, 12), random_state=1), axis=1)
    mean, variance, _ = of_specimens._null(np.array([12, 12, 12]))[:, 0]
    assert (mean, variance) == pytest.approx(
        (-36 * skewness.mean(), 432 * skewness.var()), rel=0.07
    )


def test_an_older_fit_gets_the_checks_when_it_is_loaded():
    assert hw.load(FOLDER / "default.nc").checks.loc[["lower_tail", "outlier"], "ran"].all()


def test_a_doubt_from_reading_follows_every_answer():
    table = pd.read_csv(INPUTS / "clean.csv").assign(Span=200)
    assert "support span" in quick_fit(table).design_strength()["note"][0]
    assert "support span" in hw.estimate(table)["note"][0]
    assert not hw.read(table, columns={"span": "Span"}, units={"span": "mm"}).warnings


@pytest.mark.parametrize("verbose", [(), ("--verbose",)])
def test_the_terminal_puts_a_failed_check_first_and_fits_80_columns(cli, tmp_path, verbose):
    fitted("tempered").save(path := tmp_path / "fit.nc")
    more = ("--stress", 20, "--profile", "uniform", "--profile", "parabolic", "--span", 3000)
    shown = cli("predict", path, "--duration", "30d", *more, *verbose).out
    assert shown.startswith("!! Failed check rate_law")
    assert max(map(len, shown.splitlines())) <= 80
    assert "30 d" in shown
    assert "e+06" not in shown
    assert " ".join(shown.split()).count("percentile bound") == len(verbose)
