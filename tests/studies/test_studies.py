import numpy as np
import pytest
from scipy import stats

from studies import calibration, coverage, runner, worlds


def test_a_small_calibration_has_uniform_ranks():
    ranks = np.array(
        [list(calibration.replicate(number)["ranks"].values()) for number in range(30)]
    )
    assert stats.chisquare(np.bincount(ranks.ravel() // 20, minlength=5)).pvalue > 0.001


def test_a_small_coverage_study_is_near_five_percent():
    results = [coverage.replicate(coverage.Scenario(19, 5), number) for number in range(10)]
    # One table's probability scatters by about 1.8 points.
    assert np.mean([result["joint"]["near"] for result in results]) == pytest.approx(0.05, abs=0.02)


def test_the_brute_force_truth_matches_the_specification():
    assert worlds.true_probability("the model", "polished", 1000, 33.8) == pytest.approx(
        0.05, abs=0.001
    )


def test_the_lognormal_world_keeps_the_mean_and_sd_of_log_strength():
    usual, other = (
        np.log(worlds._new_pieces(w, "ground", 100)) for w in ("the model", "lognormal strengths")
    )
    assert (other.mean(), other.std()) == pytest.approx((usual.mean(), usual.std()), rel=0.005)
    assert stats.skew(usual) < -0.5 < stats.skew(other)


def test_a_run_resumes(tmp_path):
    assert runner.run_all({"study": (hex, 2)}, tmp_path, 1) == {"study": ["0x0", "0x1"]}
    assert runner.run_all({"study": (bin, 3)}, tmp_path, 1) == {"study": ["0x0", "0x1", "0b10"]}
