"""A delivery that names no supplier, scatters widely, or is low as a whole."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hierweibull.design.acceptance.deliveries import Delivered
from hierweibull.design.acceptance.patterns import low_together, sound_shapes
from hierweibull.design.inputs.members import member
from tests.design import brute_force as brute
from tests.support import INPUTS, draws_of, quick_fit

PAPER = "kinsella-2020"


def table(name):
    return pd.read_csv(INPUTS / "verdicts" / f"{name}.csv")


@pytest.fixture(scope="module")
def good():
    return quick_fit(table("good-supplier"), prior=PAPER)


@pytest.fixture(scope="module")
def orders(good):
    weak = table("weak-supplier")
    first = quick_fit(weak, prior=PAPER)
    return quick_fit(weak, prior=good), quick_fit(table("good-supplier"), prior=first)


def test_a_delivery_of_no_supplier_is_rejected_only_by_the_limits_of_all(orders):
    unnamed = table("delivery-unnamed")
    for fit in orders:
        row = fit.accept(unnamed).iloc[0]
        assert (row["verdict"], "whose delivery" in row["reason"]) == ("unknown", True)
        named = [fit.accept(unnamed, supplier=own)["verdict"][0] for own in "WG"]
        assert named == ["accepted", "rejected"]
        for factor, verdict in ((0.6, "rejected"), (1.4, "unknown")):
            other = unnamed.assign(strength_mpa=factor * unnamed["strength_mpa"])
            assert fit.accept(other)["verdict"][0] == verdict
        assert fit.accept(unnamed.assign(supplier="Z"))["verdict"][0] == "unknown"
        limits = fit.accept(edge="polished", specimens=6).iloc[0]
        assert (pd.isna(limits["supplier"]), "'G', 'W'" in limits["note"]) == (True, True)


def test_a_series_that_scatters_is_unknown_within_the_printed_limits(good):
    wide = table("delivery-scattered")
    row = good.accept(wide).iloc[0]
    shape = stats.weibull_min.fit(wide["strength_mpa"], floc=0)[0]
    assert (row["verdict"], f"shape is {shape:.2g}," in row["reason"]) == ("unknown", True)
    printed = good.accept(edge="polished", span_mm=100, specimens=20).iloc[0]
    assert row["minimum_limit_mpa"] == printed["minimum_limit_mpa"]
    usual = wide.assign(strength_mpa=np.sqrt(80 * wide["strength_mpa"]))
    assert good.accept(usual)["verdict"][0] == "accepted"


def test_series_that_are_low_together_are_unknown(good):
    low = table("delivery-all-low")
    assert good.accept(low)["reason"].str.contains("6 series are low together").all()
    assert set(good.accept(low[::-1])["verdict"]) == {"unknown"}
    assert good.accept(low[:6])["verdict"][0] == "accepted"
    usual = low.assign(strength_mpa=low["strength_mpa"] / 0.82)
    assert set(good.accept(usual)["verdict"]) == {"accepted"}
    usual.loc[:5, "strength_mpa"] /= 3
    assert good.accept(usual)["verdict"].tolist() == ["rejected", *["accepted"] * 5]


@pytest.mark.parametrize(("specimens", "supplier"), [(4, "G"), (20, None)])
def test_two_per_cent_of_sound_series_scatter_too_much(good, specimens, supplier):
    piece = member(good.fitted_model, "polished", supplier=supplier)
    lowest = sound_shapes(good.fitted_model, piece, specimens)[0]
    shape = brute.series(good, "polished", 2**16, supplier)[1][0][0]
    logs = np.log(stats.weibull_min.rvs(shape, size=(specimens, len(shape)), random_state=1))
    # The likelihood falls at this shape exactly if its maximum lies below.
    weight = np.exp(lowest * logs)
    slope = 1 / lowest + logs.mean(axis=0) - (weight * logs).sum(axis=0) / weight.sum(axis=0)
    assert (slope < 0).mean() == pytest.approx(0.02, abs=0.003)


@pytest.mark.parametrize("supplier", ["G", None])
def test_two_per_cent_of_sound_deliveries_are_low_together(good, supplier):
    """By bisection for the common mean at which four series are found, and then by counting."""
    piece = member(good.fitted_model, "polished", supplier=supplier)

    def is_found(mean):
        rows = ({"series": name, "specimens": 6, "mean_mpa": mean} for name in "abcd")
        each = [Delivered(row, [piece], pd.DataFrame(), False, []) for row in rows]
        return any(low_together(good.fitted_model, each))

    low, high = 30.0, 90.0
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (middle, high) if is_found(middle) else (low, middle)
    generator, logs = np.random.default_rng(0), {}
    for side in ("shape", "scale"):
        own = {n: np.repeat(draws_of(good, f"sd_{n}_{side}"), 10) for n in ("supplier", "series")}
        tested = np.repeat(draws_of(good, f"supplier_{side}")[:, 0], 10)
        effect = tested if supplier else generator.normal(0, own["supplier"])
        typical = np.repeat(draws_of(good, f"log_{side}_edge")[:, 3], 10) + effect
        logs[side] = generator.normal(typical, own["series"], (4, len(typical)))
    hazards = generator.standard_exponential((6, *logs["shape"].shape))
    means = (np.exp(logs["scale"]) * hazards ** np.exp(-logs["shape"])).mean(axis=0)
    centre, sd = np.median(np.log(means)), np.log(means).std()
    clipped = np.log(means).clip(centre - 2 * sd, centre + 2 * sd).mean(axis=0)
    assert (clipped < np.log(low)).mean() == pytest.approx(0.02, abs=0.004)
