import numpy as np
import pytest
from scipy import signal

from hierweibull.engines.convergence import diagnose
from hierweibull.engines.diagnostics import bulk_ess, r_hat
from hierweibull.engines.runs import Run
from hierweibull.plumbing.arviz_compat import import_arviz


@pytest.mark.parametrize("size", [(4, 1000), (2, 101), (3, 20)])
@pytest.mark.parametrize("memory", [-0.6, 0, 0.5, 0.95])
@pytest.mark.parametrize("fault", ["none", "apart", "wider", "tied"])
def test_they_equal_arvizs(size, memory, fault):
    draws = signal.lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal(size))
    draws[0] = {"apart": draws[0] + 2, "wider": 3 * draws[0]}.get(fault, draws[0])
    draws = draws.round() if fault == "tied" else draws
    az = import_arviz()
    assert r_hat(draws) == pytest.approx(float(az.rhat(draws)))
    assert bulk_ess(draws) == pytest.approx(float(az.ess(draws, method="bulk")), rel=0.01)


@pytest.mark.parametrize("draws", [np.ones((4, 500)), np.arange(4.0)[:, None] * np.ones(500)])
def test_chains_that_never_moved_have_not_converged(draws):
    assert not diagnose(Run({"x": draws}, {"diverging": np.zeros(1)}), ["x"]).reached
