import arviz as az
import numpy as np
import pytest
from scipy import stats

import hierweibull as hw
from tests.promises.released import FOLDER
from tests.support import draws_of, quick_fit, varied_table


@pytest.fixture(scope="module")
def fit():
    return quick_fit(varied_table(), draws=200, model="half-normal")


def test_names_and_coordinates(edges_fit):
    assert (
        "log_scale_edge[polished]"
        in az.summary(edges_fit.idata, var_names=["log_scale_edge"]).index
    )
    posterior = edges_fit.idata.posterior
    assert posterior["scale"].dims == ("chain", "draw", "series")
    assert posterior["supplier_shape"].dims == ("chain", "draw", "supplier")
    between, within = (
        draws_of(edges_fit, f"sd_{layer}_scale") ** 2 for layer in ("supplier", "series")
    )
    assert draws_of(edges_fit, "supplier_share_scale") == pytest.approx(
        between / (between + within)
    )


def test_summary_cov_matches_scipy(true_fit):
    true_fit.posterior.convergence.r_hat["log_scale_edge"] *= 4
    true_fit.posterior.convergence.ess_bulk["log_scale_edge"] *= 4
    summary = true_fit.summary().set_index(["quantity", "edge_type"])["median"]
    assert summary["scale_mpa", "ground"] == pytest.approx(73)
    assert summary["cov", "ground"] == pytest.approx(
        stats.weibull_min.std(10.2) / stats.weibull_min.mean(10.2)
    )


def test_log_likelihood_matches_scipy_and_serves_loo(fit):
    table, idata = varied_table(), fit.add_log_likelihood()
    draw = idata.posterior.isel(chain=1, draw=7).sel(series=table["series"].to_numpy(dtype=object))
    m = draw["shape"].to_numpy()
    k = draw["scale"].to_numpy() * (100 / table["span_mm"]) ** (1 / m)
    each = stats.weibull_min(
        m, scale=k * (table["stress_rate_mpa_s"] / 2) ** draw["rate_exponent"].item()
    )
    x = table["strength_mpa"]
    expected = np.where(table["censored"], each.logsf(x), each.logpdf(x))
    assert idata.log_likelihood["strength_mpa"][1, 7].to_numpy() == pytest.approx(expected)
    assert az.loo(idata).n_data_points == len(table)


def test_groups_added_on_request_or_by_hand_are_saved(fit, tmp_path):
    fit.add_posterior_predictive()
    fit.add_prior(300)
    fit.idata.posterior["own"] = 2 * fit.idata.posterior["n"]
    fit.save(tmp_path / "fit.nc")
    idata = hw.load(tmp_path / "fit.nc").idata
    assert idata.posterior_predictive["strength_mpa"].shape == (4, 200, 40)
    assert idata.prior_predictive["strength_mpa"].shape == (1, 300, 40)
    assert "own" in idata.posterior
    prior = idata.prior["sd_series_shape"].to_numpy().ravel()
    assert stats.kstest(prior, stats.halfnorm(scale=0.5).cdf).pvalue > 0.001


def test_replicated_strengths_resemble_the_data():
    replicated = quick_fit("carbon-epoxy").add_posterior_predictive().posterior_predictive
    assert replicated["strength_mpa"].mean().item() == pytest.approx(496, rel=0.01)


@pytest.mark.parametrize("saved", [None, "default", "correlated"])
def test_pymc_takes_a_fits_draws_as_they_are(saved):
    import pymc as pm

    fit = hw.load(FOLDER / f"{saved}.nc") if saved else quick_fit(hw.simulate()[:300], draws=25)
    with hw.build_model(fit.data, saved or "default"):
        new = pm.sample_posterior_predictive(fit.idata, random_seed=1, progressbar=False)
        theirs = pm.compute_log_likelihood(fit.idata.copy(), progressbar=False)
    spread = new.posterior_predictive["strength_mpa"].std(["chain", "draw"]).mean().item()
    ours = fit.add_posterior_predictive().posterior_predictive["strength_mpa"]
    assert spread == pytest.approx(ours.std(["chain", "draw"]).mean().item(), rel=0.05)
    assert theirs.log_likelihood["strength_mpa"].to_numpy() == pytest.approx(
        fit.add_log_likelihood().log_likelihood["strength_mpa"].to_numpy()
    )
