import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import hierweibull as hw
from hierweibull.api.held_out.clustered import clustered_interval
from hierweibull.api.held_out.folds import count_below
from hierweibull.api.preparing import prepare
from hierweibull.model.inputs import Inputs
from hierweibull.posterior.new_data import log_predictive_density
from studies.worlds import balanced_layout
from tests.support import INPUTS, NO_EFFECTS, known_fit

QUICK = {"draws": 250, "progress": False}
GROUP = pd.DataFrame(
    {
        "series": list("aaabbbc"),
        "edge_type": ["ground"] * 3 + ["polished"] * 4,
        "span_mm": [200] * 3 + [100] * 4,
        "stress_rate_mpa_s": [2] * 3 + [20] * 4,
        "strength_mpa": [55, 63, 66, 70, 81, 88, 85],
        "censored": [0, 0, 1, 0, 0, 0, 1],
    }
)


@pytest.mark.parametrize("supplier", ["new", "S11"])
def test_a_groups_joint_density_against_brute_force(supplier):
    fit = known_fit(
        model="correlated", correlation_supplier=0.5, correlation_series={"ground": -0.5}
    )
    fitted, generator = fit.posterior.inputs, np.random.default_rng(0)
    table = hw.read(GROUP.assign(supplier=supplier))
    group = Inputs(table, fitted.model.for_rows(table.series))
    draws = {name: np.repeat(value, 200, axis=0) for name, value in fit.fitted_model.draws.items()}
    found, error = log_predictive_density(group, fitted.model, draws, seed=1)

    def pair(shape_sd, scale_sd, rho):
        first, second = generator.standard_normal((2, 500_000))
        return shape_sd * first, scale_sd * (rho * first + np.sqrt(1 - rho**2) * second)

    (c, b), total = pair(0.26, 0.104, 0.5) if supplier == "new" else (-0.2, 0.1), 0
    for _, rows in GROUP.groupby("series"):
        shape, scale, rho = {"ground": (10.2, 73, -0.5), "polished": (8, 77, 0)}[
            rows["edge_type"].iloc[0]
        ]
        eta, epsilon = pair(0.14, 0.094, rho)
        m = shape * np.exp(c + eta)
        for row in rows.itertuples():
            k = (
                scale
                * np.exp(b + epsilon)
                * (row.stress_rate_mpa_s / 2) ** 0.0612
                * (100 / row.span_mm) ** (1 / m)
            )
            density = stats.weibull_min.logsf if row.censored else stats.weibull_min.logpdf
            total = total + density(row.strength_mpa, m, scale=k)
    assert found == pytest.approx(special.logsumexp(total) - np.log(500_000), abs=0.04)
    assert error < 0.02


def test_a_censored_specimen_counts_as_its_chance_to_fail_below():
    fit = known_fit(**NO_EFFECTS)
    rows = {
        "strength": [40, 45, 70, 70],
        "censored": [0, 1, 1, 0],
        "edge": "polished",
        "span": 100,
        "rate": 2,
    }
    below, undecided, _ = count_below(
        fit.fitted_model, prepare(hw.read(pd.DataFrame(rows)), "default"), 0.05
    )
    assert below == pytest.approx(2 - 0.95 / stats.weibull_min.sf(45, 8, scale=77))
    assert undecided == 1


def test_the_interval_covers_when_groups_fail_together():
    generator, sizes = np.random.default_rng(0), np.full(30, 20)
    hits = generator.binomial(20, generator.beta(0.5, 9.5, (1000, 30)))
    ends = np.array([clustered_interval(row, sizes) for row in hits])
    assert ((ends[:, 0] < 0.05) & (ends[:, 1] > 0.05)).mean() > 0.92
    exact = stats.binomtest(30, 600).proportion_ci()
    assert clustered_interval(np.ones(30), sizes) == pytest.approx(exact, rel=0.03)


def test_a_weak_supplier_shows_up_when_it_is_held_out():
    table = hw.simulate(1, layout=balanced_layout(6, 6))
    table.loc[table["supplier"] == "S2", "strength_mpa"] *= 0.4
    table.loc[table["series"] == "S0-ground", "edge_type"] = "bevelled"
    result = hw.cross_validate(table, **QUICK).set_index("group")
    assert result.loc["S2", "below_design_strength"] >= 20
    assert result.loc["total", ["specimens", "not_predicted"]].tolist() == [138, 6]
    assert result.loc["total", "expected"] == pytest.approx(0.05 * 138)
    assert "'bevelled'" in result.loc["S0", "note"]


def test_the_true_model_beats_the_baselines():
    table = hw.simulate(
        1, layout=balanced_layout(8, 12), sd_supplier_scale=0.25, sd_supplier_shape=0.5
    )
    ranking = hw.compare(table, ["no-supplier", "default", "common-shape"], **QUICK)
    assert ranking["model"][0] == "default"
    assert ranking["difference"][0] == 0
    assert (ranking["difference"][1:] < -ranking["se_difference"][1:]).all()


def test_too_few_groups_are_refused():
    with pytest.raises(hw.InputError, match="at least 3"):
        hw.cross_validate(INPUTS / "clean.csv")
    with pytest.raises(hw.InputError, match='by="series"'):
        hw.cross_validate("glass-surface", by="supplier")


def test_it_draws_no_seed_that_it_could_not_report():
    with pytest.raises(hw.InputError, match="seed"):
        hw.cross_validate("glass-surface", seed=None)
