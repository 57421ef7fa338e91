import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from hierweibull.engines import sampling
from hierweibull.engines.compiled import chains
from tests.support import INPUTS, NO_EFFECTS, SDS, A, draws_of, quick_fit

MONITORED = ["log_scale_edge", "log_shape_edge", "rate_exponent", *SDS]


def assert_converged(fit):
    import arviz as az

    names = [name for name in MONITORED if name in fit.idata.posterior]
    assert all(az.rhat(fit.idata, var_names=names)[name].max() <= 1.01 for name in names)
    assert all(az.ess(fit.idata, var_names=names)[name].min() >= 400 for name in names)
    assert not fit.idata.sample_stats["diverging"].any()
    assert fit.converged


def assert_same_design(first, second, factor=1):
    one, other = first.design_strength(), second.design_strength()
    error = np.hypot(factor * one["mcse_mpa"], other["mcse_mpa"])
    assert (
        abs(factor * one["design_strength_mpa"] - other["design_strength_mpa"]) < 4 * error
    ).all()


def test_converges_on_the_bundled_tables(edges_fit, glass_fit):
    assert_converged(edges_fit)
    assert_converged(glass_fit)


def test_converges_when_groups_are_all_alike():
    fit = quick_fit(hw.simulate(1, **NO_EFFECTS))
    assert_converged(fit)
    assert draws_of(fit, "sd_series_scale").mean() < 0.02


def test_recovers_the_generators_parameters(edges_fit):
    truth = Parameters().as_draw(edges_fit.data.edge_types)
    for name in MONITORED:
        draws = draws_of(edges_fit, name)
        # Of 13 honest estimates, one is this far out in under 2% of tables.
        assert (abs(draws.mean(0) - truth[name][0]) < 3.2 * draws.std(0)).all(), name
        assert (draws.std(0) < 0.13).all(), name


def test_one_series_matches_integration_on_a_grid():
    fit = quick_fit(INPUTS / "bare-column.txt", draws=4000)
    log_m, log_k = np.meshgrid(np.linspace(0, 4, 400), np.linspace(3.6, 4.8, 400))
    weight = np.exp(
        sum(stats.weibull_min.logpdf(x, np.exp(log_m), scale=np.exp(log_k)) for x in A)
        + stats.norm.logpdf(log_m, np.log(10))
        + stats.norm.logpdf(log_k, np.log(A).mean())
    )
    assert draws_of(fit, "log_shape_edge").mean() == pytest.approx(
        np.average(log_m, None, weight), abs=0.012
    )
    strength = fit.design_strength()["design_strength_mpa"][0]
    below = stats.weibull_min.cdf(strength, np.exp(log_m), scale=np.exp(log_k))
    assert np.average(below, None, weight) == pytest.approx(0.05, abs=0.002)


def test_the_answers_follow_the_unit(edges_fit):
    table = hw.simulate()
    assert_same_design(
        edges_fit, quick_fit(table.assign(strength_mpa=1000 * table["strength_mpa"])), 1000
    )


def test_the_order_of_rows_does_not_matter(edges_fit):
    assert_same_design(edges_fit, quick_fit(hw.simulate().sample(frac=1, random_state=0)))


def test_a_seed_gives_the_same_draws_on_any_number_of_cores(monkeypatch, awkward_fit):
    for cores in (1, 4):
        monkeypatch.setattr(chains, "allowed_cores", lambda cores=cores: cores)
        again = quick_fit(INPUTS / "awkward-labels.csv")
        assert (draws_of(again, "shape") == draws_of(awkward_fit, "shape")).all()
    other = quick_fit(INPUTS / "awkward-labels.csv", seed=None)
    assert (draws_of(other, "shape") != draws_of(awkward_fit, "shape")).all()
    assert (
        draws_of(quick_fit(other.data, seed=other.seed), "shape") == draws_of(other, "shape")
    ).all()


def test_a_run_that_falls_short_is_repeated_with_more_care(monkeypatch):
    monkeypatch.setattr(sampling, "_ACCEPTANCES", (0.05, *sampling._ACCEPTANCES[1:]))
    fit = quick_fit(INPUTS / "clean.csv")
    assert fit.posterior.sampling["attempts"] > 1
    assert fit.idata.posterior.sizes["draw"] == 1000
    assert_converged(fit)


def test_the_graph_itself_fits_a_variant_to_the_same_posterior(tmp_path):
    table = hw.simulate().query("supplier < 'S10'")
    compiled, graph = (quick_fit(table, model="free-size", engine=e) for e in ("compiled", "pymc"))
    assert_converged(graph)
    assert set(graph.idata.posterior) == set(compiled.idata.posterior)
    assert_same_design(compiled, graph)
    graph.save(tmp_path / "graph.nc")
    pd.testing.assert_frame_equal(hw.load(tmp_path / "graph.nc").summary(), graph.summary())


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (INPUTS / "all-identical.csv", {}, "no scatter"),
        (pd.DataFrame({"strength": [5, 6], "censored": 1}), {}, "no failure"),
        (pd.DataFrame({"strength": [5, 5, 6, 6], "series": list("aabb")}), {}, "no scatter"),
        ("carbon-epoxy", {"draws": 0}, "draws"),
        ("carbon-epoxy", {"seed": -1}, "seed"),
        ("carbon-epoxy", {"model": "best"}, "no model 'best'"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(hw.InputError, match=message):
        quick_fit(data, **options)


def test_few_draws_are_not_repeated_and_thinning_does_not_flatter_the_energy():
    def bfmi(fit):
        energy = fit.idata.sample_stats["energy"].to_numpy()
        return np.mean(np.diff(energy) ** 2) / energy.var()

    few, usual = (quick_fit("glass-surface", draws=draws) for draws in (150, 1000))
    assert (few.converged, few.posterior.sampling["attempts"], few.posterior.sampling["thin"]) == (
        True,
        1,
        4,
    )
    assert bfmi(few) == pytest.approx(bfmi(usual), rel=0.25)
