import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import hierweibull as hw
from tests.browser.driving import add, enter, enter_loads, fit, follow, press, settle, with_example
from tests.support import INPUTS, ROOT, A, quick_fit

WORKBOOK = ROOT / "examples" / "laboratory.xlsx"
LOADS = [(3, "50y"), (4.5, "30d"), (4, "10min", "triangular")]


def is_tidy(page):
    fits = "all => all.map(own => own.scrollWidth <= own.clientWidth)"
    return all(page.locator("html, .scrolls:visible").evaluate_all(fits))


def downloaded(page, name, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=name).first.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_a_laboratorys_workbook_to_a_printed_verdict(page, tabs, tmp_path):
    expected = quick_fit(WORKBOOK, columns={"failed": "Status"}).verify(
        "polished", 3000, profile="parabolic", loads=LOADS, code="en16612"
    )
    beam = expected.iloc[0]
    add(page, "tests", WORKBOOK)
    assert page.locator("#sheet .tag").all_inner_texts() == ["title", "header", "units"]
    page.get_by_role("button", name="Confirm the reading").click(force=True)
    settle(page)
    expect(page.locator("#conclusion")).to_contain_text("One question still to answer")
    press(page, "'1' is a failure")
    expect(page.locator("#strengths")).to_contain_text("240 specimens (30 censored)")
    assert is_tidy(page)
    press(page, "Confirm the reading")
    fit(page)
    expect(page.locator("h1")).to_have_text("No check has failed")
    assert page.locator("#weibull img").evaluate("own => own.naturalWidth") > 0
    assert is_tidy(page)

    follow(page, "Ask a question")
    press(page, "Verify a member")
    enter(page, {"edge": "polished", "span_mm": "3000", "profile": "parabolic"})
    enter_loads(page, LOADS)
    figures = [
        f"{beam['resistance_mpa']:.1f} MPa, "
        f"from a characteristic strength of {beam['characteristic_mpa']:.1f} MPa",
        f"utilisation {beam['code_utilisation']:.2f} by EN 16612",
    ]
    for text in (f"Holds with a utilisation of {beam['utilisation']:.2f}", *figures):
        expect(page.locator("#headline")).to_contain_text(text)
    assert is_tidy(page)

    follow(page, "Take it away")
    table = pd.read_csv(downloaded(page, "Table as CSV", tmp_path))
    numbers = expected.select_dtypes("number")
    assert table[list(numbers)].to_numpy() == pytest.approx(numbers.to_numpy(), rel=1e-9)
    assert len(hw.load(downloaded(page, "The fit", tmp_path)).data) == 240
    with tabs.expect_page() as opening:
        page.get_by_role("link", name="Open the report to print").first.click()
    report = opening.value
    report.emulate_media(media="print")
    for text in (f"Utilisation {beam['utilisation']:.2f}: HOLDS", *figures, "laboratory.xlsx"):
        expect(report.locator(".sheet")).to_contain_text(text, timeout=60_000)
    expect(report.locator(".verdict")).to_have_css("border-top-width", "2px")
    assert 3 < len(re.findall(rb"/Type /Page\b", report.pdf(prefer_css_page_size=True))) < 15


def test_a_misread_file_is_put_right_and_the_next_is_offered_the_reading(page, program, tmp_path):
    file = INPUTS / "files" / "survivors-own-column.csv"
    add(page, "tests", file)
    expect(page.locator("#strengths")).to_contain_text("7 specimens")
    expect(page.locator("#sheet .left-out")).to_have_count(7)
    before = page.get_attribute("#strengths img", "src")
    press(page, "Those survived it")
    expect(page.locator("#strengths")).to_contain_text("14 specimens (7 censored)")
    expect(page.locator("#sheet .left-out")).to_have_count(0)
    expect(page.get_by_label("Role of Highest stress")).to_have_value("survivor")
    assert page.get_attribute("#strengths img", "src") != before
    enter(page, {"constants.span": "150"})
    press(page, "Confirm the reading")

    (later := tmp_path / "later.csv").write_text("".join(file.read_text().splitlines(True)[:-2]))
    page.goto(program.address)
    add(page, "tests", later)
    expect(page.locator("#strengths")).to_contain_text("7 specimens,")
    press(page, "Read this one the same way")
    expect(page.locator("#strengths")).to_contain_text("12 specimens (5 censored)")
    expect(page.locator("#conditions")).to_contain_text("The saved reading gives 150 mm")


def test_roles_and_units_are_chosen_above_the_columns_and_undone(page):
    add(page, "tests", INPUTS / "files" / "three-stones.csv")
    enter(page, {"role-1": "series"})
    expect(page.locator("#strengths")).to_contain_text("3 series")
    enter(page, {"role-2": "span"})
    expect(page.locator("#unit-2")).to_have_value("mm")
    expect(page.locator("[id='constants.span']")).to_have_count(0)
    press(page, "Undo 'Sample length")
    press(page, "Undo 'Stone'")
    expect(page.locator("#role-1")).to_have_value("ignore")
    expect(page.locator("#strengths")).to_contain_text("1 series")


