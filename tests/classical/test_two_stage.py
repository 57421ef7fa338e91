import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.classical.mixed_effects import mixed_regression
from tests.support import INPUTS


def test_a_balanced_design_matches_the_analysis_of_variance():
    generator = np.random.default_rng(0)
    y = generator.normal(0, 0.3, (10, 1)) + generator.normal(2, 0.1, (10, 4))
    fitted = mixed_regression(y.ravel(), np.ones((40, 1)), np.repeat(np.arange(10), 4))
    within, between = y.var(axis=1, ddof=1).mean(), 4 * y.mean(axis=1).var(ddof=1)
    assert fitted.sd_series**2 == pytest.approx(within, rel=1e-3)
    assert fitted.sd_supplier**2 == pytest.approx((between - within) / 4, rel=1e-3)
    assert (fitted.effects[0], fitted.covariance[0, 0]) == pytest.approx(
        (y.mean(), between / 40), rel=1e-3
    )
    assert fitted.r_squared == pytest.approx((between - within) / (between + 3 * within), rel=1e-3)
    covariance = within * np.eye(4) + (0.9 * between - within) / 4
    likelihood = stats.multivariate_normal(np.full(4, y.mean()), covariance).logpdf(y).sum()
    assert fitted.aic == pytest.approx(6 - 2 * likelihood, abs=1e-3)


def test_it_comes_near_the_joint_fit_on_large_series(edges_fit):
    fit = hw.two_stage("synthetic-edges")
    ours, joint = (f.design_strength(span_mm=[100, 1000]) for f in (fit, edges_fit))
    assert ours.columns.equals(joint.columns)
    assert ours["design_strength_mpa"].tolist() == pytest.approx(
        joint["design_strength_mpa"].tolist(), rel=0.04
    )
    n = fit.summary().set_index("quantity").loc["n"]
    assert n["lower_95"] < 1 / 0.0612 - 1 < n["upper_95"]
    assert fit.design_strength().equals(hw.two_stage("synthetic-edges").design_strength())


def test_without_suppliers_it_averages_the_series():
    fit = hw.two_stage(INPUTS / "one-flat-series.csv")
    shape = fit.summary().set_index("quantity").loc["shape", "estimate"]
    assert shape == pytest.approx(np.sqrt(10.786 * 13.520), rel=1e-4)
    assert "'C', 'D' left out" in fit.design_strength()["note"][0]


def test_refusals():
    with pytest.raises(hw.InputError, match="more series"):
        hw.two_stage("carbon-epoxy")
    table = hw.simulate()
    confounded = table.assign(stress_rate_mpa_s=1 + pd.factorize(table["edge_type"])[0])
    with pytest.raises(hw.InputError, match="only between edge types"):
        hw.two_stage(confounded)
