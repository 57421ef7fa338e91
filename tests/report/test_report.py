import base64
import html
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import BROWSER, INPUTS, ROOT, A, quick_fit

SECTIONS = [
    "design",
    "checks",
    "plots",
    "meaning",
    "data",
    "model",
    "repeat",
    "series",
    "classical",
]
# The page may run no script, so a second page looks at it through a frame as wide as A4's text.
INSPECTOR = """<iframe src="report.html" style="width: 178mm; height: 200mm"></iframe><pre></pre>
<script>onload = () => { const page = frames[0].document, all = s => [...page.querySelectorAll(s)];
document.querySelector("pre").textContent = JSON.stringify({
  sections: all("h2").map(h => h.id), cells: all("td").map(c => c.textContent),
  widths: all("img").map(i => i.naturalWidth), injected: all("b, script").length,
  overflowing: all(".scrolls").filter(d => d.scrollWidth > d.clientWidth).length})}</script>"""


def browse(folder, *arguments):
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--allow-file-access-from-files", f"--user-data-dir={folder / 'profile'}"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    done = subprocess.run(
        [BROWSER, *flags, *arguments], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.parametrize(("name", "figures"), [("edges_fit", 11), ("awkward_fit", 6)])
def test_in_a_browser(request, tmp_path, name, figures):
    fit = request.getfixturevalue(name)
    fit.report(tmp_path / "report.html")
    (tmp_path / "inspector.html").write_text(INSPECTOR)
    dom = browse(tmp_path, "--dump-dom", (tmp_path / "inspector.html").as_uri())
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom)[1]))
    assert seen["sections"] == SECTIONS
    assert [width > 0 for width in seen["widths"]] == [True] * figures
    assert set(fit.data.suppliers) <= set(seen["cells"])
    assert f"{fit.design_strength()['design_strength_mpa'][0]:.1f}" in seen["cells"][:8]
    assert seen["injected"] == seen["overflowing"] == 0

    browse(tmp_path, f"--print-to-pdf={tmp_path / 'page.pdf'}", (tmp_path / "report.html").as_uri())
    size = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", (tmp_path / "page.pdf").read_bytes())
    assert [float(size[1]), float(size[2])] == pytest.approx([595, 842], abs=2)


def test_the_page_is_self_contained_and_keeps_labels_as_text(awkward_fit, tmp_path):
    awkward_fit.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(link.startswith(("data:", "#")) for link in re.findall('(?:src|href)="(.*?)"', page))
    assert "&lt;b&gt;Glas&lt;/b&gt;" in page
    assert "ynthetic" not in page
    plots = "".join(svgs(page))
    assert all(f">{label}<" in plots for label in ("A/B $x_", "&lt;b&gt;Glas&lt;/b&gt;", "=1+1"))


def test_a_fit_that_did_not_converge_says_so_first(tmp_path):
    quick_fit("carbon-epoxy", draws=20).report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("did not converge") < page.index("Table of strengths")


def svgs(page):
    return [base64.b64decode(data).decode() for data in re.findall('base64,(.*?)"', page)]


@pytest.mark.skipif(BROWSER is None and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.parametrize("question", [{}, {"edge": "polished", "span_mm": 3000, "loads": ["3:1d"]}])
def test_one_series_takes_four_pages(one_series_fit, tmp_path, question):
    one_series_fit.report(path := tmp_path / "report.html", **question)
    browse(tmp_path, f"--print-to-pdf={tmp_path / 'page.pdf'}", path.as_uri())
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) <= 4
    page = path.read_text(encoding="utf-8")
    assert (len(svgs(page)), ">ground<" in page) == (3 if question else 4, False)


def test_it_opens_with_the_answer_and_the_bound_that_a_failed_check_advises(tmp_path):
    fit = quick_fit(INPUTS / "priors" / "weak.csv", prior="kinsella-2020")
    fit.report(tmp_path / "report.html", span_mm=3000)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    row = fit.design_strength("arrised", 3000, supplier="own", confidence=0.95).iloc[0]
    in_order = (
        "arrised, 3000 mm",
        f"<strong>{row.tolerance_bound_mpa:.1f} MPa for the tested supplier 'own'",
        "the tolerance bound at 95%",
        f"characteristic strength of {row.design_strength_mpa:.1f} MPa",
        "Strength against the prior",
        "<img",
    )
    assert [page.index(text) for text in in_order] == sorted(map(page.index, in_order))


def test_a_label_that_xml_forbids_leaves_the_figures_whole(tmp_path):
    table = pd.DataFrame({"edge": ["a\ufffe", "b\uffff\x0b"] * 4, "strength": A})
    quick_fit(table).report(tmp_path / "report.html")
    figures = svgs((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "a\\ufffe" in "".join(t for f in figures for t in ElementTree.fromstring(f).itertext())


def test_the_answer_stands_with_what_speaks_against_it(one_series_fit, tmp_path):
    def box(**question):
        one_series_fit.report(tmp_path / "report.html", span_mm=200, **question)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        return re.search('<div class="answer">.*?</div>', page, re.DOTALL)[0]

    assert "is the safer value" in box(edge="as-cut", supplier="own")
    for several in (
        {"confidence": [0.75, 0.95]},
        {"cases": pd.DataFrame({"edge_type": ["ground"]})},
    ):
        assert "the answer for each case" in box(**several)


def test_the_curve_is_that_of_the_question(tmp_path, monkeypatch):
    drawn, fit = [], hw.load(ROOT / "tests" / "fixtures" / "format-3" / "weak.nc")
    monkeypatch.setattr("hierweibull.report.figures.against_span", lambda *own: drawn.append(own))
    asked = {"edge": "arrised", "span_mm": 2345, "duration": "30d", "plies": 2}
    fit.report(tmp_path / "report.html", **asked)
    ((spans, curves, *_),) = drawn
    row = fit.design_strength(**asked, supplier="own", confidence=0.95).iloc[0]
    shown = min(values[spans.index(2345)] for values in curves.values())
    assert shown == pytest.approx(row["tolerance_bound_mpa"])
    assert "For orientation" not in (tmp_path / "report.html").read_text(encoding="utf-8")
