import numpy as np
import pytest
from scipy import integrate, stats

import hierweibull as hw
from hierweibull.model.priors import SharedSds
from tests.support import quick_fit, varied_table

PRIOR = SharedSds(("a", "b"), 0.02, 2.0)


def test_the_shared_prior_is_a_density_and_one_over_its_total():
    def in_logs(one, other):
        return np.exp(PRIOR.log_density(np.exp(2 * one) + np.exp(2 * other)) + one + other)

    assert integrate.dblquad(in_logs, -18, 3, -18, 3, epsabs=1e-4)[0] == pytest.approx(1, abs=1e-3)
    of_total = [total * np.exp(PRIOR.log_density(total**2)) for total in (0.1, 0.4)]
    assert of_total[0] / of_total[1] == pytest.approx(4, rel=0.01)


def test_the_graph_draws_from_the_shared_prior():
    prior = quick_fit(varied_table(), draws=20).add_prior(400).prior
    one, other = (prior[f"sd_{name}_shape"].to_numpy().ravel() for name in ("supplier", "series"))
    grid = np.geomspace(1e-6, 12, 2000)
    cdf = integrate.cumulative_trapezoid(stats.norm.pdf(grid / 2) / np.hypot(grid, 0.04), grid)
    shares = np.interp(np.hypot(one, other), grid[1:], cdf / cdf[-1])
    for uniform in (shares, np.arctan2(one, other) / (np.pi / 2)):
        assert stats.kstest(uniform, "uniform").pvalue > 0.001


def test_an_sd_that_a_model_file_sets_keeps_its_half_normal():
    table = varied_table().assign(lab=np.repeat(list("xyzzyxxy"), 5))
    shown = repr(
        quick_fit(table, model={"priors": {"sd_series_scale": 0.1}}, groups="lab", draws=20)
    )
    assert "sd_series_scale ~ HalfNormal(0.1)" in shown
    assert "the total of sd_supplier_scale, sd_lab_scale ~ 1/sd" in shown


@pytest.mark.parametrize("suppliers", ["S01|S02", "S1[456]"])
def test_few_suppliers_converge_unaided(suppliers):
    table = hw.simulate()
    assert quick_fit(table[table["supplier"].str.fullmatch(suppliers)]).converged
