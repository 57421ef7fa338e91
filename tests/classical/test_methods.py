import numpy as np
import pytest
from scipy import integrate, optimize, stats

import hierweibull as hw
from hierweibull import classical
from hierweibull.classical.regression import adjusted_ranks
from studies.published import interval_coverage
from tests.support import INPUTS, A, B


def log_likelihood(x, censored, shape, scale):
    each = stats.weibull_min(shape, scale=scale)
    return np.where(censored, each.logsf(x), each.logpdf(x)).sum()


@pytest.mark.parametrize("seed", range(8))
def test_maximum_likelihood_agrees_with_scipy(seed):
    generator = np.random.default_rng(seed)
    x, censored = 60 * generator.weibull(0.8 + 2 * seed, 15), generator.random(15) < seed / 12
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(x, censored), 5, floc=0, scale=60
    )
    assert classical.weibull_fit(x, censored) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("method", classical.METHODS)
def test_no_unit_or_shape_overflows(method):
    shape, scale = classical.weibull_fit(A, method=method)
    for unit in (1e-200, 1e200):
        assert classical.weibull_fit(np.array(A) * unit, method=method) == pytest.approx(
            (shape, scale * unit), abs=0, rel=1e-6
        )
    if method != "moments":
        for power in (1e-6, 100):
            assert classical.weibull_fit(
                np.array(A) ** power, method=method
            ).shape == pytest.approx(shape / power)


def test_moments_are_matched():
    shape, scale = classical.weibull_fit(A, method="moments")
    assert stats.weibull_min.stats(shape, scale=scale) == pytest.approx((np.mean(A), np.var(A)))


@pytest.mark.parametrize(
    ("name", "shapes", "reasons"),
    [
        ("clean.csv", [10.786, 13.520], []),
        ("one-flat-series.csv", [10.786, 13.520], ["all equal", "one specimen"]),
        ("tiny-scatter.csv", [8764], []),
        ("surface-failures.csv", [6.948], ["no failure"]),
        ("only-failure-is-largest.csv", [], ["only failure is the largest"]),
    ],
)
def test_awkward_inputs(name, shapes, reasons):
    table = hw.estimate(INPUTS / name)
    assert table["shape"].dropna().tolist() == pytest.approx(shapes, rel=1e-4)
    notes = table["note"][table["shape"].isna()]
    assert all(reason in note for reason, note in zip(reasons, notes, strict=True))


def test_a_table_with_no_scatter_is_refused():
    with pytest.raises(hw.InputError, match="no scatter"):
        hw.estimate(INPUTS / "all-identical.csv")


def test_censored_series_get_ratio_intervals_from_mle_alone():
    table = (
        hw.estimate(INPUTS / "surface-failures.csv", "all")
        .query("series == 'A'")
        .set_index("method")
    )
    assert table.drop("mle")["note"].str.contains("cannot take censored").all()
    row, censored = table.loc["mle"], [0, 0, 1, 0, 1, 0, 0, 1]
    assert "approximate" in row["note"]
    assert np.isnan(row["tolerance_bound_mpa"])
    assert row["scale_mpa"] == pytest.approx(67.679, abs=1e-3)
    floor = (
        log_likelihood(A, censored, row["shape"], row["scale_mpa"]) - stats.chi2.ppf(0.95, 1) / 2
    )

    def best(function, bounds):
        return -optimize.minimize_scalar(lambda v: -function(v), bounds=bounds).fun

    for end in ("lower", "upper"):
        m, k = row[f"shape_{end}"], row[f"scale_{end}_mpa"]
        assert best(lambda v, m=m: log_likelihood(A, censored, m, v), (50, 100)) == pytest.approx(
            floor
        )
        assert best(lambda v, k=k: log_likelihood(A, censored, v, k), (1, 30)) == pytest.approx(
            floor
        )


def test_all_methods_are_ranked_by_goodness_of_fit():
    table = hw.estimate("carbon-epoxy", "all")
    assert table["p_ad"].round(9).is_monotonic_decreasing
    assert table["rank"].tolist() == [1, 2, 3, 4, 4, 6, 7, 8]


