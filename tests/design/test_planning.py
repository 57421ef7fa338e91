from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import optimize, stats

import hierweibull as hw
from hierweibull.api.simulation import Parameters
from hierweibull.design.inputs.members import member
from hierweibull.design.planning.forecast import Forecaster
from hierweibull.design.planning.programmes import Plan, Programme, programmes_for
from studies import decisions
from tests.support import A, draws_of, known_fit, quick_fit

TRUTH = Parameters()
FIGURES = ["expected_mpa", "lower_mpa", "upper_mpa"]


@pytest.fixture
def one_draw(monkeypatch):
    """A fit of one known draw makes no prior that tests could be weaker than."""
    monkeypatch.setattr("hierweibull.posterior.pooled._expectation", lambda *_: None)


@pytest.fixture(scope="module")
def literature():
    return hw.load("kinsella-2020")


@pytest.fixture(scope="module")
def example(literature):
    return literature.plan(
        "polished", 3000, specimens=30, series=[1, 3], test_span_mm=[100, 1000], target_mpa=35
    )


def by_quadrature(series, test_span, rates):
    """The 5-percentile of a polished 3 m edge after these tests, where all else is known."""
    log_shape = np.log(TRUTH.shape["polished"]) + np.linspace(-1.8, 1.8, 73)
    log_scale = np.log(TRUTH.scale_mpa["polished"]) + np.linspace(-0.9, 0.9, 181)
    shape, scale = np.exp(log_shape)[:, None], np.exp(log_scale)

    def of_a_series(values):
        on_shape = stats.norm.pdf(log_shape[:, None], log_shape, TRUTH.sd_series_shape)
        on_scale = stats.norm.pdf(log_scale[:, None], log_scale, TRUTH.sd_series_scale)
        return (on_shape / on_shape.sum(axis=0)).T @ values @ (on_scale / on_scale.sum(axis=0))

    weight = np.outer(
        stats.norm.pdf(log_shape, log_shape.mean(), TRUTH.sd_supplier_shape),
        stats.norm.pdf(log_scale, log_scale.mean(), TRUTH.sd_supplier_scale),
    )
    for strengths, rate in zip(series, rates, strict=True):
        tested = scale * (rate / 2) ** TRUTH.rate_exponent * (100 / test_span) ** (1 / shape)
        each = stats.weibull_min.logpdf(strengths[:, None, None], shape, scale=tested).sum(axis=0)
        weight = weight * of_a_series(np.exp(each - each.max()))

    def miss(stress):
        failed = stats.weibull_min.cdf(stress, shape, scale=scale * 30 ** (-1 / shape))
        return np.average(of_a_series(failed), weights=weight) - 0.05

    return optimize.brentq(miss, 1, 200)


@pytest.mark.parametrize(
    "programme",
    [Programme(30, 1, 100, (2,)), Programme(9, 3, 1000, (2,)), Programme(21, 2, 50, (0.2, 20))],
)
def test_each_outcome_is_analysed_as_by_the_exact_likelihood(true_fit, programme):
    fitted = true_fit.fitted_model
    forecast = Forecaster(fitted, member(fitted, "polished", span_mm=3000), 0).forecast(programme)
    assert sum(own.shape[1] for own in forecast.log_strengths) == programme.specimens
    rates = np.resize(programme.rates, programme.series)
    for outcome in (20, 110, 200, 290, 380):
        series = [np.exp(own[outcome]) for own in forecast.log_strengths]
        exact = by_quadrature(series, programme.span_mm, rates)
        assert forecast.strengths_mpa[outcome] == pytest.approx(exact, rel=0.015)


def test_outcomes_are_those_of_predicts_population(literature):
    fitted = literature.fitted_model
    forecaster = Forecaster(fitted, member(fitted, "ground", span_mm=3000), 0)
    tests = np.exp(forecaster.forecast(Programme(60, 3, 400, (20,))).log_strengths)
    for p in (0.05, 0.5):
        row = literature.design_strength("ground", 400, stress_rate_mpa_s=20, probability=p)
        assert (tests < row["design_strength_mpa"][0]).mean() == pytest.approx(p, rel=0.15)


@pytest.mark.parametrize("number", [2, 20, 37])
def test_it_foresees_a_real_fit_with_its_departure(number):
    planned, fitted = decisions.refitted(decisions.CASES[1], number)["pair"]
    assert planned == pytest.approx(fitted, rel=0.03)


@pytest.mark.parametrize("case", decisions.CASES[3:5], ids=["holds", "one batch"])
def test_it_foresees_the_mean_of_real_fits_that_learn_n(case):
    planned, fitted = np.mean([decisions.refitted(case, i)["pair"] for i in range(4, 40, 8)], 0)
    assert planned == pytest.approx(fitted, rel=0.02)


def test_the_default_hold_tests_get_a_forecast_that_leads_the_others(literature):
    plan = literature.plan("arrised", 2000, duration="50y")
    assert plan["expected_mpa"].idxmax() == plan["test_hold"].first_valid_index()


