"""Laminates and repeated histories, against equal questions and against brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from tests.design import brute_force as brute
from tests.design.brute_force import SHAPES, YEAR

STRENGTH, RESISTANCE = "design_strength_mpa", "resistance_mpa"
DAY = pd.DataFrame({"stress_mpa": [4, 9, 2], "duration_s": [36_000, 400, 50_000]})


@pytest.fixture(scope="module")
def paper():
    return hw.load("kinsella-2020")


@pytest.mark.parametrize("more", [{}, {"profile": "parabolic", "prestress_mpa": 20}])
def test_plies_are_as_one_longer_edge(paper, more):
    numbers = [STRENGTH, "tolerance_bound_mpa", "percentile_bound_mpa", "failure_probability"]
    question = {"edge": "polished", "duration": "1h", "stress_mpa": 30, **more}
    laminate = paper.design_strength(span_mm=900, plies=[1, 3], **question)
    longer = paper.design_strength(span_mm=[900, 2700], **question)
    assert laminate["plies"].tolist() == [1, 3]
    assert laminate[numbers].to_numpy() == pytest.approx(longer[numbers].to_numpy(), rel=1e-4)


def first_break(fit, plies, stress, seconds, profile, mean, sd, series=2**14):
    """Each ply of a series draws its own prestress."""
    stages = brute.stages_of([(stress, seconds, SHAPES[profile])], brute.midpoints(40))
    simulated = brute.series(fit, "ground", series)
    each = stats.norm.ppf(stats.qmc.Sobol(plies, seed=1).random(series), mean, sd)
    each = np.random.default_rng(0).permutation(each).T
    survives = [1 - brute.risks(simulated, 3000, *stages, own) for own in each]
    return 1 - np.prod(survives, axis=0).mean()


@pytest.mark.parametrize(
    ("plies", "seconds", "profile", "mean", "sd"),
    [
        (3, 50 * YEAR, "uniform", 90, 9),
        (8, 5, "uniform", 40, 4),
        (2, 5, "uniform", 25, 0.1),
        (4, 86400, "parabolic", 75, 8),
    ],
)
def test_a_prestress_that_scatters_is_drawn_for_each_ply(paper, plies, seconds, profile, mean, sd):
    question = {"duration": seconds, "profile": profile, "prestress_mpa": mean}
    question |= {"prestress_sd_mpa": sd, "edge": "ground"}
    row = paper.design_strength(span_mm=3000, plies=plies, **question).iloc[0]
    low, high = (
        first_break(paper, plies, share * row[STRENGTH], seconds, profile, mean, sd)
        for share in (0.99, 1.01)
    )
    assert low < 0.05 < high
    if profile == "uniform":
        back = paper.failure_probability(row[STRENGTH], span_mm=3000, plies=plies, **question)
        assert back["failure_probability"][0] == pytest.approx(0.05, rel=0.002)
        longer = paper.design_strength(span_mm=3000 * plies, **question).iloc[0]
        assert sd < 9 or longer[STRENGTH] > 1.03 * row[STRENGTH]
        for name in (STRENGTH, "tolerance_bound_mpa", "percentile_bound_mpa"):
            ratio = row[name] / longer[name]
            assert ratio == pytest.approx(1, abs=0.005) if sd < 1 else ratio < 1


def test_the_resistance_takes_the_lowest_prestress_among_the_plies(paper):
    question = {"edge": "ground", "loads": ["40:30d"]}
    row = paper.verify(span_mm=900, plies=3, prestress_mpa=70, prestress_sd_mpa=8, **question)
    lowest = np.random.default_rng(0).normal(70, 8, (3, 10**6)).min(axis=0)
    known = paper.verify(span_mm=2700, prestress_mpa=np.quantile(lowest, 0.05), **question)
    assert row[RESISTANCE][0] == pytest.approx(known[RESISTANCE][0], rel=0.001)


def test_verify_says_how_many_plies_it_took(paper, cli):
    asked = ("verify", "kinsella-2020", "--edge", "ground", "--span", 900, "--load", "4:5s")
    assert "1 ply" in cli(*asked).out
    assert "3 plies" in cli(*asked, "--plies", 3).out
    steps = paper.verify("ground", 900, loads=["4:5s"], plies=3, steps=True).set_index("step")
    expected = paper.design_strength("ground", [900, 2700])[STRENGTH].tolist()
    assert steps.loc[["length", "plies"], "strength_mpa"].tolist() == pytest.approx(expected)


def test_a_repeated_history_is_its_copies_one_after_another(paper):
    once, repeated, copied = (
        paper.verify("ground", 3000, **own).iloc[0]
        for own in (
            {"history": DAY},
            {"history": DAY, "repeat": 250},
            {"history": pd.concat([DAY] * 250)},
        )
    )
    assert repeated[RESISTANCE] == pytest.approx(copied[RESISTANCE])
    assert repeated[RESISTANCE] < 0.8 * once[RESISTANCE]
    assert ("own 1 d" in once["basis"], "250 times: 250 d" in repeated["loads"]) == (True, True)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"loads": ["4:5s"], "repeat": 9}, "is for a history"),
        ({"history": DAY, "repeat": 0.5}, "between 1 and"),
        ({"loads": ["4:5s"], "plies": 2.5}, "whole number"),
        ({"loads": ["4:5s"], "plies": [2, 3]}, "one plies="),
    ],
)
def test_what_cannot_be_meant_is_refused(paper, question, message):
    with pytest.raises(hw.InputError, match=message):
        paper.verify("ground", 3000, **question)
