"""A line that drifts fails a check, and a slope in time answers for today's glass."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, quick_fit

DRIFT = INPUTS / "process" / "drift.csv"
# The 5-percentile of the last month's glass, from which that table was drawn.
TRUTH_MPA = 42.8
LOADS = {"loads": [(10, "10min")], "n": 16}


def line(log_scale=0.0, log_shape=0.0, supplier="A", seed=0, months=24, size=12):
    generator, rows = np.random.default_rng(seed), []
    for i, day in enumerate(pd.date_range("2024-01-15", periods=months, freq="30D")):
        scale, shape = (np.broadcast_to(own, months)[i] for own in (log_scale, log_shape))
        scale = 70 * np.exp(scale + 0.02 * generator.normal())
        strengths = (scale * generator.weibull(10 * np.exp(shape), size)).round(1)
        about = {"series": f"{supplier}{i}", "supplier": supplier, "date": f"{day:%Y-%m-%d}"}
        rows.append(pd.DataFrame({"strength_mpa": strengths, **about}))
    return pd.concat(rows, ignore_index=True).assign(span_mm=200, stress_rate_mpa_s=2)


def drift_of(fit):
    return fit.checks.loc["drift"]


@pytest.fixture(scope="module")
def plain():
    return quick_fit(DRIFT)


@pytest.fixture(scope="module")
def sloped():
    return quick_fit(DRIFT, effects="date")


def test_the_check_fails_unasked_and_no_member_holds(plain):
    assert 'effects=["date"]' in drift_of(plain)["message"]
    assert plain.verify("ground", 1000, confidence=0.95, **LOADS)["verdict"][0] == "unknown"


def test_its_remedy_gives_todays_strength(plain, sloped):
    before, after = (fit.design_strength(span_mm=200).iloc[0] for fit in (plain, sloped))
    assert sloped.checks["passed"].all()
    assert (after["date"], after["note"].has("assumed")) == ("2025-12-15", True)
    assert after["design_strength_mpa"] == pytest.approx(TRUTH_MPA, rel=0.04)
    assert before["design_strength_mpa"] > 1.1 * TRUTH_MPA


def test_the_slope_is_that_of_a_regression_on_the_series_means(sloped):
    series = sloped.data.series
    years = pd.to_datetime(series["date"]).map(pd.Timestamp.toordinal) / 365.25
    slope = np.polyfit(years, np.log(series["mean_mpa"]), 1)[0]
    row = sloped.summary().set_index("quantity").loc["date_scale"]
    assert abs(row["median"] - slope) < row["sd"]


def test_a_date_in_any_spelling_and_a_later_one_is_extrapolated(sloped):
    dates = ["2024-01-15", "15.01.2024", pd.Timestamp("2024-01-15"), "2026-06-01"]
    rows = sloped.design_strength(span_mm=200, at={"date": dates})
    assert rows["design_strength_mpa"][:3].nunique() == 1
    assert ["tested dates" in note for note in rows["note"]] == [False] * 3 + [True]
    with pytest.raises(hw.InputError, match="no clear date"):
        sloped.design_strength(at={"date": "03/04/2025"})


def test_verify_takes_the_weaker_of_the_first_and_the_latest_date(sloped):
    assert sloped.verify("ground", 1000, **LOADS)["date"][0] == "2025-12-15"
    rising = quick_fit(tests := line(np.linspace(0, 0.2, 24)), effects="date")
    first, *_, last = tests["date"]
    assert rising.verify(span_mm=1000, **LOADS)["date"][0] == first
    assert rising.design_strength()["date"][0] == last
    assert rising.verify(span_mm=1000, at={"date": "2040-01-01"}, **LOADS)["date"][0] == last


def test_a_deliverys_limits_do_not_follow_the_drift(sloped):
    delivery = (
        pd.read_csv(DRIFT)
        .query("series == 'M24'")
        .assign(strength_mpa=lambda d: d["strength_mpa"] + 0.37)
    )
    rows = [
        sloped.accept(own)
        for own in (delivery.assign(date="2030-01-01"), delivery.drop(columns="date"))
    ]
    assert rows[0]["mean_limit_mpa"][0] == rows[1]["mean_limit_mpa"][0]


def test_a_saved_fit_takes_the_remedy_also_as_a_prior(plain, sloped, tmp_path):
    plain.save(path := tmp_path / "fit.nc")
    assert quick_fit(path, effects="date").design_strength().equals(sloped.design_strength())
    tests = pd.read_csv(DRIFT)
    quick_fit(tests[:-10]).save(path)
    added = quick_fit(tests[-10:].rename(columns={"date": "Datum"}), prior=path, effects="Datum")
    added.save(path)
    found, expected = (
        fit.design_strength()["design_strength_mpa"][0] for fit in (hw.load(path), sloped)
    )
    assert found == pytest.approx(expected, rel=0.01)


def test_an_unclear_date_is_doubted_once_it_stands_among_others():
    tests = line(months=3).assign(date=np.repeat(["2024-02-20", "2024-03-20", "03/04/2024"], 12))
    first = quick_fit(tests[:24])
    assert [doubt.name for doubt in quick_fit(tests[24:], prior=first).data.doubts] == [
        "date_order_joined"
    ]
    assert not quick_fit(tests[24:], prior=first, date_order="month-first").data.doubts


def test_a_steady_line_passes_and_one_without_dates_has_no_such_check():
    assert drift_of(quick_fit(line()))[["passed", "ran"]].all()
    assert "drift" not in quick_fit(line(months=3).drop(columns="date")).checks.index


def test_growing_scatter_is_mostly_found():
    tables = (line(0, np.linspace(0.4, -0.5, 24), seed=seed) for seed in range(5))
    found = ["series has grown" in drift_of(quick_fit(own))["message"] for own in tables]
    assert sum(found) >= 3


def test_one_suppliers_drift_touches_it_and_a_new_one_and_no_bound_meets_it():
    changes = {"A": np.linspace(0.1, -0.1, 24), "B": 0, "C": np.linspace(-0.1, 0.1, 24)}
    fit = quick_fit(pd.concat(line(own, 0, name, ord(name)) for name, own in changes.items()))
    assert "the series of 'A' have become" in drift_of(fit)["message"]
    rows = fit.design_strength(supplier=["A", None, "B"])
    assert rows["failed_checks"].str.contains("drift").tolist() == [True, True, False]
    assert fit.verify(span_mm=1000, supplier="A", **LOADS)["verdict"][0] == "unknown"


def test_a_late_drop_is_not_hidden_by_a_straight_slope():
    fit = quick_fit(line(np.r_[np.zeros(18), np.full(6, -0.2)]), effects="date")
    assert "not steady" in drift_of(fit)["message"]


def test_a_log_with_no_series_is_checked_too():
    log = line(np.linspace(0.1, -0.1, 24)).drop(columns="series")
    assert "later specimens are weaker" in drift_of(quick_fit(log))["message"]
    assert drift_of(quick_fit(log, effects="date"))["passed"]
    assert drift_of(quick_fit(line().drop(columns="series")))["passed"]


def test_the_band_holds_sound_series_and_not_a_weak_one():
    fit = quick_fit(line(np.r_[np.zeros(59), -0.2], months=60))
    ax = hw.plots.series_in_time(fit)
    outside = {own.get_label(): own for own in ax.lines}["Outside the band"].get_xdata()
    assert str(outside[-1]) == fit.data.series["date"].max()
    assert len(outside) < 8


def test_the_other_methods_take_a_slope_in_time(sloped, tmp_path):
    sloped.report(tmp_path / "report.html")
    assert "by its date" in (tmp_path / "report.html").read_text("utf-8")
    assert sloped.plan(span_mm=1000, specimens=20, series=2)["expected_mpa"].notna().all()


def test_the_page_shows_the_series_in_time_and_has_a_button_for_the_remedy(tab):
    tab.fitted(DRIFT, prior="none")
    assert "Failed: Steadiness over time" in tab.text()
    assert "The series in time" in tab.text()
    assert "No check has failed" in tab.press("a slope in time").text()
    assert "2025-12-15, the latest tested date" in tab.step("ask").enter(span_mm="200").text()
    assert "--effect date" in tab.step("take").html
    assert "Failed: Steadiness over time" in tab.step("fit").press("Undo the slope").text()


def test_the_order_that_is_given_last_settles_the_earlier_tables(tmp_path):
    tests, fit = line(months=3), None
    for part, date in enumerate(["01/08/2024", "02/05/2024", "03/04/2024"]):
        own = tests[12 * part :][:12].assign(date=date)
        before, fit = fit, quick_fit(own, prior=fit, draws=100)
    assert 'date_order="month-first"' in fit.data.doubts[0]
    fit.save(tmp_path / "fit.nc")
    for data, prior in ((own, before), (tmp_path / "fit.nc", None)):
        table = quick_fit(
            data, prior=prior, date_order="month-first", effects="date", draws=100
        ).data
        assert (table.series["date"].tolist(), table.doubts) == (
            ["2024-01-08", "2024-02-05", "2024-03-04"],
            [],
        )


def test_tests_with_no_date_do_not_hide_a_drift():
    tests = line(np.linspace(0, -0.4, 24))
    tests.loc[144:, "date"] = ""
    assert not drift_of(quick_fit(tests))["passed"]
    assert (
        "12 series with no date"
        in drift_of(quick_fit(line().assign(date=tests["date"])))["message"]
    )
