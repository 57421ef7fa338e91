import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import hierweibull as hw
from hierweibull.design.strength.mixture import Mixture
from hierweibull.physics.flaws import Flaws
from tests.support import NO_EFFECTS, draws_of, known_fit

N = 1 / 0.0612 - 1
STRENGTH, BOUND = "design_strength_mpa", "percentile_bound_mpa"


@pytest.fixture(scope="module")
def plain():
    """Polished edges are exactly Weibull(8, 77 MPa) at 100 mm and 2 MPa/s."""
    return known_fit(**NO_EFFECTS)


def strength(fit, *arguments, **question):
    return fit.design_strength(*arguments, **question)[STRENGTH][0]


def brute_force(m, k, probability):
    """The mixture's quantile, solved over randomly drawn components."""
    return optimize.brentq(
        lambda x: -np.expm1(-((x / k) ** m)).mean() - probability, 1, 200, xtol=1e-3
    )


@pytest.mark.parametrize("probability", [1e-9, 1e-4, 0.05, 0.9])
def test_closed_form_without_random_effects(plain, probability):
    row = plain.design_strength(
        "polished", 700, stress_rate_mpa_s=20, probability=probability
    ).iloc[0]
    exact = stats.weibull_min(8, scale=77 * 10**0.0612 / 7 ** (1 / 8))
    assert [row[STRENGTH], row[BOUND]] == pytest.approx([exact.ppf(probability)] * 2)
    assert row["median_mpa"] == pytest.approx(exact.median())


def test_the_specifications_figures_at_the_true_values(true_fit):
    near, far = true_fit.design_strength(), true_fit.design_strength(span_mm=1000)
    # Those figures have one decimal, and were simulated.
    assert near[BOUND].tolist() == pytest.approx([42.3, 45.2, 48.3, 46.5], abs=0.1)
    assert near[STRENGTH].tolist() == pytest.approx([43.2, 44.7, 49.2, 48.3], abs=0.1)
    assert far[STRENGTH].tolist() == pytest.approx([32.3, 37.1, 37.3, 33.8], abs=0.1)


@pytest.mark.parametrize(("probability", "confidence"), [(0.05, 0.75), (1e-4, 0.5)])
def test_a_real_posterior_against_brute_force(edges_fit, probability, confidence):
    generator = np.random.default_rng(0)

    def drawn(side):
        effects = (
            draws_of(edges_fit, f"sd_{layer}_{side}") * generator.standard_normal((1000, 4000))
            for layer in ("supplier", "series")
        )
        return np.exp(draws_of(edges_fit, f"log_{side}_edge")[:, 3] + sum(effects))

    m = drawn("shape")
    k = drawn("scale") * (100 / 1500) ** (1 / m) * 0.1 ** draws_of(edges_fit, "rate_exponent")
    row = edges_fit.design_strength(
        "polished", 1500, stress_rate_mpa_s=0.2, probability=probability, confidence=confidence
    ).iloc[0]
    assert row[STRENGTH] == pytest.approx(brute_force(m, k, probability), rel=0.005)
    own = k * (-np.log1p(-probability)) ** (1 / m)
    assert row[BOUND] == pytest.approx(np.quantile(own, 1 - confidence), rel=0.005)
    assert row["median_mpa"] == pytest.approx(np.median(k * generator.weibull(m)), rel=0.005)


def test_a_known_supplier_keeps_its_effects_and_gets_a_new_series(true_fit):
    first, second = np.random.default_rng(0).standard_normal((2, 500_000))
    m, k = 8 * np.exp(-0.2 + 0.14 * first), 77 * np.exp(0.1 + 0.094 * second)
    assert strength(true_fit, "polished", supplier="S11") == pytest.approx(
        brute_force(m, k, 0.05), rel=0.001
    )


def test_all_variants_at_once_against_simulated_specimens():
    terms = {"thickness": True, "correlated": True, "size_exponent": "free", "size": "area"}
    truth = {"size_exponent": 1.5, "area": True, "thickness_scale": -0.1, "thickness_shape": 0.3}
    truth |= {"correlation_supplier": 0.7, "correlation_series": {"ground": -0.6}}
    (a, b, c, d), generator = (
        np.random.default_rng(0).standard_normal((4, 2_000_000)),
        np.random.default_rng(1),
    )
    m = 10.2 * 1.5**0.3 * np.exp(0.26 * a + 0.14 * b)
    k = 73 * 1.5**-0.1 * np.exp(0.104 * (0.7 * a + 0.51**0.5 * c) + 0.094 * (-0.6 * b + 0.8 * d))
    specimens = k * (1 / 4.5) ** (1.5 / m) * generator.weibull(m)
    fit = known_fit(model={"terms": terms}, **truth)
    assert strength(fit, "ground", 300, thickness_mm=12) == pytest.approx(
        np.quantile(specimens, 0.05), rel=0.003
    )


