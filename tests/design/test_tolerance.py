import arviz as az
import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import hierweibull as hw
from tests.support import A, known_fit, quick_fit

BOUND = "tolerance_bound_mpa"


@pytest.mark.parametrize("probability", [1e-5, 0.05, 0.5])
@pytest.mark.parametrize(
    ("shape", "shape_sd", "scale_sd"),
    [(8, 0.3, 0.14), (30, 0.3, 0.02), (25, 0.1, 0.45), (6, 0.8, 0.1)],
)
def test_a_draws_quantile_against_a_fine_grid(shape, shape_sd, scale_sd, probability):
    fit = known_fit(
        shape=dict.fromkeys(("as-cut", "arrised", "ground", "polished"), shape),
        **{"sd_supplier_shape": shape_sd, "sd_supplier_scale": scale_sd},
        **{"sd_series_shape": 0, "sd_series_scale": 0},
    )
    first, second = np.meshgrid(*[np.linspace(-8, 8, 601)] * 2)
    m, weight = shape * np.exp(shape_sd * first), np.exp(-(first**2 + second**2) / 2)

    def miss(x):
        hazard = 30 * np.exp(np.minimum(m * (x - np.log(77) - scale_sd * second), 50))
        return np.average(-np.expm1(-hazard), weights=weight) - probability

    found = fit.quantile_draws("polished", 3000, probability=probability)["quantile_mpa"].item()
    assert found == pytest.approx(np.exp(optimize.brentq(miss, -100, 10, xtol=1e-5)), rel=0.005)


@pytest.mark.parametrize("confidence", [0.5, 0.75, 0.95])
def test_the_bound_is_a_quantile_of_the_draws_quantiles(edges_fit, awkward_fit, confidence):
    for fit, question in ((edges_fit, {"span_mm": 2000, "duration": "1d"}), (awkward_fit, {})):
        draws = fit.quantile_draws(**question)["quantile_mpa"]
        table = fit.design_strength(confidence=confidence, **question)
        expected = draws.quantile(1 - confidence, ["chain", "draw"]).to_numpy()
        assert table[BOUND].to_numpy() == pytest.approx(expected, rel=0.001)
        errors = [
            az.mcse(own, method="quantile", prob=1 - confidence)
            for own in draws.transpose("member", ...).to_numpy()
        ]
        assert table["mcse_bound_mpa"].mean() == pytest.approx(np.mean(errors), rel=0.5)


@pytest.mark.parametrize("count", [10, 19])
def test_one_series_agrees_with_the_exact_b_basis(count):
    table = hw.read("carbon-epoxy").specimens[:count]
    basis = {"probability": 0.1, "confidence": 0.95}
    row = quick_fit(table).design_strength(**basis).iloc[0]
    assert row[BOUND] == pytest.approx(hw.estimate(table, **basis)[BOUND][0], rel=0.03)
    assert "hw.estimate" not in row["note"]


def test_where_the_bound_is_weak_or_missing_the_note_says_why():
    assert (
        "hw.estimate" in quick_fit(pd.DataFrame({"strength": A[:5]})).design_strength()["note"][0]
    )
    row = hw.two_stage("synthetic-edges").design_strength().iloc[0]
    assert np.isnan(row[BOUND])
    assert "no tolerance bound" in row["note"]


def test_a_rare_fractiles_bound_is_found_where_the_regression_fails():
    fit, question = hw.load("kinsella-2020"), {"probability": 1e-6, "profile": "parabolic"}
    each = fit.quantile_draws("polished", 20_000, **question)["quantile_mpa"]
    found = fit.design_strength("polished", 20_000, **question)[BOUND][0]
    assert found == pytest.approx(np.quantile(each, 0.25), rel=0.001)
