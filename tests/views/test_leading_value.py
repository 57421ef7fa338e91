"""The terminal, the page and the report lead with the same value."""

import html
import re

import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.views.strengths import Strengths
from tests.support import INPUTS, ROOT, quick_fit

WEAK = ROOT / "tests" / "fixtures" / "format-3" / "weak.nc"


def first_mpa(text):
    return float(re.search(r"(\d+\.\d+) MPa", text)[1])


@pytest.mark.parametrize(
    ("source", "asked", "program", "column"),
    [
        (WEAK, {}, {"supplier": "own", "confidence": 0.95}, "tolerance_bound_mpa"),
        (WEAK, {"confidence": 0.99}, {"supplier": "own"}, "tolerance_bound_mpa"),
        (
            WEAK,
            {"confidence": 0.75},
            {"supplier": "own", "confidence": 0.95},
            "tolerance_bound_mpa",
        ),
        ("kinsella-2020", {"confidence": 0.95}, {}, "tolerance_bound_mpa"),
        ("kinsella-2020", {}, {}, "design_strength_mpa"),
    ],
)
def test_one_value_leads_everywhere(tab, cli, source, asked, program, column):
    row = hw.load(source).design_strength("arrised", 3000, **asked | program).iloc[0]
    expected = pytest.approx(row[column], abs=0.05)
    assert row["design_strength_mpa"] - row["tolerance_bound_mpa"] > 0.2

    flags = [word for name, value in asked.items() for word in (f"--{name}", value)]
    shown = cli("predict", source, "--edge", "arrised", "--span", 3000, *flags).out
    assert float(re.search(r"\b[1-9]\d*\.\d+", shown)[0]) == expected
    assert "design strength" not in " ".join(shown.lower().split())

    tab.add("tests", source) if source == WEAK else tab.press("Ask the literature")
    tab.step("ask").post(asked, kind="strength", edge="arrised", span_mm="3000")
    assert first_mpa(tab.find(r'class="large">(.*?)<')[0]) == expected
    assert first_mpa(tab.step("take").find(r'id="take-strength">(.*?)</section>')[0]) == expected
    report = html.unescape(tab.download("Save the report").decode())
    assert first_mpa(report.partition('<div class="answer">')[2]) == expected
    text = re.sub("<[^>]*>", "", report.partition("</style>")[2])
    assert not re.search(r"(?i)design strength|(?<![\w-])--[a-z]|\b[a-z_]+=", text)


def test_a_bound_that_is_higher_does_not_lead():
    view = Strengths.of(hw.load("kinsella-2020"), {"edge": "ground", "confidence": 0.2})
    assert view.rows["tolerance_bound_mpa"][0] > view.rows["design_strength_mpa"][0]
    assert view.leading_mpa[0] == view.rows["design_strength_mpa"][0]
    assert "leading_mpa" not in view.brief.columns


def test_a_table_leads_row_by_row_with_the_bounds_that_were_asked_for(write):
    cases = write("edge_type,span_mm,confidence\nground,900,0.95\nground,900,\nground,900,0.2\n")
    view = Strengths.of(hw.load("kinsella-2020"), {"cases": cases})
    strength, bound = view.rows["design_strength_mpa"], view.rows["tolerance_bound_mpa"]
    assert view.leading_mpa.tolist() == [bound[0], strength[1], strength[2]]
    assert view.brief.key_columns[0] == "leading_mpa"
    assert view.brief.columns.index("leading_mpa") < view.brief.columns.index("design_strength_mpa")


def test_the_bound_leads_also_from_the_prior_of_a_few_suppliers(tmp_path):
    three = pd.read_csv(INPUTS / "priors" / "six-suppliers.csv")[:72]
    quick_fit(three).save_prior(path := tmp_path / "few.toml")
    view = Strengths.of(hw.load(path), {"span_mm": 3000})
    assert view.rows["confidence"][0] == 0.95
    assert view.leading_mpa[0] < view.rows["design_strength_mpa"][0]