def test_the_monte_carlo_error_follows_autocorrelation():
    generator = np.random.default_rng(0)

    def quantile(repeats):
        log_scale = np.repeat(generator.normal(4, 0.1, 4000 // repeats), repeats)
        return Mixture(
            Flaws.one(np.full(4000, 10.0), log_scale), np.full(4000, 1 / 4000)
        ).quantile_with_error(0.05)

    for repeats in (1, 20):
        values, errors = np.array([quantile(repeats) for _ in range(200)]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.2)


def test_a_mixture_of_far_apart_components_is_solved():
    mixture = Mixture(
        Flaws.one(np.array([0.3, 5000, 5000]), np.log([1e-3, 1, 1e4])), np.array([0.2, 0.4, 0.4])
    )
    for probability in (1e-8, 0.19, 0.21, 0.61, 0.999):
        assert mixture.cdf(mixture.log_quantile(probability)) == pytest.approx(
            probability, rel=1e-7
        )


def test_constant_load_does_the_damage_of_the_ramp(plain):
    ramp, constant = (
        strength(plain, "polished", 400),
        strength(plain, "polished", 400, duration="30d"),
    )
    damage = integrate.quad(lambda t: (2 * t) ** N, 0, ramp / 2)[0]
    assert constant**N * 30 * 86400 == pytest.approx(damage)


@pytest.mark.parametrize(
    ("profile", "shape"),
    [
        ("triangular", lambda x: 1 - abs(2 * x - 1)),
        ("parabolic", lambda x: 4 * x * (1 - x)),
        (([0, 500, 1000], [0, 30, 0]), lambda x: 1 - abs(2 * x - 1)),
        (([1200, 200, 450], [-9, 9, 9]), lambda x: np.clip(np.interp(x, [0.25, 1], [1, -1]), 0, 1)),
        (([0, 300, 300, 1000], [4, 4, 5, 5]), lambda x: 0.8 if x < 0.3 else 1),
    ],
)
def test_profiles_against_numerical_integration(plain, profile, shape):
    if not isinstance(profile, str):
        profile = pd.DataFrame(dict(zip(("position_mm", "stress_mpa"), profile, strict=True)))
    share = integrate.quad(lambda x: shape(x) ** (8 * N / (N + 1)), 0, 1, points=[0.25, 0.3, 0.5])[
        0
    ]
    for load in ({}, {"duration": "50y"}):
        expected = strength(plain, "polished", 1000 * share, **load)
        assert strength(plain, "polished", 1000, profile=profile, **load) == pytest.approx(
            expected, rel=1e-5
        )


def test_without_n_a_profile_uses_the_shape_itself():
    fit = known_fit(hw.simulate().assign(stress_rate_mpa_s=2), **NO_EFFECTS)
    assert strength(fit, "polished", 900, profile="triangular") == pytest.approx(
        strength(fit, "polished", 100)
    )
    with_n = strength(fit, "polished", 100 * (8 * 16 / 17 + 1), profile="triangular", n=16)
    assert with_n == pytest.approx(strength(fit, "polished", 100))


@pytest.mark.parametrize("probability", [1e-6, 0.05, 0.7])
def test_failure_probability_is_the_exact_inverse(edges_fit, probability):
    question = {"edge": "ground", "span_mm": 3000, "duration": "30d", "profile": "parabolic"}
    stress = strength(edges_fit, probability=probability, **question)
    found = edges_fit.failure_probability(stress, **question)["failure_probability"][0]
    assert found == pytest.approx(probability, rel=1e-7)


def test_the_published_rule():
    assert hw.published()[BOUND].tolist() == [42, 45, 48, 46]
    table = hw.published("Seamed", [500, 1000])
    assert table[BOUND].tolist() == pytest.approx([45 * 0.2 ** (1 / 12), 45 * 0.1 ** (1 / 12)])
    assert table["note"].str.contains("extrapolated").tolist() == [False, True]
    assert table["note"].str.contains("short-term.*Kinsella").all()
