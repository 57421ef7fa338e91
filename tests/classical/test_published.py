import numpy as np
import pytest

import hierweibull as hw
from hierweibull import classical
from hierweibull.classical.glue import unbiasing_constant
from studies import published


def test_datsiou_and_overends_406_fits():
    fits = published.glass_fits()
    beyond = (fits["ours"] - fits["published"]).abs() > fits["figure"].map(published.TOLERANCES)
    assert len(fits) == 4 * 406
    assert (beyond == fits["misprint"]).all()
    assert fits["ours"][fits["misprint"]].tolist() == pytest.approx([0.701, 39.8, 32.75], rel=0.002)


def test_the_glue_constants():
    assert [unbiasing_constant(n) for n in (14, 24, 32)] == pytest.approx(
        [1.3686, 1.4975, 1.4665], abs=1e-4
    )
    assert unbiasing_constant(2) == pytest.approx(np.log(2))


def test_expected_lengths():
    table = published.expected_lengths((5, 10, 20))
    # The paper's weighted regression drifts from n = 8 on, so the next test checks ours otherwise.
    table = table[~table["interval"].str.startswith("WLS") | (table["n"] == 5)]
    assert table["ours"].tolist() == pytest.approx(table["published"].tolist(), rel=0.015)


def test_expected_length_of_the_weighted_regression_against_brute_force():
    p = (np.arange(20) + 0.5) / 20
    weight, y = 3.3 * p - 27.5 * (1 - (1 - p) ** 0.025), np.log(-np.log(1 - p))
    x = np.sort(np.log(np.random.default_rng(0).weibull(1, (300_000, 20))))
    x -= np.average(x, 1, weight)[:, None]
    ratio = (x * y) @ weight / (x**2 @ weight)
    lower, upper = np.quantile(ratio, [0.025, 0.975])
    ours = classical.expected_length(20, method="wlr-faucher-tyson")
    assert ours == pytest.approx(np.mean(ratio / lower - ratio / upper), rel=0.01)


def test_tails_of_the_shortest_interval():
    table = published.lower_tails((5, 10, 20))
    assert table["ours"].tolist() == pytest.approx(table["published"].tolist(), abs=0.004)


def test_carbon_epoxy_intervals():
    table = published.carbon_epoxy_intervals((10, 19))
    assert table["ours"].tolist() == pytest.approx(table["published"].tolist(), rel=0.03)


@pytest.mark.parametrize(
    ("method", "shape", "ends"),
    [
        ("mle", 18.862, (11.98, 25.17, 11.68, 24.80)),
        ("wlr-faucher-tyson", 17.580, (12.01, 26.13, 11.56, 25.53)),
        ("menon", 19.687, (11.90, 29.38, 11.18, 28.14)),
    ],
)
def test_carbon_epoxy_against_a_precise_simulation(method, shape, ends):
    rows = [
        hw.estimate("carbon-epoxy", method, interval=k).iloc[0]
        for k in ("equal-tailed", "shortest")
    ]
    assert rows[0]["shape"] == pytest.approx(shape, abs=0.001)
    assert [row[end] for row in rows for end in ("shape_lower", "shape_upper")] == pytest.approx(
        ends, rel=0.005
    )


def test_barbero():
    errors = published.barbero_errors((5, 10, 20, 60, 120))
    assert (errors["log-weibull"] < 2).all()
    exact = classical.intervals(hw.read("carbon-epoxy").specimens["strength_mpa"])[:2]
    assert classical.barbero_interval(18.862, 19) == pytest.approx(exact, rel=0.02)
    for form in ("weibull", "lognormal"):
        assert errors[form][120] < 2 < errors[form][5]
    with pytest.raises(hw.InputError, match="5 to 120"):
        classical.barbero_interval(10, 4)