def test_cells_are_pasted_and_files_are_dropped(page, program):
    cells = "Bruchspannung (MPa)\tKante\n" + "".join(f"{v}\tground\n".replace(".", ",") for v in A)
    page.evaluate(
        """cells => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", cells);
            const event = new ClipboardEvent("paste", {clipboardData, bubbles: true});
            document.body.dispatchEvent(event);
        }""",
        cells,
    )
    press(page, "Read these cells")
    expect(page.locator("#strengths")).to_contain_text("pasted-cells.txt: 8 specimens")
    page.goto(program.address)
    settle(page)
    page.evaluate(
        """cells => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([cells], "Prüfung.txt"));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }""",
        cells,
    )
    expect(page.locator("#strengths")).to_contain_text("Prüfung.txt: 8 specimens")


def test_a_list_a_plan_and_a_delivery(page, program, one_series_fit, write):
    listed = write(
        "member,edge_type,span_mm,profile,stress_mpa,duration_s\n"
        "A,ground,900,,4,30d\nB,ground,,fin.csv,40,5s\n"
    )
    profile = write("position_mm,stress_mpa\n0,0\n900,14\n2000,0\n", "fin.csv")
    with_example(page, program)
    fit(page)
    follow(page, "Ask a question")
    press(page, "List of members")
    add(page, "list", listed)
    expect(page.locator("#error-cases")).to_contain_text("Unknown profile 'fin.csv'")
    add(page, "profile", profile)
    for row in one_series_fit.verify(cases=listed, code="en16612").itertuples():
        cells = page.locator("#headline tbody tr").nth(row.Index).locator("td").all_inner_texts()
        assert cells[:3] == [row.member, row.verdict, f"{row.utilisation:.2f}"]
    assert is_tidy(page)

    press(page, "Plan tests")
    enter(page, {"span_mm": "3000", "specimens": "30", "series": "3", "target_mpa": "31"})
    press(page, "Simulate the tests")
    plan = one_series_fit.plan("polished", 3000, supplier="own", specimens=30, series=3).iloc[0]
    expect(page.locator("#plan-1 tbody")).to_contain_text(f"{plan['expected_mpa']:.1f}")
    assert is_tidy(page)
    enter(page, {"specimens": "60"})
    expect(page.locator("#plan-1")).to_have_count(0)

    press(page, "Accept a delivery")
    add(page, "delivery", weak := INPUTS / "priors" / "weak.csv")
    press(page, "Confirm the reading")
    limit = one_series_fit.accept(weak)["mean_limit_mpa"][0]
    expect(page.locator("#series-1 .large")).to_have_text("Rejected")
    expect(page.locator("#series-1")).to_contain_text(f"below the limit of {limit:.1f} MPa")


def test_the_keyboard_alone_gets_an_answer_and_keeps_its_place(page):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("own => document.activeElement.matches(own)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("[type=file]")
    tab_to("[value=literature]")
    page.keyboard.press("Enter")
    settle(page)
    tab_to("#edge")
    page.keyboard.type("p")
    tab_to("#span_mm")
    for keys in ("30", "00"):
        page.keyboard.type(keys)
        settle(page)
    page.keyboard.press("Enter")
    strength = hw.load("kinsella-2020").design_strength("polished", 3000)["design_strength_mpa"][0]
    expect(page.locator("#headline .large")).to_have_text(f"{strength:.1f} MPa")
    expect(page.locator("#span_mm")).to_be_focused()
    controls = page.locator("input:not([type=hidden]), select")
    assert all(controls.evaluate_all("all => all.map(own => own.labels.length || own.ariaLabel)"))


def test_a_slow_answer_never_passes_for_that_to_a_later_change(page):
    press(page, "Ask the literature")
    enter(page, {"edge": "polished", "span_mm": "100"})
    first, held = page.inner_text("#headline .large"), []
    page.route("**/ask", lambda route: route.continue_() if held else held.append(route))
    for span in ("500", "1000", "3000"):
        page.fill("#span_mm", span)
        page.wait_for_timeout(400)
    assert page.inner_text("#headline .large") == first
    expect(page.locator("#answer")).to_have_css("opacity", "0.35")
    held[0].continue_()
    settle(page)
    assert "polished, 3000 mm" in page.inner_text("#headline")


def test_from_a_workbook_of_hold_tests_to_a_lifetime_and_a_proved_member(page, tmp_path):
    pd.read_csv(INPUTS / "time" / "rig-export.csv").to_excel(tmp_path / "rig.xlsx", index=False)
    add(page, "tests", tmp_path / "rig.xlsx")
    press(page, "They are hold tests")
    expect(page.locator("#strengths")).to_contain_text("60 held")
    press(page, "Confirm the reading")
    fit(page)
    follow(page, "Ask a question")
    press(page, "Lifetime")
    enter(page, {"edge": "ground", "span_mm": "2000", "stress_mpa": "10"})
    expect(page.locator("#headline")).to_contain_text("times as long as the longest test")
    assert page.locator("#curve img").evaluate("own => own.naturalWidth") > 0
    assert is_tidy(page)
    press(page, "Verify a member")
    enter_loads(page, [(3, "50y")])
    page.locator("details:has(#proof) summary").click()
    enter(page, {"proof": "20:30s"})
    expect(page.locator("#answer")).to_contain_text("every piece is proved")
