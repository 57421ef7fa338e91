"""Each kind of observation against a likelihood that is worked out from its definition."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import hierweibull as hw
from hierweibull.classical.observations import observations_of, series_rates
from hierweibull.physics.flaws import Flaws
from tests.support import INPUTS, loaded_table

TIME = INPUTS / "time"


def by_definition(row, n, weibull, prestress):
    """`weibull` is at 2 MPa/s. A density is the slope of the probability, found numerically."""

    def surviving(held_s, top):
        damage = (row.held_stress_mpa - prestress) ** n * held_s if held_s > 0 else 0.0
        if top > 0:
            rate = np.nan_to_num(row.stress_rate_mpa_s, nan=2.0)
            damage += integrate.quad(lambda t: (rate * t) ** n, 0, (top - prestress) / rate)[0]
        return weibull.sf((2 * (n + 1) * damage) ** (1 / (n + 1)))

    def slope(function, at):
        return (function(at * (1 - 1e-5)) - function(at * (1 + 1e-5))) / (2e-5 * at)

    held, proved = row.held_s, surviving(0, row.proof_mpa)
    if row.strength_to_mpa > 0:
        start = min(surviving(held, row.strength_from_mpa), proved)
        found = start - surviving(held, row.strength_to_mpa)
    elif row.censored:
        found = surviving(held, row.strength_mpa)
    elif row.strength_mpa > 0:
        found = slope(lambda top: surviving(held, top), row.strength_mpa)
    else:
        found = slope(lambda time: surviving(time, 0), held)
    return np.log(found / proved)


@pytest.mark.parametrize(
    ("n", "shape", "scale", "prestress"), [(16, 8, 72, 0), (27, 4, 55, 0), (12, 6, 58, 12)]
)
def test_every_kind_has_the_likelihood_of_its_definition(n, shape, scale, prestress):
    table = hw.read(loaded_table().assign(prestress_mpa=prestress))
    rates = series_rates(table)[table.series_index]
    flaws = Flaws.one(np.full(len(table), shape), np.log(scale * (rates / 2) ** (1 / (n + 1))))
    weibull = stats.weibull_min(shape, scale=scale)
    expected = [by_definition(row, n, weibull, prestress) for row in table.specimens.itertuples()]
    found = observations_of(table).log_likelihood(flaws, 1 / (n + 1))
    assert found == pytest.approx(expected, abs=1e-5)


def _limited(name):
    """The options that read it, and its log likelihood for a SciPy distribution."""
    rows = pd.read_csv(TIME / f"{name}.csv").to_numpy().T
    if name == "proof-tested":
        return {"proof": 2}, lambda own: (own.logpdf(rows[0]) - own.logsf(rows[1])).sum()
    if name == "minus-one-code":
        return {"weaker": 2}, lambda own: np.where(
            rows[1] < 0, own.logcdf(rows[0]), own.logpdf(rows[0])
        ).sum()
    return {}, lambda own: rows[2] @ np.log(own.cdf(rows[1]) - own.cdf(rows[0]))


@pytest.mark.parametrize("name", ["proof-tested", "minus-one-code", "strength-classes"])
def test_estimate_finds_the_maximum_that_scipy_finds(name):
    columns, likelihood = _limited(name)

    def negative(shape, scale):
        return -likelihood(stats.weibull_min(shape, scale=scale))

    best = optimize.minimize(lambda x: negative(*x), [5, 60], method="Nelder-Mead", tol=1e-9)
    table = hw.read(TIME / f"{name}.csv", columns=columns)
    row = hw.estimate(table).iloc[0]
    assert [row["shape"], row["scale_mpa"]] == pytest.approx(best.x, rel=1e-4)
    fifth = stats.weibull_min.ppf(0.05, best.x[0], scale=best.x[1])
    assert row["quantile_mpa"] == pytest.approx(fifth, rel=1e-4)
    at_end = optimize.minimize_scalar(lambda k: negative(row["shape_upper"], k), bounds=(40, 90))
    assert 2 * (at_end.fun - best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    assert "mle can" in hw.estimate(table, method="lr")["note"][0]


def test_two_classes_give_no_estimate():
    lower = np.repeat([40, 50], 9)
    row = hw.estimate(
        pd.DataFrame({"strength_from_mpa": lower, "strength_to_mpa": lower + 10})
    ).iloc[0]
    assert np.isnan(row["shape"])
    assert "too few classes" in row["note"]


@pytest.mark.parametrize(
    ("name", "kind"), [("ramp-and-hold", "hold tests"), ("strength-classes", "their limits")]
)
def test_a_method_for_plain_strengths_refuses_the_others_by_name(name, kind, edges_fit):
    table = hw.read(TIME / f"{name}.csv")
    for method in (hw.two_stage, edges_fit.accept):
        with pytest.raises(hw.InputError, match=kind):
            method(table)


def test_holds_get_no_classical_estimate():
    mixed = pd.read_csv(TIME / "ramp-and-hold.csv")
    with pytest.raises(hw.InputError, match="hold tests"):
        hw.estimate(mixed)
    rows = hw.estimate(mixed.assign(series=np.where(mixed["held_s"] > 0, "held", "ramped")))
    assert rows["shape"].notna().tolist() == [True, False]
    assert "hold tests" in rows["note"][1]
