"""The manual's laminated beam, done as it says. `make screenshots` keeps the pictures."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driving import add, enter, enter_loads, fit, follow, press
from tests.support import ROOT


@pytest.fixture
def pictures(tmp_path):
    return Path(os.environ.get("HIERWEIBULL_SCREENSHOTS", tmp_path))


def test_the_laminated_beam_goes_from_a_workbook_to_a_sheet(page, pictures):
    page.set_viewport_size({"width": 1200, "height": 860})
    add(page, "tests", ROOT / "examples" / "beam-tests.xlsx")
    page.screenshot(path=pictures / "page-reading.png")
    press(page, "is a failure")
    press(page, "Confirm the reading")
    expect(page.get_by_label("The literature, and your tests")).to_be_checked()
    fit(page)
    expect(page.locator("h1")).to_have_text("No check has failed")

    follow(page, "Ask a question")
    press(page, "Verify a member")
    enter(page, {"edge": "polished", "span_mm": "3000", "profile": "parabolic", "plies": "3"})
    enter_loads(page, [(2.5, "50 y"), (3.5, "30 d"), (4, "10 min", "triangular")])
    enter(page, {"load-1-name": "Self-weight", "load-2-name": "Snow", "load-3-name": "Person"})
    expect(page.locator("#headline .large")).to_have_text("Fails")
    enter(page, {"supplier": "own"})
    expect(page.locator("#headline .large")).to_have_text("Holds")
    page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    page.screenshot(path=pictures / "page.png")

    follow(page, "Take it away")
    enter(page, {"Project": "Quay 7"})
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the report to print").first.click()
    sheet = opened.value.locator(".sheet")
    for words in ("HOLDS", "Quay 7", "3 plies", "Signature"):
        expect(sheet).to_contain_text(words, timeout=60_000)
    sheet.screenshot(path=pictures / "sheet.png", style=".sheet { padding: 24px }")
