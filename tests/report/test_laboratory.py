"""A laboratory's test report."""

import html
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import hierweibull as hw
from hierweibull.classical.fractiles import fractiles
from tests.support import BROWSER, INPUTS, ROOT, A

TESTS = """\
Specimen,Date,Humidity (%),Fracture origin,Strength (MPa)
P-01,04.03.2026,45,edge,52.4
P-02,04.03.2026,45,edge,61.8
P-03,04.03.2026,45,surface,66.3
<b>P-04</b>,04.03.2026,45,edge,58.9
P-05,05.03.2026,45,edge,12.0
P-06,05.03.2026,45,edge,63.5
P-07,05.03.2026,45,edge,47.6
P-08,05.03.2026,45,edge,68.0
"""


def text_of(path):
    page = re.sub("(?s)<style.*?</style>", "", path.read_text("utf-8"))
    return " ".join(html.unescape(re.sub("<.*?>", " ", page)).split())


@pytest.mark.parametrize(("method", "shape", "size"), [("mle", 5, 8), ("glue", 15, 20)])
def test_the_fractiles_intervals_cover_the_truth(method, shape, size):
    generator, truth = np.random.default_rng(1), 60 * (-np.log([0.99, 0.5])) ** (1 / shape)
    table, covered = hw.read(pd.DataFrame({"strength_mpa": np.arange(size) + 50.5})), []
    for _ in range(300):
        table.specimens["strength_mpa"] = 60 * generator.weibull(shape, size)
        low, _, high = fractiles(table, [0.01, 0.5], method, "hazen", 0.8)
        covered.append((low < truth) & (truth < high))
    assert np.mean(covered, axis=0) == pytest.approx(0.8, abs=3 * np.sqrt(0.16 / 300))


def test_with_censoring_the_ends_are_where_scipys_profile_likelihood_falls():
    values, censored = np.array(A), np.array([0, 0, 1, 0, 1, 0, 0, 0], bool)
    table = hw.read(pd.DataFrame({"strength_mpa": values, "censored": censored}))

    def profile(stress):
        def minus(shape):
            own = stats.weibull_min(shape, scale=stress / (-np.log(0.95)) ** (1 / shape))
            return -own.logpdf(values[~censored]).sum() - own.logsf(values[censored]).sum()

        return -optimize.minimize_scalar(minus, bounds=(1, 60)).fun

    low, middle, high = map(profile, fractiles(table, [0.05], "mle", "hazen", 0.95)[:, 0])
    assert [middle - low, middle - high] == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 2, 1e-3)


def test_it_has_the_head_the_conditions_and_every_specimen(cli, write, tmp_path):
    options = ("--set", "span=200", "--leave-out", 6, "--field", "Client=<i>Quay</i>")
    done = cli("estimate", write(TESTS), "--report", path := tmp_path / "tests.html", *options)
    text = text_of(path)
    assert done.code == 0
    for part in (
        *("Client <i>Quay</i>", "Load span (mm) 200", "Stress rate (MPa/s) not stated"),
        *("Humidity (%) 45", "Date 2026-03-04 to 2026-03-05", "7 specimens, of which 1 censored"),
        *("4 P-03 04.03.2026 surface 66.3 censored", "<b>P-04</b>", "maximum likelihood"),
        *("6 P-05, 05.03.2026, 45, edge, 12.0 by your choice", "claims no conformity"),
    ):
        assert part in text
    assert not re.search("<[bi]>", path.read_text("utf-8"))


@pytest.mark.parametrize(("method", "words"), [("glue", "EN 12603 uses"), ("lr", "'median'")])
def test_its_numbers_are_those_of_the_chosen_method(method, words, tmp_path):
    how = {"plotting_position": "median", "probability": 0.008, "level": 0.9}
    row = hw.estimate("carbon-epoxy", method, report=(path := tmp_path / "r.html"), **how).iloc[0]
    text = text_of(path)
    assert f"Shape {row['shape']:.1f} {row['shape_lower']:.1f} {row['shape_upper']:.1f}" in text
    assert f"0.8% fractile (MPa) {row['quantile_mpa']:.1f}" in text
    assert f"p = {row['p_ad']:.2g}" in text
    assert (words in text, "90% interval" in text) == (True, True)


