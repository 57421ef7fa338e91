import re

from playwright.sync_api import expect

from tests.browser.driving import (
    Program,
    enter,
    fit,
    follow,
    has_ended,
    press,
    settle,
    with_example,
)


def start_a_long_fit(page):
    page.click("#more summary")
    enter(page, {"tune": "100000", "draws": "100000"})
    page.click("button[value=fit]")
    expect(page.locator(".stage")).to_have_text("Sampling", timeout=180_000)


def test_cancelling_stops_the_work_and_the_next_fit_succeeds(page, program):
    with_example(page, program)
    start_a_long_fit(page)
    worker = program.busiest_worker()
    page.reload()
    expect(page.locator("progress")).to_have_attribute("value", re.compile(r"\d+"))
    press(page, "Cancel")
    expect(page.locator("#setback")).to_have_text("You cancelled the fit.")
    assert has_ended(worker)
    enter(page, {"tune": "", "draws": ""})
    fit(page)
    expect(page.locator("h1")).to_have_text("No check has failed")


def test_a_killed_worker_leaves_the_page_and_the_older_fit(page, program):
    with_example(page, program)
    fit(page)
    start_a_long_fit(page)
    program.busiest_worker().kill()
    expect(page.locator("#older")).to_contain_text("The work stopped unexpectedly", timeout=30_000)
    enter(page, {"tune": "", "draws": ""})
    fit(page)
    for idle in program.workers():
        idle.kill()
        assert has_ended(idle)
    fit(page)
    expect(page.locator("#older")).to_have_count(0)
    expect(page.locator("h1")).to_have_text("No check has failed")


def test_a_crash_and_a_restart_lose_nothing(tabs, tmp_path, request):
    request.addfinalizer((first := Program(tmp_path)).kill)
    with_example(page := tabs.new_page(), first)
    fit(page)
    follow(page, "Ask a question")
    enter(page, {"span_mm": "2750", "duration": "30 d"})
    page.get_by_label("Name of this analysis").fill("Roof beam")
    settle(page)
    answer = page.inner_text("#headline")
    (other := tabs.new_page()).goto(page.url.replace("/ask", "/fit"))
    start_a_long_fit(other)
    workers = first.workers()
    first.process.kill()
    assert all(map(has_ended, workers))
    enter(page, {"span_mm": "10"})
    expect(page.locator("#flash")).to_contain_text("no longer running")
    expect(page.locator("#answer")).to_have_css("opacity", "0.35")

    request.addfinalizer(
        (second := Program(tmp_path, "--no-browser", "--port", str(first.port))).kill
    )
    assert page.goto(first.address).status == 403
    page.goto(second.address)
    follow(page, "Roof beam")
    assert page.inner_text("#headline") == answer
    follow(page, "Fit")
    expect(page.locator("#older")).to_contain_text("closed during the last fit")


def test_reloading_going_back_and_closing_keep_what_was_just_typed(page, tabs):
    press(page, "Ask the literature")
    plain = page.url.partition("?")[0]
    page.select_option("#edge", "ground")
    page.fill("#span_mm", "1234")
    page.reload()
    expect(page.locator("#headline")).to_contain_text("ground, 1234 mm")
    page.fill("#span_mm", "2345")
    follow(page, "Take it away")
    expect(page.locator("#take-strength")).to_contain_text("2345 mm")
    page.go_back()
    expect(page.locator("#span_mm")).to_have_value("2345")
    settle(page)
    page.fill("#span_mm", "3456")
    page.close(run_before_unload=True)
    (again := tabs.new_page()).wait_for_timeout(1000)
    again.goto(plain)
    expect(again.locator("#span_mm")).to_have_value("3456")


def test_two_tabs_keep_their_own_questions(page, tabs):
    press(page, "Ask the literature")
    (other := tabs.new_page()).goto(page.url)
    enter(page, {"edge": "ground", "span_mm": "500"})
    enter(other, {"edge": "polished", "span_mm": "4000"})
    page.reload()
    for tab, member in ((page, "ground --span 500"), (other, "polished --span 4000")):
        follow(tab, "Take it away")
        expect(tab.locator("#commands")).to_contain_text(member)
    expect(other.locator("#superseded")).to_have_count(0)
    follow(page, "Show the last one")
    expect(page.locator("#commands")).to_contain_text("polished --span 4000")


def test_going_back_never_brings_back_an_older_verdict(page):
    press(page, "Ask the literature")
    press(page, "Verify a member")
    enter(
        page, {"edge": "ground", "span_mm": "500", "load-1-stress": "3", "load-1-duration": "1 d"}
    )
    follow(page, "Take it away")
    expect(page.locator("#take-verify")).to_contain_text("HOLDS")
    follow(page, "Ask")
    enter(page, {"load-2-stress": "40", "load-2-duration": "5 s"})
    page.go_back(wait_until="commit")
    expect(page.locator("#take-verify")).to_contain_text("40 MPa for 5 s: FAILS")
    settle(page)
    page.go_back(wait_until="commit")
    expect(page.locator("#load-2-stress")).to_have_value("40")


def test_a_tab_cannot_confirm_or_download_what_another_has_changed(page, tabs, program):
    with_example(page, program)
    fit(page)
    follow(page, "Take it away")
    report = page.get_by_role("link", name="Save the report").evaluate("own => own.href")
    follow(page, "Confirm the reading")
    (other := tabs.new_page()).goto(page.url)
    enter(other, {"constants.supplier": "Other"})
    press(page, "Confirm the reading")
    expect(page.locator("#flash")).to_contain_text("changed in another tab")
    expect(page.locator("[id='constants.supplier']")).to_have_value("Other")
    assert tabs.request.get(report).status == 409
    press(page, "Undo Supplier")
    assert tabs.request.get(report).ok
