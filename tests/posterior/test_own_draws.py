"""The draws of a model that the user has extended and sampled, and the log prior."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import hierweibull as hw
from hierweibull.plumbing import arviz_compat
from tests.support import INPUTS, loaded_table, quick_fit, varied_table

TESTS = pd.read_csv(INPUTS / "priors" / "six-suppliers.csv")


@pytest.fixture(scope="module")
def usual():
    return quick_fit(TESTS)


@pytest.fixture(scope="module")
def sampled():
    """With a variable and an observation of the user's own."""
    model = hw.build_model(TESTS)
    import nutpie
    import pymc as pm

    with model:
        pm.Normal("gauge", pm.Normal("offset"), 1, observed=[0.3, 0.5])
    compiled = nutpie.compile_pymc_model(model)
    return nutpie.sample(compiled, seed=1, chains=4, target_accept=0.95, progress_bar=False)


def changed(idata, **changes):
    groups = arviz_compat.groups_of(idata)
    groups |= {name: change and change(groups[name]) for name, change in changes.items()}
    return arviz_compat.to_idata({n: own for n, own in groups.items() if own is not None}, {})


def test_own_draws_answer_as_the_fit_does_and_name_what_was_not_used(usual, sampled, tmp_path):
    hw.from_draws(sampled, TESTS).save(tmp_path / "own.nc")
    own = hw.load(tmp_path / "own.nc")
    found, expected = (fit.design_strength(span_mm=1000).iloc[0] for fit in (own, usual))
    error = np.hypot(found["mcse_mpa"], expected["mcse_mpa"])
    assert abs(found["design_strength_mpa"] - expected["design_strength_mpa"]) < 4 * error
    assert list(own.checks.index) == list(usual.checks.index)
    assert np.array_equal(own.idata.posterior["offset"], sampled.posterior["offset"])
    edge = found["edge_type"]
    for rows in (
        own.verify(edge, 1000, loads=["5:1d"], n=16),
        own.summary(),
        own.accept(specimens=6),
    ):
        assert "their 'offset' played no part" in rows["note"][0]
    own.report(tmp_path / "own.html")
    assert "sampled by the user" in (tmp_path / "own.html").read_text("utf-8")


def test_the_users_own_observations_and_groups_are_kept(usual):
    idata = changed(
        usual.idata, observed_data=lambda own: own.assign(gauge=("reading", [0.3, 0.5]))
    )
    arviz_compat.add_groups(
        idata, {"constant_data": xr.Dataset({"k": 2.0}), "mine": xr.Dataset({"x": 1.0})}
    )
    found = hw.from_draws(idata, TESTS).idata
    assert ("gauge" in found.observed_data, "k" in found.constant_data, "x" in found.mine) == (
        1,
        1,
        1,
    )


def test_the_order_of_the_levels_and_of_the_rows_plays_no_part(usual):
    turned = changed(
        usual.idata, posterior=lambda own: own.isel(series=slice(None, None, -1)).transpose()
    )
    for fit in (hw.from_draws(turned, TESTS), hw.from_draws(usual.idata, TESTS[::-1])):
        own = fit.design_strength(supplier=TESTS["supplier"][0]).sort_values("edge_type")
        expected = usual.design_strength(supplier=TESTS["supplier"][0]).sort_values("edge_type")
        assert own["design_strength_mpa"].tolist() == pytest.approx(
            expected["design_strength_mpa"].tolist()
        )
        assert not own["note"].iloc[0].has("own_draws")


