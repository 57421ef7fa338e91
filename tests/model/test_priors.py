import numpy as np
import pytest
from scipy import integrate, stats

import hierweibull as hw
from hierweibull.model.priors import SharedSds
from tests.support import quick_fit, varied_table

PRIOR = SharedSds(("a", "b"), 0.02, 2.0, (1.0, 0.7))


def test_the_shared_prior_is_a_density_and_one_over_its_total():
    def in_logs(one, other):
        return np.exp(PRIOR.log_density(np.exp([one, other])) + one + other)

    assert integrate.dblquad(in_logs, -18, 3, -18, 3, epsabs=1e-4)[0] == pytest.approx(1, abs=1e-3)
    of_total = [
        total * np.exp(PRIOR.log_density([0.6 * total, 0.8 * total])) for total in (0.1, 0.4)
    ]
    assert of_total[0] / of_total[1] == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("side", "floor", "taper", "weight"), [("shape", 0.04, 0.3, 2), ("scale", 0.002, 5, 0.35)]
)
def test_the_graph_draws_from_the_shared_prior(side, floor, taper, weight):
    prior = quick_fit(varied_table(), draws=20).add_prior(400).prior
    one, other = (prior[f"sd_{name}_{side}"].to_numpy().ravel() for name in ("supplier", "series"))
    grid = np.geomspace(1e-7, 30, 2000)
    cdf = integrate.cumulative_trapezoid(stats.norm.pdf(grid / taper) / np.hypot(grid, floor), grid)
    shares = np.interp(np.hypot(one, other), grid[1:], cdf / cdf[-1])
    for uniform in (shares, stats.beta.cdf(other**2 / (one**2 + other**2), weight / 2, 0.5)):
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