@pytest.mark.parametrize(
    ("method", "shape"), [("mle", 10), ("lr", 10), ("wlr-bergman", 2), ("glue", 10), ("moments", 3)]
)
def test_intervals_cover_at_their_level(method, shape):
    levels, samples = np.array([0.95, 0.95, 0.95, 0.75, 0.95]), 1500
    covered = interval_coverage(method, 12, samples, shape).to_numpy()
    assert (abs(covered - levels) < 3.5 * np.sqrt(levels * (1 - levels) / samples)).all()


def test_the_bias_correction_matches_thomans_table():
    row = hw.estimate("glass-surface").query("specimens == 14").iloc[0]
    # Thoman, Bain and Antle's factor for 14 specimens.
    assert row["shape_unbiased"] / row["shape"] == pytest.approx(0.901, abs=0.004)


def test_large_samples_approach_the_asymptotic_interval():
    x = np.random.default_rng(0).weibull(10, 20_000)
    found = classical.intervals(x)
    assert np.log(found.shape_upper / found.shape_lower) == pytest.approx(
        2 * 1.96 * np.sqrt(6 / 20_000) / np.pi, rel=0.03
    )
    assert "approximate" in found.note


def test_goodness_of_fit_agrees_with_scipy():
    x = hw.read("carbon-epoxy").specimens["strength_mpa"].to_numpy()
    shape, scale = classical.weibull_fit(x)
    ks = stats.goodness_of_fit(
        stats.gumbel_l, np.log(x), statistic="ks", n_mc_samples=2000, random_state=1
    )
    assert classical.kolmogorov_smirnov(x).statistic == pytest.approx(ks.statistic, rel=1e-4)
    assert classical.kolmogorov_smirnov(x).p_value == pytest.approx(ks.pvalue, abs=0.04)
    ad = stats.goodness_of_fit(stats.gumbel_l, np.log(x), statistic="ad", n_mc_samples=9)
    assert classical.anderson_darling(x, shape, scale).statistic == pytest.approx(
        ad.statistic, rel=1e-4
    )
    for log, values in ((False, x), (True, np.log(x))):
        expected = stats.goodness_of_fit(stats.norm, values, random_state=1).pvalue
        assert classical.normal_fit(x, log=log).p_ad == pytest.approx(expected, abs=0.025)


def test_a_mixture_is_recovered():
    generator = np.random.default_rng(0)
    x = np.r_[40 * generator.weibull(6, 600), 80 * generator.weibull(12, 1400)]
    found = classical.mixed_weibull(x)
    assert found[:5] == pytest.approx((0.3, 6, 40, 12, 80), rel=0.1)
    assert found.aic_gain > 100


def test_no_component_collapses_onto_an_outlier_or_a_tie():
    base = stats.weibull_min.ppf((np.arange(20) + 0.5) / 20, 10, scale=60)
    for extra in ([5.0], [30.0] * 4):
        with pytest.raises(hw.InputError, match="collapses"):
            classical.mixed_weibull(np.r_[base, extra])


def test_equivalent_stress():
    assert classical.equivalent_stress(50, 2) == pytest.approx(50 * (25 / 17 / 60) ** (1 / 16))
    time, stress = [0, 10, 30, 31, 40], [0, 40, 40, -5, 55]
    damage = integrate.quad(lambda t: max(np.interp(t, time, stress), 0) ** 16, 0, 40, points=time)[
        0
    ]
    assert classical.equivalent_stress_of_history(time, stress) == pytest.approx(
        (damage / 60) ** (1 / 16)
    )


def test_common_shape_maximises_the_joint_likelihood():
    flags = [[0] * 8, [0, 1, 0, 0, 1, 0]]
    found = optimize.minimize(
        lambda v: (
            -log_likelihood(A, flags[0], v[0], v[1]) - log_likelihood(B, flags[1], v[0], v[2])
        ),
        [10, 60, 80],
    )
    shape, scales = classical.common_shape([A, B], flags)
    assert [shape, *scales] == pytest.approx(found.x, rel=1e-3)


def test_ranks_allow_for_censored_specimens():
    assert adjusted_ranks([True, False, True, True]) == pytest.approx([1, 7 / 3, 11 / 3])