def test_thinned_draws_are_checked_again_and_can_be_saved(usual, tmp_path):
    few = changed(usual.idata, posterior=lambda own: own.isel(draw=slice(5, None, 40), chain=[2]))
    hw.from_draws(few, TESTS).save(tmp_path / "few.nc")
    fit = hw.load(tmp_path / "few.nc")
    assert not fit.checks.loc["convergence", "passed"]
    assert "do not record divergences" in fit.design_strength()["note"][0]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (TESTS.assign(strength_mpa=TESTS["strength_mpa"] * 1.01), {}, "other strengths"),
        (TESTS[:-1], {}, "other strengths"),
        (TESTS.assign(censored=TESTS.index == 3), {}, "censoring"),
        (TESTS[TESTS["series"] != TESTS["series"][0]], {}, "levels of"),
        (TESTS.assign(span_mm=TESTS["span_mm"] * 2), {}, "another span"),
        (TESTS.assign(supplier=TESTS["supplier"][::-1].to_numpy()), {}, "supplier or effect"),
        (TESTS, {"model": "two-flaws"}, "They lack 'second_"),
        (TESTS, {"model": "no-supplier"}, "They have .*supplier"),
    ],
)
def test_draws_of_other_data_or_another_model_are_refused(sampled, data, options, cause):
    with pytest.raises(hw.InputError, match=cause):
        hw.from_draws(sampled, data, **options)


def test_a_forgotten_effect_is_refused():
    tests = TESTS.assign(wheel=TESTS["series"].factorize()[0] % 2)
    idata = quick_fit(tests, effects="wheel", draws=200).idata
    with pytest.raises(hw.InputError, match="'wheel_scale'"):
        hw.from_draws(idata, tests)
    assert "wheel" in hw.from_draws(idata, tests, effects="wheel").design_strength()


def test_what_is_no_posterior_is_refused(usual):
    prior = arviz_compat.groups_of(hw.from_draws(usual.idata, TESTS).add_prior(50))["prior"]
    stronger = TESTS.assign(strength_mpa=TESTS["strength_mpa"] * 1.1)
    for idata, data, cause in [
        (TESTS, usual.idata, ""),
        (xr.Dataset(), TESTS, "You gave a Dataset"),
        (changed(usual.idata, posterior=None), TESTS, "has the groups"),
        (changed(usual.idata, posterior=lambda _: prior), TESTS, "do not fit"),
        (usual.idata, stronger, "other strengths"),
        (changed(usual.idata, observed_data=None), stronger, "do not fit"),
        (changed(usual.idata, posterior=lambda own: own.where(own["draw"] > 0)), TESTS, "NaN"),
    ]:
        with pytest.raises(hw.InputError, match=cause or None):
            hw.from_draws(idata, data)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (loaded_table(), {}),
        (varied_table(), {"model": "two-flaws+free-size"}),
        (TESTS[:24], {"prior": "kinsella-2020"}),
        (pd.DataFrame({"mean_mpa": [60, 70, 66], "sd_mpa": 6, "specimens": 12}), {}),
    ],
)
def test_the_draws_of_each_kind_of_fit_are_taken_back(data, options):
    fit = quick_fit(data, draws=100, chains=2, **options)
    columns = ["quantity", "median"]
    assert (
        hw.from_draws(fit.idata, data, **options).summary()[columns].equals(fit.summary()[columns])
    )


def test_the_log_prior_is_scipys_and_arviz_takes_it():
    fit = quick_fit(TESTS, model="half-normal", draws=200)
    fit.add_log_likelihood()
    idata = fit.add_log_prior()
    draws, found = idata.posterior, idata.log_prior
    assert np.allclose(
        found["log_shape_edge"], stats.norm(np.log(10), 1).logpdf(draws["log_shape_edge"])
    )
    assert np.allclose(
        found["sd_series_scale"], stats.halfnorm(0, 0.25).logpdf(draws["sd_series_scale"])
    )
    assert "supplier_scale" not in found
    az = arviz_compat.import_arviz()
    if hasattr(az, "psense"):
        assert az.psense(idata, var_names=["sd_supplier_scale"])["sd_supplier_scale"] > 0
    else:
        assert az.psens(idata, component="prior", var_names=["sd_supplier_scale"]) > 0


def test_the_log_prior_of_an_earlier_fit_is_saved_with_the_fit(tmp_path):
    fit = quick_fit(TESTS[:24], prior="kinsella-2020", draws=50, chains=2)
    fit.add_log_prior()
    fit.save(tmp_path / "fit.nc")
    found = hw.load(tmp_path / "fit.nc").idata.log_prior
    assert np.isfinite(found["log_scale_edge"]).all()
