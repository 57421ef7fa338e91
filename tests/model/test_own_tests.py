"""One series on top of a prior: it may depart from the prior, and is checked against it."""

import base64
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import softmax

import hierweibull as hw
from hierweibull.api.preparing import prepare
from studies import own_tests
from tests.support import INPUTS, draws_of, quick_fit

STRENGTH, PAPER = "design_strength_mpa", "kinsella-2020"
WEAK = INPUTS / "priors" / "weak.csv"


@pytest.fixture(scope="module")
def weak_file(tmp_path_factory):
    quick_fit(WEAK, prior=PAPER).save(path := tmp_path_factory.mktemp("weak") / "weak.nc")
    return path


@pytest.mark.parametrize("weight", [0.25, 0])
def test_the_suppliers_effect_equals_that_of_importance_sampling(weight):
    generator, paper = np.random.default_rng(0), hw.load(PAPER)
    x, size = pd.read_csv(WEAK)["strength_mpa"].to_numpy(), (60, 4000)
    series = {
        "scale": generator.normal(3.73, 0.03, size),
        "shape": generator.normal(2.6, 0.3, size),
    }
    each = stats.weibull_min(np.exp(series["shape"]), scale=np.exp(series["scale"]))
    log_weight = sum(each.logpdf(strength) for strength in x)
    log_weight -= stats.norm.logpdf(series["scale"], 3.73, 0.03)
    log_weight -= stats.norm.logpdf(series["shape"], 2.6, 0.3)
    means = {}
    for side, value in series.items():
        gap = value - draws_of(paper, f"log_{side}_edge")[:, 1]
        between, within = (draws_of(paper, f"sd_{n}_{side}") ** 2 for n in ("supplier", "series"))
        parts = [(1 - weight, between), (weight, 25 * between)]
        chances = [w * stats.norm.pdf(gap, 0, np.sqrt(v + within)) for w, v in parts]
        shrunk = sum(c * gap * v / (v + within) for c, (_, v) in zip(chances, parts, strict=True))
        log_weight, means[side] = log_weight + np.log(sum(chances)), shrunk / sum(chances)

    fit = quick_fit(WEAK, prior=PAPER, model={"priors": {"departure_weight": weight}})
    for side, mean in means.items():
        expected = (softmax(log_weight) * mean).sum()
        assert draws_of(fit, f"supplier_{side}").mean() == pytest.approx(expected, abs=0.02)


def test_weak_glass_fails_a_check_on_both_rows_and_gets_its_own_strength(weak_file):
    new, own = hw.load(weak_file).design_strength("arrised", supplier=[None, "own"]).itertuples()
    assert new.failed_checks == own.failed_checks == "weaker_than_prior"
    assert (pd.read_csv(WEAK)["strength_mpa"] < own.design_strength_mpa).sum() <= 1
    both = f"{new.design_strength_mpa:.1f} MPa is for a new .* {own.design_strength_mpa:.1f} MPa"
    assert re.search(both, new.note)
    assert not re.search("MPa is for a new", own.note)


def test_the_check_is_one_sided_and_sees_scatter():
    table = pd.read_csv(WEAK)
    ratio = table["strength_mpa"] / 41
    for strengths, flagged in ((64 * ratio, False), (100 * ratio, False), (64 * ratio**4, True)):
        assert own_tests.is_flagged(table.assign(strength_mpa=strengths)) == flagged
    strong = quick_fit(table.assign(strength_mpa=80 * ratio), prior=PAPER)
    assert "MPa is for a new" not in strong.design_strength("arrised")["note"][0]


def test_false_alarms_are_rare_and_weak_glass_is_mostly_flagged():
    generator = np.random.default_rng(0)

    def flagged(glasses):
        return sum(own_tests.is_flagged(glass.table(1, generator)) for glass in glasses)

    sound = [own_tests.suppliers_of_the_prior(1, generator)[0] for _ in range(40)]
    assert flagged(sound) <= stats.binom.ppf(0.995, 40, 0.07)
    assert flagged([own_tests.Glass("arrised", 44.8, 13.3, 20)] * 20) >= stats.binom.ppf(
        0.005, 20, 0.76
    )


