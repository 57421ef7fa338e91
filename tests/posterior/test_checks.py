import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.model.priors import Normal
from tests.support import INPUTS, quick_fit


def test_a_sound_fit_passes_every_check(edges_fit):
    names = ["convergence", "few_groups", "prior_dominated", "prior_conflict", "no_scatter"]
    names += ["lower_tail", "outlier", "rate_law", "size_law", "equal_scatter"]
    assert edges_fit.checks["ran"].all()
    assert edges_fit.checks["passed"].to_dict() == dict.fromkeys(names, True)
    assert all(word in repr(edges_fit) for word in ("Terms", "1/sd", *names, "synthetic"))


@pytest.mark.parametrize(
    ("name", "options", "check", "words"),
    [
        ("clean.csv", {}, "few_groups", "only 2 series"),
        ("clean.csv", {"draws": 20}, "convergence", "did not converge"),
        ("one-flat-series.csv", {}, "no_scatter", "series 'C' has no scatter"),
        ("tiny-scatter.csv", {}, "prior_conflict", "the shape is far outside its prior"),
        (
            "only-failure-is-largest.csv",
            {},
            "prior_dominated",
            "the prior, not the data, sets the shape",
        ),
    ],
)
def test_a_failed_check_warns_and_follows_every_prediction(tmp_path, name, options, check, words):
    with pytest.warns(hw.CheckWarning, match=f"{check}: .*{words}"):
        fit = quick_fit(INPUTS / name, **options)
    assert fit.converged == (check != "convergence")
    fit.save(tmp_path / "fit.nc")
    assert (
        hw.load(tmp_path / "fit.nc")
        .design_strength()["note"]
        .str.contains(f"{check}: .*{words}")
        .all()
    )


def test_ties_are_spread_over_their_rounding_interval_and_a_lone_specimen_is_kept():
    fit = quick_fit(INPUTS / "one-flat-series.csv")
    spread = np.exp(fit.posterior.inputs.log_strength[14:])
    assert spread == pytest.approx([59.96, 59.98, 60, 60.02, 60.04, 66.1])
    assert fit.idata.observed_data["strength_mpa"][14:19].to_numpy().tolist() == [60] * 5


def test_a_series_with_no_failure_is_kept():
    fit = quick_fit(INPUTS / "surface-failures.csv")
    assert fit.converged
    assert fit.idata.posterior["scale"].sel(series="B").quantile(0.05) > 70
    assert "some specimens were censored" in fit.design_strength()["note"][0]


def test_an_edge_type_with_no_failure_is_refused_and_spares_the_others():
    table = hw.simulate()
    fit = quick_fit(table.assign(censored=table["edge_type"] == "arrised"), draws=400)
    with pytest.raises(hw.InputError, match="'arrised' has no failure"):
        fit.design_strength("arrised")
    design = fit.design_strength()
    assert design["edge_type"].tolist() == ["as-cut", "ground", "polished"]
    assert design["note"].str.contains("'arrised' has no failure").all()
    assert not design["note"].str.contains("failed check").any()


def test_rates_that_barely_differ_do_not_determine_n():
    table = pd.read_csv(INPUTS / "clean.csv")
    fit = quick_fit(table.assign(rate=np.where(table["series"] == "A", 4.9, 5.1)))
    assert "sets n" in fit.checks.loc["prior_dominated", "message"]
    assert fit.design_strength()["stress_rate_mpa_s"][0] == pytest.approx((4.9 * 5.1) ** 0.5)
    with pytest.raises(hw.InputError, match="n=16"):
        fit.design_strength(duration="1h")
    home, slower = fit.design_strength(stress_rate_mpa_s=[5, 0.5], n=16)["design_strength_mpa"]
    assert slower / home == pytest.approx(0.1 ** (1 / 17))


def test_prior_moments_match_scipy():
    assert Normal("x", 2.8, 1.5, 0.7).moments() == pytest.approx(
        (stats.truncnorm.mean(-1.4, np.inf, 2.8, 1.5), stats.truncnorm.std(-1.4, np.inf, 2.8, 1.5))
    )
