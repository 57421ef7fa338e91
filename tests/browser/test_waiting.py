"""Long work blocks nothing, no click is lost meanwhile, and a folder has one server."""

import os
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.driving import COMMAND, Program, enter, follow, has_ended, press, settle
from tests.support import INPUTS


@pytest.fixture
def held(page):
    """The next change is posted only once this is called."""
    press(page, "Ask the literature")
    routes = []

    def hold():
        page.route("**/ask", lambda route: route.continue_() if routes else routes.append(route))
        return lambda: (page.wait_for_timeout(400), routes[0].continue_(), settle(page))

    return hold


def test_a_long_list_blocks_no_tab_and_is_cancelled_for_good(tabs, tmp_path, write, request):
    rows = "".join(f"M{n},ground,{500 + n},3,30d\nM{n},,,6,5s\n" for n in range(3000))
    listed = write(f"member,edge_type,span_mm,stress_mpa,duration_s\n{rows}")
    request.addfinalizer((first := Program(tmp_path)).kill)
    (page := tabs.new_page()).goto(first.address)
    press(page, "Ask the literature")
    (other := tabs.new_page()).goto(page.url)
    press(page, "List of members")
    page.set_input_files("#add-list", listed)
    page.wait_for_selector("#answer progress[value]")
    worker = first.busiest_worker()
    enter(other, {"edge": "polished", "span_mm": "3000"})
    expect(other.locator("#headline")).to_contain_text("polished, 3000 mm")
    expect(page.locator("#answer .stage")).to_have_text("Verifying")
    press(page, "Cancel")
    assert has_ended(worker)
    first.kill()
    request.addfinalizer((second := Program(tmp_path)).kill)
    page.goto(second.address)
    follow(page, "The literature, with no tests")
    expect(page.locator("#no-answer")).to_contain_text("This answer was not finished")


def test_rows_that_are_typed_before_an_answer_has_come_are_all_kept(page, held):
    press(page, "Verify a member")
    enter(page, {"edge": "polished", "span_mm": "900"})
    release = held()
    page.focus("#load-1-stress")
    for row in range(1, 8):
        for text in ("1", f"{row} h", "", ""):
            page.keyboard.type(text)
            page.keyboard.press("Tab")
        page.wait_for_timeout(200 if row == 1 else 0)
    release()
    expect(page.locator("#headline")).to_contain_text("1 MPa for 7 h")
    assert "Stress\n7 MPa" in page.inner_text("#headline")


def test_clicks_take_their_turn_and_what_is_typed_meanwhile_stays_with_its_question(page, held):
    release = held()
    for kind in ("Plan tests", "List of members"):
        page.get_by_role("button", name=kind).click()
    page.fill("#span_mm", "1234")
    release()
    expect(page.locator("[aria-pressed=true]")).to_have_text("List of members")
    expect(page.locator("#span_mm")).to_have_value("")
    press(page, "Characteristic strength")
    expect(page.locator("#span_mm")).to_have_value("1234")


def test_a_file_stays_chosen_though_a_field_was_changed_while_it_went(page, held):
    press(page, "List of members")
    release = held()
    files = [INPUTS / "page" / name for name in ("fin-stress.csv", "members.xlsx")]
    page.set_input_files("#add-list", files)
    page.select_option("#code", "none")
    release()
    expect(page.locator("#headline h2")).to_contain_text("members.xlsx: 20 members")
    expect(page.locator("#code")).to_have_value("none")


def test_what_could_not_be_saved_is_sent_again_with_the_next_change(page):
    press(page, "One series")
    page.route("**/read/*", lambda route: route.fulfill(status=500, body="No space"), times=1)
    enter(page, {"constants.supplier": "North"})
    expect(page.locator("#flash")).to_have_text("No space")
    page.click("#more-conditions summary")
    enter(page, {"constants.prestress": "0"})
    expect(page.locator("#choices")).to_contain_text("Supplier: North")
    expect(page.locator("#flash")).to_be_hidden()


def test_a_dropped_folder_is_called_one(page, tmp_path):
    data = {"items": [], "files": [str(tmp_path)], "dragOperationsMask": 1}
    session = page.context.new_cdp_session(page)
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 200, "y": 300, "data": data})
    expect(page.locator("#refused")).to_contain_text("is a folder: open it")
    expect(page.locator("#flash")).to_be_hidden()


def test_a_second_start_on_a_folder_gives_the_running_page_or_stops(program, tmp_path):
    def started(**environment):
        command = [*COMMAND, "app", "--no-browser", "--folder", program.folder]
        own = os.environ | environment
        return subprocess.run(command, capture_output=True, text=True, timeout=60, env=own)

    assert ((again := started()).returncode, again.stdout.split()[0]) == (0, program.address)
    colleague = started(HIERWEIBULL_CACHE_DIR=str(tmp_path))
    assert (colleague.returncode, "already running" in colleague.stderr) == (2, True)
    assert not [own for own in program.folder.glob(".*") if program.token in own.read_text()]
