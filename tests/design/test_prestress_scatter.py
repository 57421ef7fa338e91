"""A prestress that is normal between pieces, against brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import hierweibull as hw
from tests.support import INPUTS, NO_EFFECTS, draws_of, known_fit, quick_fit

STRENGTH, YEARS_50 = "design_strength_mpa", 50 * 365.25 * 86400
LONG = {
    "edge": "ground",
    "span_mm": 3000,
    "duration": "50y",
    "supplier": "own",
    "prestress_mpa": 90,
}


@pytest.fixture(scope="module")
def fit():
    return quick_fit(INPUTS / "priors" / "toughened.csv", prior="kinsella-2020", draws=500)


def pieces(fit, generator, series, each=1):
    """Strengths above the prestress under `LONG`, by draw, series and piece."""

    def drawn(side):
        typical = draws_of(fit, f"log_{side}_edge")[:, 2] + draws_of(fit, f"supplier_{side}")[:, 0]
        sd = draws_of(fit, f"sd_series_{side}")[:, None, None]
        return np.exp(typical[:, None, None] + sd * generator.standard_normal((2000, series, 1)))

    n, hazard = draws_of(fit, "n")[:, None, None], generator.exponential(size=(2000, series, each))
    tested = drawn("scale") * (hazard / 30) ** (1 / drawn("shape"))
    return (tested ** (n + 1) / ((n + 1) * 2 * YEARS_50)) ** (1 / n)


@pytest.mark.parametrize("sd", [1e-6, 0.5, 5, 40])
@pytest.mark.parametrize("probability", [1e-6, 0.05, 0.9])
def test_one_weibull_plus_a_normal_equals_quadrature(sd, probability):
    table = hw.simulate().assign(prestress_mpa=0.0)
    question = {"prestress_mpa": 200, "prestress_sd_mpa": sd, "probability": probability}
    row = known_fit(table, **NO_EFFECTS).design_strength("polished", **question).iloc[0]

    def failing(stress):
        above = stats.weibull_min(8, scale=77)
        return integrate.trapezoid(
            stats.norm.pdf(z := np.linspace(-9, 9, 2001)) * above.cdf(stress - 200 - sd * z), z
        )

    for column in (STRENGTH, "tolerance_bound_mpa", "percentile_bound_mpa"):
        assert failing(0.999 * row[column]) < probability < failing(1.001 * row[column])
    assert failing(row["median_mpa"]) == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize("sd", [1, 9])
def test_every_answer_takes_it_in(fit, sd):
    generator = np.random.default_rng(0)
    total = pieces(fit, generator, 2000)[..., 0] + generator.normal(90, sd, (2000, 2000))
    row = fit.design_strength(**LONG, prestress_sd_mpa=sd, confidence=0.9).iloc[0]
    expected = np.quantile(total, [0.05, 0.5])
    assert [row[STRENGTH], row["median_mpa"]] == pytest.approx(expected, rel=0.001)
    by_draw = np.quantile(total, 0.05, axis=1)
    assert row["tolerance_bound_mpa"] == pytest.approx(np.quantile(by_draw, 0.1), rel=0.003)
    ours = fit.quantile_draws(**LONG, prestress_sd_mpa=sd)["quantile_mpa"].to_numpy().ravel()
    assert np.abs(ours / by_draw - 1).mean() < 0.006
    series = pieces(fit, generator, 1, 2000)[:, 0] + generator.normal(90, sd, (2000, 2000))
    own = np.quantile(series, 0.05, axis=1)
    assert row["percentile_bound_mpa"] == pytest.approx(np.quantile(own, 0.1), rel=0.003)

    stresses = [row[STRENGTH], np.quantile(total, 3e-4)]
    back = fit.failure_probability(stresses, **LONG, prestress_sd_mpa=sd)["failure_probability"]
    assert back[0] == pytest.approx(0.05, rel=1e-4)
    assert back[1] == pytest.approx(3e-4, rel=0.1)


def test_without_it_an_answer_that_is_mostly_prestress_asks_for_a_fractile(fit):
    def says_so(**question):
        return "lower fractile" in fit.design_strength(**LONG | question)["note"][0]

    assert says_so()
    assert not says_so(prestress_sd_mpa=9)
    assert not says_so(prestress_mpa=10, duration=None, span_mm=100)


def test_people_see_the_prestress_that_they_tested(fit, cli, tmp_path):
    fit.save(path := tmp_path / "fit.nc")
    expected = fit.design_strength("ground", supplier="own", prestress_mpa=90)[STRENGTH][0]
    assert f" {expected:.1f} " in cli("predict", path).out
    assert "--prestress MPA" in cli("predict", path, "--format", "csv").err


def test_the_flag_the_column_and_the_report(fit, cli, write, tmp_path):
    fit.save(path := tmp_path / "fit.nc")
    expected = fit.design_strength("ground", prestress_mpa=90, prestress_sd_mpa=[9, 0, 4])[STRENGTH]
    cases = write(
        "edge_type,prestress_mpa,prestress_sd_mpa\nground,90,9\nground,90,0\nground,90,\n"
    )
    found = cli("predict", path, "--cases", cases, "--prestress-sd", 4, "--format", "csv").csv()
    assert found[STRENGTH].tolist() == pytest.approx(expected.tolist())
    assert found["prestress_sd_mpa"].tolist() == [9, 0, 4]
    options = ("--prestress", 90, "--prestress-sd", 9)
    assert cli("report", path, "-o", tmp_path / "page.html", *options).code == 0
    assert f">{expected[0]:.1f}<" in (tmp_path / "page.html").read_text(encoding="utf-8")
    axes = hw.plots.span_curves(fit, "ground", prestress_mpa=90, prestress_sd_mpa=9)
    span, strength = axes.lines[0].get_xydata()[3]
    asked = fit.design_strength("ground", span, prestress_mpa=90, prestress_sd_mpa=9)
    assert strength == pytest.approx(asked[STRENGTH][0])


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"prestress_mpa": 0, "prestress_sd_mpa": 5}, "no prestress"),
        ({"prestress_mpa": 9, "prestress_sd_mpa": 90}, "at most half"),
        ({"prestress_mpa": 90, "prestress_sd_mpa": -9}, "at least 0"),
        ({"cases": pd.DataFrame({"prestress_mpa": [90], "Prestress SD": [9]})}, "prestress_sd_mpa"),
    ],
)
def test_what_cannot_be_meant_is_refused(fit, question, message):
    with pytest.raises(hw.InputError, match=message):
        fit.design_strength("ground", **question)
