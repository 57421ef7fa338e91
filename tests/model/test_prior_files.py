"""A prior file that a person has edited is refused, or marked."""

import numpy as np
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.model.priors import Skewed
from hierweibull.plumbing.resources import PRIORS
from tests.support import INPUTS, ROOT, quick_fit

PAPER = (PRIORS / "kinsella-2020.toml").read_text(encoding="utf-8")
OLDER = (ROOT / "tests" / "fixtures" / "format-2" / "prior.toml").read_text(encoding="utf-8")
N = '{ name = "n", log = true, mean = '


def note_of(path):
    return hw.load(path).design_strength("polished")["note"][0]


@pytest.mark.parametrize("text", [PAPER, OLDER], ids=["checksum", "format 1"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (N + "2.", N + "16.0", "the log of 16"),
        (N + "2.", N + '"2.8", sd2 = 0.', "unknown key 'sd2'"),
        ('"n", log = true', '"n", lgo = true', "unknown key 'lgo'"),
        ('"n", log = true', '"n"', "needs log = true"),
        ('"n", log = true', '"n", log = "true"', "true or false"),
        ('name = "n"', 'name = "m"', "unknown parameter"),
        ('edge_type = "ground", mean = 4.', 'edge_type = "ground", mean = 43.', "must lie between"),
        ('edge_type = "ground", mean = 4.', 'edge_type = "grund", mean = 4.', "each tested edge"),
        ('n = "estimated"', "n = 16", "contradicts"),
        ('shape = "varying"', 'shape = "common"', "its own terms"),
        ('flaws = "one"', 'flaws = "two"', "its own terms"),
        ('flaws = "one"', "", "lacks 'flaws'"),
        ("span_mm = 100.0", "span = 100.0", "unknown key 'span'"),
        ("specimens = 649, span_mm", "specimens = 649, span_m", "unknown key 'span_m'"),
        ("synthetic = ", 'synthetic = "no" # ', "true or false"),
        ("failed_checks = []", 'failed_checks = [{ nme = "outlier" }]', "unknown key 'nme'"),
        ("[1.0, 0.6", "[1.0, -0.6", "impossible"),
    ],
)
def test_a_wrong_edit_is_refused(write, text, old, new, message):
    assert old in text
    with pytest.raises(hw.InputError, match=message):
        hw.load(write(text.replace(old, new, 1), "p.toml"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("mean = 2.8367", "mean = 2.9367"),
        ("span_mm = 100.0", "span_mm = 1000.0"),
        ("checksum", "# "),
    ],
)
def test_a_plausible_edit_is_used_and_named(write, old, new):
    assert "edited" in note_of(write(PAPER.replace(old, new), "p.toml"))


def test_the_mark_follows_the_prior_into_fits_and_their_priors(write, tmp_path):
    edited = write(PAPER.replace("mean = 2.8367", "mean = 2.9367"), "p.toml")
    quick_fit(INPUTS / "priors" / "weak.csv", prior=edited).save(tmp_path / "fit.nc")
    hw.load(tmp_path / "fit.nc").save_prior(tmp_path / "next.toml")
    hw.load(edited).save_prior(tmp_path / "copy.toml")
    assert all(
        "edited" in note_of(tmp_path / name) for name in ("fit.nc", "next.toml", "copy.toml")
    )


def test_comments_and_line_ends_are_no_edit(write):
    text = "\ufeff# Ours.\n" + PAPER.replace("span_mm = 100.0", "span_mm=100").replace("\n", "\r\n")
    assert note_of(write(text, "p.toml")) == note_of("kinsella-2020")
    assert "edited" not in note_of("kinsella-2020") + note_of(write(OLDER, "older.toml"))


@pytest.mark.parametrize(("skew", "tail"), [(0.0, 1.0), (-0.8, 1.7), (0.4, 0.6)])
def test_a_skewed_margin_has_its_moments_and_a_true_density(skew, tail):
    margin = Skewed.with_moments(-2.0, 0.5, skew, tail)
    values = margin.value(np.random.default_rng(0).standard_normal(10**6))
    assert (values.mean(), values.std()) == pytest.approx((-2.0, 0.5), abs=0.005)
    grid = np.linspace(*np.quantile(values, [0.1, 0.7]), 2001)
    score, log_slope = margin.score(grid)
    assert np.trapezoid(stats.norm.pdf(score) * np.exp(log_slope), grid) == pytest.approx(
        0.6, abs=0.002
    )


def test_a_copy_of_the_bundled_prior_from_before_checksums_is_known_again(write):
    text = (ROOT / "tests" / "fixtures" / "format-2" / "kinsella-2020.toml").read_text("utf-8")
    assert "edited" not in note_of(write(text, "p.toml"))
    assert "edited" in note_of(write(text.replace(N + "2.8", N + "2.9"), "q.toml"))