def test_one_batch_and_then_holds_teach_n_best(literature):
    plan = partial(literature.plan, "polished", 2000, duration="50y")
    rates = plan(specimens=45, series=3, test_rate_mpa_s="0.02+2+20", same_batch=True)
    holds = plan(specimens=20, series=1, test_hold="25x36:14d")
    today, log_n = holds["sd_log_n_today"][0], np.log(draws_of(literature, "n"))
    assert [today, holds["sd_log_n"][0]] == pytest.approx([log_n.std()] * 2, rel=0.03)
    sds = [today, *rates["sd_log_n"], holds["sd_log_n"][1]]
    assert (np.diff(sds) < -0.02).all()


def test_the_table(literature, example):
    today = literature.design_strength("polished", 3000)["design_strength_mpa"][0]
    assert (example["today_mpa"] == today).all()
    assert example[["series", "test_span_mm"]].to_numpy().tolist() == [
        *([1, 100], [3, 100], [1, 1000], [3, 1000])
    ]
    assert ((example["lower_mpa"] < today) & (today < example["expected_mpa"])).all()
    assert example["expected_mpa"].idxmax() == 3
    assert example["chance_of_lower"].between(0.1, 0.5).all()
    assert (example["chance_of_target"] < example["chance_if_endless"]).all()
    for words in ("they can lower", "even endless testing is unlikely", "tested spans"):
        assert words in example["note"][0]


@pytest.mark.usefixtures("one_draw")
def test_endless_testing_knows_the_suppliers_own_percentile(true_fit):
    """At p = 1 − 1/e and with no scatter but the suppliers' scales, that is their scale."""
    others = dict.fromkeys(("sd_series_shape", "sd_supplier_shape"), 0.0)
    fit, scale = known_fit(sd_series_scale=1e-4, **others), TRUTH.scale_mpa["ground"]
    asked = {"specimens": 6, "series": 1, "probability": 1 - 1 / np.e}
    for score in (-1, 0.5):
        target = scale * np.exp(score * TRUTH.sd_supplier_scale)
        row = fit.plan("ground", target_mpa=target, **asked).iloc[0]
        assert row["chance_if_endless"] == pytest.approx(stats.norm.sf(score), abs=0.01)
        assert ("even endless" in row["note"]) == (score > 0)


def test_a_seed_repeats_a_row_and_another_stays_within_its_error(literature, example):
    same, *others = (
        literature.plan("polished", 3000, specimens=30, series=1, seed=seed).iloc[0]
        for seed in range(3)
    )
    assert same[FIGURES].tolist() == example.loc[0, FIGURES].tolist()
    for other in others:
        assert 0 < abs(other["expected_mpa"] - same["expected_mpa"]) < 4 * same["mcse_mpa"] < 1


def test_several_rates_teach_n_unless_it_is_given(literature):
    asked = {"duration": "50y", "specimens": 40, "series": 2, "test_rate_mpa_s": [2, (0.02, 50)]}
    plan = literature.plan("ground", 100, n=[None, 16], **asked)
    spread = (plan["upper_mpa"] - plan["lower_mpa"]).to_numpy()
    assert plan["test_rate_mpa_s"].tolist() == ["2", "0.02+50"] * 2
    assert spread[1] > 1.3 * spread[0]
    assert spread[3] < 1.1 * spread[2]


@pytest.mark.usefixtures("one_draw")
def test_a_prestress_adds_to_what_the_tests_teach():
    fit = known_fit(hw.simulate().assign(prestress_mpa=0))
    plan = partial(fit.plan, "ground", 1000, specimens=12, series=1)
    plain, known = (plan(prestress_mpa=p).loc[0, FIGURES] for p in (0, 80))
    assert known.tolist() == pytest.approx((plain + 80).tolist())
    for more in ({"profile": "parabolic"}, {"prestress_sd_mpa": 12}):
        row = plan(prestress_mpa=80, **more).iloc[0]
        assert row["lower_mpa"] < row["today_mpa"] < row["expected_mpa"] < 1.03 * row["today_mpa"]


@pytest.mark.usefixtures("one_draw")
def test_collapsed_weights_give_no_number():
    fit = known_fit(sd_series_scale=0.001, sd_series_shape=0.001, sd_supplier_scale=0.5)
    plan = fit.plan("ground", specimens=[3, 1000], series=1)
    assert plan["expected_mpa"].notna().tolist() == [True, False]
    assert "too few simulated suppliers" in plan["note"][1]


