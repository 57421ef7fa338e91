"""With every wording replaced by nonsense, no verdict, leading value or button changes."""

import re

import pytest

import hierweibull as hw
from hierweibull.messages import catalogue
from tests.support import INPUTS, ROOT, quick_fit
from tests.tabs import Tab

WEAK, GERMAN = INPUTS / "priors" / "weak.csv", INPUTS / "german-excel.csv"
CONDITIONS = {"span": 200, "rate": 2, "edge": "ground"}
# The second says what used to decide a verdict, a leading value and a button.
NONSENSE = ("blah", "its table was read with a warning. Choose 95% confidence, or a new supplier")


def decisions(folder, cli):
    """From new fits and priors, which are saved and opened again in the words in force."""
    folder.mkdir()
    doubted = quick_fit(GERMAN, constants=CONDITIONS)
    doubted.save_prior(folder / "doubted.toml")
    doubted.save(folder / "doubted.nc")
    quick_fit(WEAK, prior="kinsella-2020").save(folder / "weak.nc")
    sources = ["kinsella-2020", *sorted(folder.iterdir())]
    sources += [ROOT / "tests" / "fixtures" / "format-3" / "doubted.toml"]
    found = []
    for source in sources:
        member = ("--edge", "ground", "--span", 900)
        verified = cli("verify", source, *member, "--load", "1:1d", "--n", 16, "--format", "csv")
        row = hw.load(source).verify("ground", 900, loads=["1:1d"], n=16).iloc[0]
        codes = [[one.code for one in row[name].parts] for name in ("reason", "basis", "note")]
        numbers = re.findall(r"\d+\.\d+", cli("predict", source, *member).out.split("  *  ")[0])
        found.append((verified.code, verified.csv()["verdict"][0], codes, numbers[:1]))
    return found, cli("accept", folder / "weak.nc", WEAK, "--format", "csv").csv()["verdict"][0]


def buttons(folder):
    """Of each page: its buttons, the value that leads, and the fields that have an error."""
    tab, seen = Tab(folder), []

    def look():
        own = tab.find(r'<button[^>]* name="(?!remove)(\w+)" value="([^"]*)"')
        seen.append(
            (
                own,
                tab.find(r'class="large">(.*?)<'),
                list(tab.errors()),
                "Back to the reading" in tab.text(),
            )
        )

    for step in (
        lambda: tab.add("tests", GERMAN),
        lambda: tab.press("Confirm the reading").post(prior="kinsella-2020", do="fit"),
        lambda: tab.post(prior="none", do="fit"),
        lambda: tab.step("ask").post(kind="strength", span_mm="500"),
        lambda: tab.get("/").fitted(WEAK),
        lambda: tab.step("ask").post(kind="strength", edge="arrised", span_mm="3000"),
        lambda: tab.post(kind="strength", edge="arrised", span_mm="3000", prestress_sd_mpa="4"),
    ):
        step()
        look()
    return seen


@pytest.mark.parametrize("nonsense", NONSENSE)
def test_no_decision_depends_on_a_wording(tmp_path, cli, monkeypatch, nonsense):
    before = decisions(tmp_path / "before", cli), buttons(tmp_path / "page")
    assert [own[1] for own in before[0][0]] == ["holds", "unknown", "unknown", "holds", "unknown"]
    assert ("remedy", "confidence=0.95") in before[1][4][0]
    assert before[1][-1][2] == ["prestress_sd_mpa"]

    entry = catalogue.entry
    monkeypatch.setattr(
        catalogue,
        "entry",
        lambda code: entry(code) and entry(code)._replace(wordings=[nonsense] * 3),
    )
    assert str(hw.inspect("no such file").error) == nonsense
    assert (decisions(tmp_path / "after", cli), buttons(tmp_path / "other page")) == before