def test_a_poor_fit_and_a_series_without_an_estimate_are_said(tmp_path):
    two_kinds = np.r_[np.linspace(30, 33, 15), np.linspace(80, 85, 15)].round(2)
    hw.estimate(pd.DataFrame({"strength_mpa": two_kinds}), report=(path := tmp_path / "r.html"))
    assert "speaks against the Weibull distribution" in text_of(path)
    hw.estimate(pd.DataFrame({"strength_mpa": two_kinds}), report=path, mixed=True)
    assert "mixture of two Weibull distributions has a share of 50%" in text_of(path)
    hw.estimate(INPUTS / "surface-failures.csv", "glue", report=path)
    assert "No estimate" in text_of(path)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (INPUTS / "wide.csv", {"wide": True}),
        (INPUTS / "awkward-labels.csv", {}),
        (INPUTS / "one-flat-series.csv", {}),
        (ROOT / "examples" / "laboratory.xlsx", {}),
        (pd.DataFrame({"mean_mpa": [60, 70], "sd_mpa": 6, "specimens": 12}), {}),
        (pd.DataFrame({"strength_mpa": A, "proof_mpa": 40}), {}),
        (pd.DataFrame({"strength_mpa": ["<45", "45-55", "55-60", "60-70", *A]}), {}),
    ],
)
def test_every_kind_of_table_is_reported(source, options, tmp_path):
    table = hw.read(source, **options)
    hw.estimate(table, report=(path := tmp_path / "r.html"))
    text = text_of(path)
    assert text.count("Test conditions") == len(table.series)
    assert len(
        re.findall(
            r"<td[^>]*>[^<]*\b(?:failed|censored|broke [^<]*)</td></tr>\n  ",
            path.read_text("utf-8"),
        )
    ) >= len(table)
    assert not re.search(r"\bnan\b|None", text)


def test_what_cannot_be_reported_is_refused_and_no_input_is_overwritten(write, tmp_path):
    with pytest.raises(hw.InputError, match="one method"):
        hw.estimate("carbon-epoxy", "all", report=tmp_path / "r.html")
    with pytest.raises(hw.InputError, match="report="):
        hw.estimate("carbon-epoxy", fields={"Client": "Quay"})
    with pytest.raises(hw.InputError, match="print it"):
        hw.estimate("carbon-epoxy", report=tmp_path / "r.pdf")
    with pytest.raises(hw.InputError):
        hw.estimate(path := write(TESTS, "tests.html"), report=path)
    assert path.read_text() == TESTS


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_one_short_series_prints_on_two_pages_of_a4(tmp_path):
    hw.estimate("carbon-epoxy", report=(path := tmp_path / "r.html"))
    flags = ("--headless", "--no-sandbox", f"--print-to-pdf={tmp_path / 'r.pdf'}")
    subprocess.run([BROWSER, *flags, path.as_uri()], check=True, capture_output=True)
    boxes = re.findall(rb"/MediaBox \[0 0 (\d+)[.\d]* (\d+)", (tmp_path / "r.pdf").read_bytes())
    assert 0 < len(boxes) <= 2
    assert {(round(int(w), -1), round(int(h), -1)) for w, h in boxes} == {(590, 840)}


def test_the_page_offers_it_once_the_reading_is_confirmed(tab, write):
    tab.add("tests", write(TESTS.replace("surface", "edge")))
    assert "est report" not in tab.text()
    tab.press("Confirm the reading").follow("Test report").enter(
        {"method": "glue", "head-2": "Quay"}
    )
    page = tab.download("Save the test report").decode()
    assert ("EN 12603 uses" in page, "Quay" in page, "P-07" in page) == (True, True, True)
    assert tab.enter(level="95").errors()
    assert "Save the test report" not in tab.text()
    assert not tab.fitter.started