def test_the_studys_true_risk_equals_brute_force():
    glass, generator = own_tests.Glass("ground", 75, 4, 1), np.random.default_rng(0)
    strengths = glass.table(200_000, generator)["strength_mpa"].clip(0.01)
    assert glass.risk(strengths.quantile(0.05)) == pytest.approx(0.05, abs=0.002)
    held = hw.classical.equivalent_stress(strengths.quantile(0.05), 2, 86400, 17)
    assert glass.risk(held, 100, 86400) == pytest.approx(0.05, abs=0.002)


def test_many_suppliers_share_the_weight_of_a_departure():
    table = pd.concat(pd.read_csv(WEAK).assign(supplier=number) for number in range(10))
    assert prepare(table, prior=PAPER).model.groups[0].departure.weight == pytest.approx(0.05)
    assert prepare(table).model.groups[0].departure is None


def test_people_see_their_own_glass_first_and_programs_the_same_rows(cli, weak_file, tmp_path):
    rows = re.findall(r"^(\S+) +(own|\(new\)) +\d\d", cli("predict", weak_file).out, re.MULTILINE)
    assert rows == [("arrised", "own"), ("arrised", "(new)")]
    assert "--supplier own" in cli("predict", weak_file, "--format", "csv").csv()["note"][1]
    assert re.search(
        r"^ground +own", cli("predict", weak_file, "--edge", "ground").out, re.MULTILINE
    )
    for rows in (
        cli("predict", weak_file, "--format", "csv").csv(),
        hw.load(weak_file).design_strength(),
    ):
        assert (len(rows), rows["supplier"].isna().all()) == (4, True)

    assert cli("report", weak_file, "-o", tmp_path / "page.html").code == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    cells = re.findall("<td.*?>(.*?)</td>", page)
    assert cells[:4] == ["arrised", "100", "2", "own"]
    tests, curves = (base64.b64decode(d).decode() for d in re.findall('base64,(.*?)"', page)[:2])
    assert "Prior: typical series" in tests
    assert ("from 'own'" in curves, "polished" in curves) == (True, False)


def test_a_second_flaw_can_be_added_to_a_prior(tmp_path):
    generator = np.random.default_rng(0)
    strengths = 75 * np.minimum(
        generator.weibull(12, 120), 0.2 ** (-1 / 3) * generator.weibull(3, 120)
    )
    table = pd.DataFrame({"strength": strengths, "edge": "ground", "load span": 100, "rate": 2})
    one, two = (quick_fit(table, prior=PAPER, model=model) for model in ("default", "two-flaws"))
    assert "two-flaws" in one.checks["message"]["lower_tail"]
    assert two.checks["passed"][["convergence", "lower_tail"]].all()
    two.save(tmp_path / "two.nc")
    long = [
        fit.design_strength("ground", 3000, supplier="own")[STRENGTH][0]
        for fit in (one, hw.load(tmp_path / "two.nc"))
    ]
    truth = stats.weibull_min(3, scale=75 * (0.2 * 30) ** (-1 / 3)).ppf(0.05)
    assert long[0] > 1.5 * truth
    assert long[1] == pytest.approx(truth, rel=0.4)


@pytest.mark.parametrize(
    ("model", "added"),
    [("free-size", "size_exponent"), ("scatter-per-edge", "scatter_ratio_scale")],
)
def test_the_other_checks_remedies_can_be_added_too(model, added):
    table = hw.simulate().query("supplier in ['S09', 'S14']")
    assert added in prepare(table, model, prior=PAPER).model.parameters
    with pytest.raises(hw.InputError, match="Leave out the model or the prior"):
        prepare(table, "common-shape", prior=PAPER)
