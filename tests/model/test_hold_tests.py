"""Fits of hold tests, and of one batch at several rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.api.preparing import prepare
from studies import holds
from tests.support import INPUTS, NO_EFFECTS, draws_of, quick_fit

TIME = INPUTS / "time"
MIXED = pd.read_csv(TIME / "ramp-and-hold.csv")
LITERATURE = {"prior": "kinsella-2020"}


@pytest.fixture(scope="module")
def batch():
    return quick_fit(MIXED, **LITERATURE)


def by_grid(frame):
    """The means and sds of log n, log shape and log scale for one batch, with the usual priors."""
    log_n, log_m, log_k = grid = np.meshgrid(
        np.linspace(2, 3.8, 61), np.linspace(1.2, 3, 51), np.linspace(3.8, 4.7, 91), indexing="ij"
    )
    n, m = np.exp(log_n), np.exp(log_m)
    total = stats.norm.logpdf(log_n, np.log(16)) + stats.norm.logpdf(log_m, np.log(10))
    for row in frame.reindex(columns=MIXED.columns).fillna({"censored": 0}).itertuples():
        if row.held_s > 0:
            log_s = (np.log(2 * (n + 1) * row.held_s) + n * np.log(row.held_stress_mpa)) / (n + 1)
        else:
            log_s = np.log(row.strength_mpa) + np.log(2 / row.stress_rate_mpa_s) / (n + 1)
        z = m * (log_s - log_k)
        total += (1 - row.censored) * (log_m + z - np.log(n + 1) * (row.held_s > 0)) - np.exp(z)
    weight = np.exp(total - total.max())
    means = [np.average(own, weights=weight) for own in grid]
    squares = [np.average(own**2, weights=weight) for own in grid]
    return np.array(means), np.sqrt(squares - np.square(means))


@pytest.mark.parametrize("name", ["ramp-and-hold", "rig-export", "three-rates"])
def test_one_batch_has_the_posterior_of_a_grid(name):
    names = {"Stress (MPa)": "held_stress_mpa", "Time to failure (s)": "held_s"}
    frame = pd.read_csv(TIME / f"{name}.csv").rename(columns=names | {"Runout": "censored"})
    fit = quick_fit(frame, model="same-batch" if name == "three-rates" else "default")
    logs = [np.log(draws_of(fit, "n"))]
    logs += [draws_of(fit, f"log_{side}_edge")[:, 0] for side in ("shape", "scale")]
    means, sds = by_grid(frame)
    assert (np.abs(np.mean(logs, axis=1) - means) < 0.12 * sds).all()
    assert np.std(logs, axis=1) == pytest.approx(sds, rel=0.08)


def test_one_batch_holds_only_with_a_prior(batch):
    question = {"edge": "polished", "span_mm": 1000, "loads": ["3:50y"]}
    assert batch.verify(**question)["verdict"][0] == "holds"
    assert quick_fit(MIXED).verify(**question)["verdict"][0] == "unknown"


def test_the_doubt_about_one_batch_offers_a_model_that_ends_it():
    with pytest.warns(hw.DataWarning, match="same-batch"):
        apart = quick_fit(TIME / "three-rates.csv", **LITERATURE)
    whole = quick_fit(TIME / "three-rates.csv", model="same-batch", **LITERATURE)
    verdicts = [own.verify("polished", 1000, loads=["3:50y"]).verdict[0] for own in (apart, whole)]
    assert verdicts == ["unknown", "holds"]
    assert np.log(draws_of(whole, "n")).std() < 0.7 * np.log(draws_of(apart, "n")).std()


def test_hold_tests_pass_on_through_a_prior_and_a_saved_fit(batch, tmp_path):
    batch.save(tmp_path / "fit.nc")
    batch.save_prior(tmp_path / "prior.toml")
    again = hw.load(tmp_path / "fit.nc").data.specimens
    pd.testing.assert_frame_equal(again, batch.data.specimens, check_like=True)
    later = pd.read_csv(INPUTS.parent.parent / "examples" / "one-series.csv").assign(supplier="B")
    known = np.log(draws_of(batch, "n"))
    for earlier in ("fit.nc", "prior.toml"):
        fit = quick_fit(later, prior=tmp_path / earlier)
        log_n = np.log(draws_of(fit, "n"))
        assert [log_n.mean(), log_n.std()] == pytest.approx([known.mean(), known.std()], abs=0.015)
        row = fit.life("polished", 1000, stress_mpa=10).iloc[0]
        assert row["longest_test_s"] == MIXED["held_s"].max()
        assert "hold tests" in row["note"]


@pytest.mark.parametrize("is_first", [MIXED["held_s"].isna(), MIXED["held_s"].notna()])
def test_holds_and_ramps_are_one_batch_in_whichever_order_they_are_added(batch, is_first):
    first, later = (MIXED[rows].dropna(axis=1) for rows in (is_first, ~is_first))
    earlier = quick_fit(first, **LITERATURE)
    whole = quick_fit(later, prior=earlier)
    assert whole.data.series["series"].tolist() == ["B1"]
    assert draws_of(whole, "n").mean() == pytest.approx(draws_of(batch, "n").mean(), rel=0.01)
    for other in ({"series": "B2"}, {"span_mm": 300}):
        assert len(prepare(later.assign(**other), prior=earlier).table.series) == 2


def test_suppliers_with_one_series_of_each_edge_type_fail_no_check_for_that():
    layout = pd.concat(
        _layout(series=f"{edge} {name}", supplier=name, edge_type=edge, specimens=15)
        for name in "ABC"
        for edge in ("ground", "polished")
    ).assign(span_mm=100, stress_rate_mpa_s=2)
    fit = quick_fit(hw.simulate(1, layout=layout.reset_index(drop=True)), **LITERATURE)
    assert fit.checks.loc["prior_dominated", "passed"]


def test_the_same_holds_are_not_counted_twice(batch, tmp_path):
    batch.save_prior(tmp_path / "prior.toml")
    for earlier in (batch, tmp_path / "prior.toml"):
        with pytest.raises(hw.InputError):
            quick_fit(MIXED, prior=earlier)


@pytest.mark.parametrize("fault", ["", "scattered", "bent"])
def test_duration_law_fails_where_the_holds_break_it_and_touches_only_durations(fault):
    programme = holds.Programme(((2, 60),), ((600, 60), (3e4, 60), (1e6, 60)))
    truth, generator = holds.TRUTHS["n = 16, shape 8"], np.random.default_rng(0)
    table = holds.batch(truth, programme, np.zeros((2, 1)), fault, generator)
    fit = quick_fit(table, **LITERATURE)
    assert fit.checks.loc["duration_law", "passed"] == (not fault)
    assert "duration_law" not in fit.design_strength("polished")["failed_checks"][0]
    for row in (
        fit.design_strength("polished", duration="1y"),
        fit.life("polished", stress_mpa=15),
        fit.verify("polished", 100, loads=["3:1y"]),
    ):
        assert ("duration_law" in row["failed_checks"][0]) == bool(fault)


def test_a_label_of_their_own_mends_holds_of_another_batch():
    truth, generator = holds.TRUTHS["n = 16, shape 8"], np.random.default_rng(0)
    programme = holds.Programme(((2, 60),), ((60, 60), (1e6, 60)))
    table = holds.batch(truth, programme, np.zeros((2, 1)), "weaker", generator)
    apart = table.assign(series=np.where(table["held_s"] > 0, "held", "ramped"))
    passed = [quick_fit(own).checks.loc["duration_law", "passed"] for own in (table, apart)]
    assert passed == [False, True]


def test_batches_that_differ_do_not_break_the_law_but_holds_with_another_n_between_them_do():
    truth, generator = holds.TRUTHS["n = 16, shape 8"], np.random.default_rng(0)
    effects = generator.normal(0, 0.1, (16, 2, 1))

    def passed(*programmes, factor=1):
        table = pd.concat(
            holds.batch(truth, own, effects[i], "", generator).assign(series=f"b{i}")
            for i, own in enumerate(programmes * (16 // len(programmes)))
        )
        table = table.assign(held_stress_mpa=table["held_stress_mpa"] * factor)
        return quick_fit(table, draws=500).checks["passed"]

    assert passed(holds.Programme(((2, 8),), ((1e6, 8),))).all()
    apart = holds.Programme(((2, 10),), ()), holds.Programme((), ((60, 20), (3e5, 20)))
    assert passed(*apart).all()
    assert not passed(*apart, factor=0.6)["duration_law"]


def _layout(**columns):
    own = {"series": "a", "supplier": "s", "edge_type": "polished", "specimens": 4000}
    return pd.DataFrame([own | columns])


def test_simulated_holds_and_proofs_have_their_distributions():
    truth = {"rate_exponent": 1 / 17, "decimals": None} | NO_EFFECTS
    weibull = stats.weibull_min(8, scale=77)
    held = hw.simulate(
        1, layout=_layout(held_stress_mpa=38, held_s=1e5, stress_rate_mpa_s=2), **truth
    )
    damage = 38.0**16 * held["held_s"] + held["strength_mpa"].fillna(0) ** 17 / 34
    assert 0.2 < held["strength_mpa"].isna().mean() < 0.8
    assert stats.kstest((34 * damage) ** (1 / 17), weibull.cdf).pvalue > 0.001
    proved = hw.simulate(1, layout=_layout(proof_mpa=70), **truth)["strength_mpa"]
    assert stats.kstest(proved, lambda x: 1 - weibull.sf(x) / weibull.sf(70)).pvalue > 0.001


def test_cross_validation_predicts_the_holds_of_a_supplier_that_is_left_out():
    ramps = _layout(specimens=10, stress_rate_mpa_s=2)
    held = _layout(specimens=30, held_stress_mpa=38, held_s=1e6)
    layout = pd.concat(
        pd.concat([ramps, held]).assign(series=f"b{i}", supplier=f"s{i}") for i in range(5)
    )
    table = hw.simulate(1, layout=layout.reset_index(drop=True), **NO_EFFECTS)
    total = hw.cross_validate(table, seed=1, draws=300, progress=False).iloc[-1]
    assert total["specimens"] == 200
    assert total["below_lower"] <= total["expected"] <= total["below_upper"]
    assert np.isfinite(total["log_predictive_density"])
