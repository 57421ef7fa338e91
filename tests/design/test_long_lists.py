"""Members share their work, which must not show in their answers."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from benchmarks.lists import facade
from hierweibull.design.inputs import limits
from hierweibull.design.strength import solving
from hierweibull.design.strength.curve import Curve
from hierweibull.design.strength.equivalent import EquivalentLoad
from hierweibull.design.strength.interpolation import finer
from hierweibull.design.strength.profiles import profile_through
from hierweibull.design.strength.stages import Stages
from hierweibull.physics import weibull
from hierweibull.plumbing.progress import listening
from tests.design import brute_force
from tests.design.brute_force import SHAPES, YEAR
from tests.support import NO_EFFECTS, known_fit

TOUGHENED = {"prestress_mpa": 70, "prestress_sd_mpa": 7}
DURATIONS, PROFILES = [50 * YEAR, 30 * 86400, 5], ["parabolic", "parabolic", "triangular"]


def literature():
    """Opened afresh, so that it has kept nothing from other members."""
    return hw.load("kinsella-2020")


@pytest.mark.parametrize(("highest", "options"), [(3, {}), (45, TOUGHENED)])
def test_a_members_digits_are_its_own(highest, options):
    cases = facade(5, highest)
    whole = literature().verify(cases=cases, **options).set_index("member")
    assert whole["failure_probability"].min() < 5e-4 < whole["failure_probability"].max()
    turned = cases.sort_values("member", ascending=False, kind="stable")
    parts = [turned, *(own for _, own in cases.groupby("member"))]
    for part in (literature().verify(cases=own, **options).set_index("member") for own in parts):
        pd.testing.assert_frame_equal(part, whole.loc[part.index], check_exact=True)


def test_more_kinds_of_glass_than_are_kept():
    cases = pd.DataFrame({"edge_type": "ground", "n": np.tile(np.linspace(12, 20, 40), 2)})
    rows = literature().design_strength(cases=cases, duration="1y")["design_strength_mpa"]
    assert rows[:40].tolist() == rows[40:].tolist()
    assert rows[:40].is_monotonic_increasing


@pytest.mark.parametrize(("sd", "plies"), [(1, 1), (7, 1), (7, 3)])
def test_three_loads_on_toughened_glass_against_brute_force(edges_fit, sd, plies):
    peaks, x = np.array([30.0, 20, 25]), brute_force.midpoints(120)
    loads = list(zip(peaks, DURATIONS, PROFILES, strict=True))
    prestress = {"prestress_mpa": 70, "prestress_sd_mpa": sd}
    table = edges_fit.data.specimens.assign(prestress_mpa=0.0)
    fit = hw.from_draws(edges_fit.idata, table)
    found = fit.verify("ground", 2000, loads=loads, plies=plies, **prestress)["characteristic_mpa"][
        0
    ]
    stress, seconds = brute_force.stages_of([(p, t, SHAPES[name]) for p, t, name in loads], x)
    series = brute_force.series(edges_fit, "ground", 2**12)
    scores, weights = np.polynomial.hermite_e.hermegauss(12)

    def risk(total):
        own = stress * total / peaks.sum()
        each = [brute_force.risks(series, 2000, own, seconds, 70 + sd * z) for z in scores]
        return np.mean(1 - (1 - weights @ each / weights.sum()) ** plies)

    assert risk(0.997 * found) < 0.05 < risk(1.003 * found)


@pytest.mark.parametrize(("lasting", "sd"), [(60, 14), (62, 10), (65, 7), (75, 3)])
def test_a_long_load_that_only_a_low_prestress_lays_bare(lasting, sd):
    """The glass hardly scatters, so the risk has a second peak far down the prestress's tail."""
    table = hw.simulate().assign(prestress_mpa=0.0)
    fit = known_fit(table, shape=dict.fromkeys(table["edge_type"], 80), **NO_EFFECTS)
    asked = {"prestress_mpa": 70, "prestress_sd_mpa": sd, "n": 16}
    loads = [(lasting, 50 * YEAR), (100 - lasting, 5)]
    row = fit.verify("polished", 100, loads=loads, **asked).iloc[0]
    scores = np.linspace(-8, 8, 4001)

    def risk(total):
        net = np.maximum(total * np.array([[lasting / 100], [1]]) - 70 - sd * scores, 0)
        tested = (17 * 2 * np.array([50 * YEAR - 5, 5]) @ net**16) ** (1 / 17)
        return np.average(
            stats.weibull_min(80, scale=77).cdf(tested), weights=stats.norm.pdf(scores)
        )

    assert risk(0.997 * row["characteristic_mpa"]) < 0.05 < risk(1.003 * row["characteristic_mpa"])
    assert risk(99.7) < row["failure_probability"] < risk(100.3)


def test_an_absurd_duration_is_answered_with_its_caveat():
    row = literature().verify("polished", 3000, loads="3:1e300s").iloc[0]
    assert (row["verdict"], row["note"].has("extrapolated")) == ("fails", True)


@pytest.mark.parametrize("options", [TOUGHENED, {"proof": "15:30s:parabolic"}])
def test_no_mixture_waits_for_the_garbage_collector(monkeypatch, options):
    made, usual = [], solving.population_of

    def watched(*given):
        made.append(weakref.ref(own := usual(*given)))
        return own

    monkeypatch.setattr(solving, "population_of", watched)
    gc.disable()
    try:
        rows = literature().verify(cases=facade(2, 35), **options)
        assert len(made) >= len(rows)
        assert not any(own() for own in made)
    finally:
        gc.enable()


