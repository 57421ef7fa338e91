import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.api.simulation import paper_layout
from studies import calibration, coverage, printed, runner, worlds


def miscalibrated(results):
    """Each parameter is judged alone: by its ranks, and by its errors in posterior sds."""
    ranks, errors = (pd.DataFrame(r[key] for r in results) for key in ("ranks", "errors"))
    uniform = ranks.apply(lambda own: stats.kstest((own + 0.5) / 100, "uniform").pvalue)
    return set(ranks.columns[(uniform < 0.01 / ranks.shape[1]) | (errors.abs().median() > 1.5)])


def test_a_small_calibration_passes_and_finds_any_one_parameter_that_is_wrong():
    results = [calibration.replicate(number) for number in range(30)]
    assert not miscalibrated(results)
    for name in results[0]["ranks"]:
        too_high = [
            {
                key: own[key] | {name: wrong}
                for key, wrong in (
                    ("ranks", own["ranks"][name] // 2),
                    ("errors", own["errors"][name]),
                )
            }
            for own in results
        ]
        assert miscalibrated(too_high) == {name}


def test_the_quick_two_stage_method_equals_the_packages():
    table = hw.simulate()
    figures = printed.figures_of(paper_layout(), table["strength_mpa"].to_numpy())
    summary = hw.two_stage(table).summary().set_index("quantity")["estimate"]
    for ours, names in (
        ("shape", ["shape"]),
        ("clustered shape", ["clustered_shape"]),
        ("β5", ["rate_exponent"]),
        ("R²", ["r_squared_scale", "r_squared_shape"]),
        ("supplier share", ["supplier_share_scale", "supplier_share_shape"]),
    ):
        assert figures[ours] == pytest.approx(summary[names].to_numpy(), rel=0.005)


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
