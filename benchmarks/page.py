"""Time the page in Chromium, from a change until it shows the result."""

import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driving import (
    Program,
    enter,
    enter_loads,
    fit,
    follow,
    launch,
    press,
    with_example,
)

REPEATS = 5
# The page's own clock, from the keystroke. It includes the pause in which it waits for the next.
TYPE_A_SPAN = """span => new Promise(done => {
    const [started, field] = [performance.now(), document.getElementById("span_mm")];
    new MutationObserver(() => {
        if (document.querySelector("[data-busy], [data-work]")) return;
        requestAnimationFrame(() => done((performance.now() - started) / 1000));
    }).observe(document.body, {attributes: true, childList: true, subtree: true});
    field.value = span;
    field.dispatchEvent(new Event("input", {bubbles: true}));
})"""


def measure_page(work: Path, record):
    work.mkdir()
    started = time.perf_counter()
    program = Program(work)
    try:
        record("page address", time.perf_counter() - started)
        with sync_playwright() as playwright:
            with_example(page := launch(playwright).new_page(), program)
            fit(page)  # which waits for the worker to be warm
            page.click("#more summary")
            for seed in range(2, 2 + REPEATS):
                enter(page, {"seed": str(seed)})
                started = time.perf_counter()
                fit(page)
                record("page fit", time.perf_counter() - started)
            follow(page, "Ask a question")
            enter(page, {"span_mm": "900", "profile": "parabolic", "duration": "30 d"})
            for name in ("page strength", "page verdict"):
                for span in range(1000, 1000 * (REPEATS + 1), 1000):
                    record(name, page.evaluate(TYPE_A_SPAN, span))
                    assert f"{span} mm" in page.inner_text("#headline")
                press(page, "Verify a member")
                enter(page, {"span_mm": "900"})
                enter_loads(page, [(2, "50 y"), (3, "30 d"), (4, "5 s", "triangular")])
    finally:
        program.kill()