def test_single_precision_keeps_the_digits_of_a_small_probability():
    hazards = np.geomspace(1e-30, 1e15, 5000).astype(np.float32)
    assert weibull.probability_at(hazards).dtype == np.float32
    expected = -np.expm1(-hazards.astype(float))
    assert weibull.probability_at(hazards) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_finer_table_is_exact_for_a_cubic_and_for_no_more():
    coarse, fine = np.linspace(0, 2, 6), np.linspace(0, 2, 21)
    assert finer(6, 4) @ coarse**3 == pytest.approx(fine**3)
    assert finer(6, 4) @ coarse**4 != pytest.approx(fine**4)


def test_the_share_of_a_narrow_peak_on_a_plateau_against_a_plain_sum():
    position, stress = np.array([0, 0.45, 0.46, 0.5, 0.51, 1]), np.array([6, 6, 10, 10, 6, 6]) / 10
    load = EquivalentLoad.of(Stages(position, stress[None], np.ones(1)), 1.0, 16.0, is_ramp=False)
    q, along = (
        np.exp(np.arange(0, 4, 0.25)),
        np.interp(brute_force.midpoints(9999), position, stress),
    )
    expected = np.log((along ** q[:, None]).mean(axis=1))
    # This is the error in log strength.
    assert (load.log_share(load.places(q, 16.0)) - expected) / q == pytest.approx(0, abs=1e-3)


def test_a_curve_follows_a_distribution_between_its_points():
    logs = np.arange(-6, 4, 1.5)
    curve = Curve.of((x, stats.norm.cdf(x), stats.norm.pdf(x), 0.0) for x in logs)
    between = np.linspace(-6, 3, 50)
    assert curve.log_quantiles(stats.norm.cdf(between)) == pytest.approx(between, abs=0.02)


@pytest.mark.parametrize("probability", [1e-12, 1 - 1e-9])
def test_the_furthest_probabilities_are_their_own_inverse(edges_fit, probability):
    row = edges_fit.design_strength("ground", probability=probability).iloc[0]
    risk = edges_fit.failure_probability(row["design_strength_mpa"], "ground")
    assert risk["failure_probability"][0] == pytest.approx(probability, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    "asked",
    [
        ("predict", "--probability", "1e-300"),
        ("plan", "--probability", "9e-13"),
        ("life", "--stress", "20", "--probability", "1e-13"),
    ],
)
def test_a_probability_beyond_all_tests_is_refused(cli, asked):
    result = cli(asked[0], "kinsella-2020", *asked[1:])
    assert (result.code, "at least 1e-12" in result.err) == (2, True)


def test_no_allowed_beta_implies_such_a_probability():
    with pytest.raises(hw.InputError, match="reliability index"):
        literature().verify("ground", 1000, loads="1:1d", beta=7.1)
    row = literature().verify("ground", 1000, loads="1:1d", beta=7).iloc[0]
    assert row["reference_probability"] > 1e-12


ASKING = {
    "rows": lambda fit, many: fit.design_strength("ground", cases=pd.DataFrame({"span_mm": many})),
    "members": lambda fit, many: fit.design_strength("ground", many),
    "loads": lambda fit, many: fit.verify("ground", 900, loads=[(1, own) for own in many]),
    "programmes": lambda fit, many: fit.plan("ground", specimens=many, series=1),
    "series": lambda fit, many: fit.accept(edge="ground", specimens=many),
}


@pytest.mark.parametrize("what", limits.MOST)
def test_each_amount_has_a_limit_and_fewer_are_answered(monkeypatch, what):
    monkeypatch.setitem(limits.MOST, what, 1)
    with pytest.raises(hw.InputError, match=f"2 {what} are too many"):
        ASKING[what](literature(), [30, 40])
    assert len(ASKING[what](literature(), [30])) == 1


def test_each_stage_of_a_report_tells_how_far_it_has_got(tmp_path):
    heard = {}
    with listening(lambda label: heard.setdefault(label, []).append):
        literature().report(tmp_path / "sheets.html", cases=facade(11, 3))
    for label in (
        "Reading the members",
        "Verifying",
        "Working out the steps",
        "Writing the sheets",
    ):
        assert heard[label] == pytest.approx(np.arange(1, 12) / 11)
    page = (tmp_path / "sheets.html").read_text(encoding="utf-8")
    assert page.count("<h2>Steps</h2>") == 11
    assert "Calculation sheet 11 of 11: beam 10" in page


def test_a_profile_with_a_narrow_peak_is_tabulated_closely():
    position, stress = np.array([0, 0.01, 0.02, 3000]), np.array([0.2, 1, 0.8, 0.5])
    q = np.geomspace(0.5, 300, 200)
    # The closed form of the integral over each straight piece.
    pieces = np.diff(stress ** (q[:, None] + 1)) / np.diff(stress) * np.diff(position)
    exact = np.log(pieces.sum(axis=1) / (q + 1) / 3000)
    found = profile_through("peak", position, stress).log_share(q)
    assert np.abs((found - exact) / q).max() < 1e-4