def test_the_default_programmes_follow_the_question(true_fit):
    def usual(**asked):
        fitted = true_fit.fitted_model
        return programmes_for(fitted, member(fitted, "ground", **asked), Plan())

    assert {(one.span_mm, one.rates) for one in usual()} == {(100, (2,))}
    more = set(usual(span_mm=3000, duration="30d")) - set(usual())
    (held,) = (one for one in more if one.hold)
    assert more - {held} == {Programme(30, 3, 1000, (2,)), Programme(30, 3, 100, (0.2, 2, 20))}
    breaking = true_fit.failure_probability(held.hold.stress_mpa, "ground", duration="14d")
    assert 0.6 < breaking["failure_probability"][0] < 0.8


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"specimens": 4, "series": 2}, "at least 3 specimens"),
        ({"series": 1, "test_rate_mpa_s": "0.2+20"}, "need at least 2 series"),
        ({"test_rate_mpa_s": "0,2"}, "must be a positive number"),
        ({"specimens": 12.5}, "whole number"),
        ({"specimens": 10**6}, "to 2,000"),
        ({"test_span_mm": 0}, "positive number"),
        ({"target_mpa": -3}, "positive number"),
        ({"supplier": "nobody"}, "Unknown supplier"),
        ({"test_hold": "12x36:14d+12x42:14d"}, "holds at one stress"),
        ({"test_hold": "25x100:14d"}, "while the stress is being applied"),
    ],
)
def test_what_is_refused(true_fit, asked, words):
    with pytest.raises(hw.InputError, match=words):
        true_fit.plan("ground", **asked)


def test_a_fit_that_cannot_foresee_the_tests_is_refused():
    with pytest.raises(hw.InputError, match="no scatter between series"):
        quick_fit(pd.DataFrame({"strength_mpa": A})).plan()
    with pytest.raises(hw.InputError, match="has no n"):
        known_fit(hw.simulate().assign(stress_rate_mpa_s=2)).plan("ground", test_rate_mpa_s=20)


def test_the_plot_draws_the_tables_values(example):
    ax = hw.plots.gain_from_tests(example)
    drawn = {line.get_label(): line.get_ydata()[-1] for line in ax.lines}
    assert drawn["3 series, 1000 mm"] == example["verify_expected_mpa"][3]
    assert (drawn["Today, 26.8 MPa"], drawn["Target, 35 MPa"]) == (example["today_mpa"][0], 35)
    bars = sorted(own.get_segments()[0][:, 1].tolist() for own in ax.collections)
    assert bars == sorted(example[["verify_lower_mpa", "verify_upper_mpa"]].to_numpy().tolist())
    pyplot.close("all")


def test_the_command(cli, example, tmp_path):
    asked = ("plan", "kinsella-2020", "--edge", "polished", "--span", 3000, "--specimens", 30)
    table = cli(*asked, "--series", 1, "--format", "csv", "--plot", tmp_path / "gain.svg").csv()
    assert table.loc[0, FIGURES].tolist() == pytest.approx(example.loc[0, FIGURES].tolist())
    assert "Specimens in all" in (tmp_path / "gain.svg").read_text()
    shown = cli(*asked, "--series", 1, "--series", 2, "--test-rate", "0.2+20").out
    assert "today 26.8 MPa" in shown
    assert "2 rates need at least 2 series" in " ".join(shown.split())
    assert max(map(len, shown.splitlines())) <= 80


@pytest.mark.parametrize(
    ("case", "number", "takes_bound"), [(0, 0, True), (0, 20, False), (1, 10, True), (2, 30, True)]
)
def test_it_foresees_the_value_that_verify_uses(case, number, takes_bound):
    """One outcome's bound has a Monte Carlo error of 2% on either side, so both get more draws."""
    result = decisions.verified_after(case := decisions.VERIFIED[case], number, draws=6000)
    assert result["bound"] == [takes_bound] * 2
    foreseen, first = [result["pair"][0]], decisions._forecaster(case)
    for seed in (1, 2, 3) if takes_bound else ():
        other = Forecaster(first.fitted, first.member, seed)
        other._outcomes = first._outcomes
        foreseen.append(
            other.bounds_mpa(other.forecast(case.programme).at_bound)[result["outcome"]]
        )
    assert np.mean(foreseen) == pytest.approx(result["pair"][1], rel=0.04)
    assert (result["unbounded"] > 1.06 * result["pair"][1]) == takes_bound


def test_the_value_that_verify_uses_leads(cli, tmp_path):
    fit = quick_fit(hw.simulate().query("supplier in ['S14', 'S15', 'S16']"))
    fit.save(path := tmp_path / "few.nc")
    row = fit.plan("as-cut", 3000, specimens=30, series=3).iloc[0]
    bound = fit.design_strength("as-cut", 3000, confidence=0.95)["tolerance_bound_mpa"][0]
    assert (row["verify_today_mpa"], row["chance_of_bound"]) == (pytest.approx(bound), 1)
    shown = cli("plan", path, "--edge", "as-cut", "--span", 3000, "--specimens", 30, "--series", 3)
    assert f"today {bound:.3g} MPa" in shown.out
    places = [shown.out.index(f" {row[f'{own}expected_mpa']:#.3g}") for own in ("verify_", "")]
    assert places[0] < places[1]
