"""Loads that add up, and a prestress under a profile, against brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import hierweibull as hw
from tests.design import brute_force as brute
from tests.design.brute_force import SHAPES, YEAR
from tests.support import INPUTS, NO_EFFECTS, known_fit, quick_fit

SPAN, SERIES, X = 3000, 2**15, brute.midpoints(100)
# As from a finite-element program: off centre, with a step and with compression at a support.
POINTS = pd.DataFrame(
    {"position_mm": [0, 600, 1800, 1800, 3000], "stress_mpa": [0, 250, 200, 100, -100]}
)
SHAPES = SHAPES | {"file": lambda x: np.interp(SPAN * x, *POINTS.to_numpy().T).clip(0) / 250}
BEAM = [(3, 50 * YEAR, "parabolic"), (4, 30 * 86400, "parabolic"), (6, 5, "parabolic")]
MIXED = [(3, 50 * YEAR, "parabolic"), (4, 600, "file"), (6, 5, "triangular"), (1, 5, "uniform")]
# Beside a prestress of 90 MPa, the long load alone only just exceeds it.
HEAVY = [(10, 50 * YEAR, "parabolic"), (3, 5, "triangular")]


@pytest.fixture(scope="module")
def fits():
    own = INPUTS / "priors" / "toughened.csv"
    two_flaws = quick_fit(own, prior="kinsella-2020", model="two-flaws", draws=500)
    two_flaws.posterior.checks.clear()  # or a failed one would put the bound in the value's place
    return {"paper": hw.load("kinsella-2020"), "two flaws": two_flaws}


def asked(loads):
    return [(peak, seconds, POINTS if name == "file" else name) for peak, seconds, name in loads]


def risk(fit, loads, total, supplier=None, prestress_mpa=0.0, prestress_sd_mpa=0.0):
    stress, seconds = brute.stages_of([(*load[:2], SHAPES[load[2]]) for load in loads], X)
    stress *= total / sum(load[0] for load in loads)
    prestress = prestress_mpa + prestress_sd_mpa * brute.normals(SERIES)[4]
    simulated = brute.series(fit, "ground", SERIES, supplier)
    return brute.risks(simulated, SPAN, stress, seconds, prestress).mean()


@pytest.mark.parametrize(
    ("name", "loads", "question"),
    [
        ("paper", BEAM, {}),
        ("paper", MIXED, {}),
        ("paper", MIXED, {"prestress_mpa": 30}),
        ("paper", HEAVY, {"prestress_mpa": 90}),
        ("paper", HEAVY, {"prestress_mpa": 90, "prestress_sd_mpa": 9}),
        ("paper", [(5, 5, "triangular")], {"prestress_mpa": 40, "prestress_sd_mpa": 12}),
        ("two flaws", MIXED, {"supplier": "own", "prestress_mpa": 0}),
        ("two flaws", MIXED, {"supplier": "own", "prestress_mpa": 45, "prestress_sd_mpa": 5}),
    ],
)
def test_five_per_cent_fail_at_the_characteristic_value(fits, name, loads, question):
    fit = fits[name]
    row = fit.verify("ground", SPAN, loads=asked(loads), **question).iloc[0]
    value = row["characteristic_mpa"]
    assert row["stress_mpa"] == sum(load[0] for load in loads)
    assert risk(fit, loads, 0.99 * value, **question) < 0.05
    assert risk(fit, loads, 1.01 * value, **question) > 0.05
    grown = [(peak * value / row["stress_mpa"], *rest) for peak, *rest in asked(loads)]
    back = fit.verify("ground", SPAN, loads=grown, **question)["failure_probability"][0]
    assert back == pytest.approx(0.05, rel=0.002)


def test_the_shortest_loads_duration_would_not_do(fits):
    shortcut = fits["paper"].design_strength("ground", SPAN, profile="parabolic", duration=5)
    assert risk(fits["paper"], BEAM, 0.99 * shortcut["design_strength_mpa"][0]) > 0.1


def test_beta_gives_the_fractile_beside_the_factored_prestress(fits):
    row = fits["paper"].verify("ground", SPAN, loads=asked(HEAVY), prestress_mpa=60, beta=3.3)
    low, high = (
        risk(fits["paper"], HEAVY, share * row["resistance_mpa"][0], prestress_mpa=50)
        for share in (0.99, 1.01)
    )
    assert low < stats.norm.cdf(-0.8 * 3.3) < high


@pytest.fixture(scope="module")
def one_weibull():
    return known_fit(hw.simulate().assign(prestress_mpa=0.0), **NO_EFFECTS)


def exactly(fit, stress, seconds, prestress):
    """The factor on these stages at which 5% fail."""
    simulated = fit.fitted_model.draws["n"], [(np.array([8.0]), np.array([77.0]), 1.0)]

    def miss(factor):
        return brute.risks(simulated, SPAN, factor * stress, seconds, prestress)[0] - 0.05

    return optimize.brentq(miss, 1e-3, 300)


@pytest.mark.parametrize("seed", range(12))
def test_any_loads_on_one_weibull(one_weibull, seed):
    generator = np.random.default_rng(seed)
    loads = [
        (generator.uniform(0.1, 5), 10 ** generator.uniform(0, 9), generator.choice(list(SHAPES)))
        for _ in range(generator.integers(1, 6))
    ]
    prestress = generator.choice([0, 10, 40, 120])
    stages = brute.stages_of([(*one[:2], SHAPES[one[2]]) for one in loads], brute.midpoints(5000))
    row = one_weibull.verify("polished", SPAN, loads=asked(loads), prestress_mpa=prestress).iloc[0]
    expected = exactly(one_weibull, *stages, prestress) * row["stress_mpa"]
    assert row["characteristic_mpa"] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("prestress", [0, 40])
def test_a_history_adds_up_its_rows(one_weibull, prestress):
    generator = np.random.default_rng(0)
    stress, seconds = generator.normal(5, 4, 2000), generator.uniform(0.1, 100, 2000)
    record = pd.DataFrame({"stress_mpa": stress, "duration_s": seconds})
    question = {"profile": "parabolic", "prestress_mpa": prestress}
    row = one_weibull.verify("polished", SPAN, history=record, **question).iloc[0]
    stages = stress[:, None] * SHAPES["parabolic"](brute.midpoints(200))
    assert row["stress_mpa"] == stress.max()
    expected = exactly(one_weibull, stages, seconds, prestress) * stress.max()
    assert row["characteristic_mpa"] == pytest.approx(expected, rel=0.002)
    assert "opposite edge" in row["note"]


@pytest.mark.parametrize("profile", ["triangular", "parabolic"])
def test_a_ramp_on_a_prestressed_profile(one_weibull, profile):
    row = one_weibull.design_strength("polished", SPAN, profile=profile, prestress_mpa=90).iloc[0]
    moments = brute.midpoints(2000)
    stages = moments[:, None] * SHAPES[profile](brute.midpoints(400))
    strength = row["design_strength_mpa"]
    seconds = np.full(len(moments), strength / 2 / len(moments))
    assert strength == pytest.approx(exactly(one_weibull, stages, seconds, 90), rel=0.001)
    for bound in ("tolerance_bound_mpa", "percentile_bound_mpa"):
        assert row[bound] == pytest.approx(strength, rel=1e-4)


@pytest.mark.parametrize("sd", [None, 9])
def test_the_bounds_and_draws_of_a_prestressed_profile(fits, sd):
    fit, each, picked = fits["two flaws"], 2**9, slice(None, None, 40)
    question = {"supplier": "own", "prestress_mpa": 90, "prestress_sd_mpa": sd}
    question |= {"profile": "triangular", "duration": 5}
    draws = fit.quantile_draws("ground", SPAN, **question)["quantile_mpa"].to_numpy().ravel()
    row = fit.design_strength("ground", SPAN, confidence=0.95, **question).iloc[0]
    assert row["tolerance_bound_mpa"] == pytest.approx(np.quantile(draws, 0.05), rel=0.002)

    count = 2**20
    rows = (np.arange(len(draws))[picked, None] * count // len(draws) + 1 + np.arange(each)).ravel()
    n, flaws = brute.series(fit, "ground", count, "own")
    simulated = n[rows], [[np.broadcast_to(v, count)[rows] for v in flaw] for flaw in flaws]
    prestress = 90 + (sd or 0) * brute.normals(count)[4][rows]
    for share, side in ((0.995, -1), (1.005, 1)):
        # Each series is scaled to its draw's own fractile, so that one stress serves them all.
        own = np.repeat(share * draws[picked], each)
        scaled = (
            n[rows],
            [(m, scale / own ** (n[rows] / (n[rows] + 1)), w) for m, scale, w in simulated[1]],
        )
        found = brute.risks(
            scaled, SPAN, SHAPES["triangular"](X)[None], np.array([5.0]), prestress / own
        )
        assert side * (found.mean() - 0.05) > 0


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"profile": "triangular", "prestress_mpa": 90},
        {"profile": POINTS, "prestress_mpa": 90, "prestress_sd_mpa": 9, "n": 16},
    ],
)
def test_one_load_gives_predicts_answer(fits, question):
    fit = fits["paper"]
    predicted = fit.design_strength("ground", SPAN, duration="30d", stress_mpa=95, **question)
    for given in ({"loads": ["95:30d"]}, {"loads": [(90, "30d"), (5, "720h"), (0, "1y")]}):
        verified = fit.verify("ground", SPAN, **given, **question)
        assert verified["characteristic_mpa"][0] == predicted["design_strength_mpa"][0]
        assert verified["failure_probability"][0] == predicted["failure_probability"][0]


def test_data_of_constant_loads_add_up_too(glass_fit):
    both = glass_fit.verify("Sand Abraded", loads=["6:1h", "4:60s"], n=16)
    equal = 60 + 3540 * 0.6**16
    one = glass_fit.verify("Sand Abraded", loads=[(10, equal)], n=16)
    assert both["characteristic_mpa"][0] == pytest.approx(one["characteristic_mpa"][0], rel=1e-4)
    with pytest.raises(hw.InputError, match="do not determine n"):
        glass_fit.verify("Sand Abraded", loads=["6:60s", "4:5s"])
