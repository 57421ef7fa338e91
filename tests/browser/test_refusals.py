import http.client
import os
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driving import COMMAND, Program, add, enter, fit, follow, press
from tests.support import A, B

HOSTILE = "<img src=x onerror=\"document.title='hacked'\">"


def status_of(program, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", program.port)
    own = {"Content-Type": "application/x-www-form-urlencoded"}
    connection.request(method, path, body, own | headers)
    return connection.getresponse().status


def analyses(program):
    return sorted(program.folder.glob("*/analysis.json"))


def test_it_listens_on_the_loopback_address_alone(program):
    sockets = psutil.Process(program.process.pid).net_connections()
    assert [own.laddr for own in sockets if own.status == "LISTEN"] == [("127.0.0.1", program.port)]


@pytest.mark.parametrize("rest", ["/", "/static/page.js", "/2026-01-01-1/ask"])
def test_nothing_is_served_without_the_token(program, rest):
    token = program.token
    assert status_of(program, f"/{token}{rest}") != 403
    for start in (
        "",
        f"/{token[:-1]}",
        f"/{token}0",
        f"/{token.upper()}",
        "/%C3%A4",
        f"/x/{token}",
    ):
        assert status_of(program, f"{start}{rest}") == 403


def test_another_host_is_refused(program):
    for host in ("attacker.example", "localhost", "127.0.0.1.attacker.example"):
        assert status_of(program, f"/{program.token}/", Host=f"{host}:{program.port}") == 403
    assert status_of(program, f"/{program.token}/", Host=f"127.0.0.1:{program.port + 1}") == 403


def test_another_origin_changes_nothing_and_frames_nothing_even_with_the_token(
    program, tabs, tmp_path
):
    (tmp_path / "index.html").write_text(
        f"<iframe src='{program.address}'></iframe><form method=post action='{program.address}'>"
        "<button name=do value=literature>Go</button></form>"
    )
    before, handler = analyses(program), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        (page := tabs.new_page()).goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    assert "How strong" not in page.frames[1].content()
    page.click("button")
    expect(page.locator("body")).to_contain_text("Another page may change nothing here")
    begin = partial(status_of, program, f"/{program.token}/", "POST", "do=literature")
    assert begin(Origin="null") == begin(**{"Sec-Fetch-Site": "cross-site"}) == 403
    assert analyses(program) == before
    assert begin(Origin=program.origin) == 303


def test_the_policy_stops_a_script_that_got_into_the_page(page):
    page.evaluate(
        "html => document.body.insertAdjacentHTML('beforeend', html)",
        HOSTILE.replace("=x", "=data:x"),
    )
    page.wait_for_timeout(300)
    assert page.title() != "hacked"


def test_labels_and_file_names_stay_text(page, program, tabs):
    label = HOSTILE.replace('"', '""')
    rows = [f'{v},"{label}","{name}{label}"' for name, own in (("a", A), ("b", B)) for v in own]
    content = "\n".join(
        [f'strength_mpa,edge,supplier,"{label}"', *(f"{r},{i % 2}x" for i, r in enumerate(rows))]
    )
    add(
        page,
        "tests",
        {
            "name": f"../../{HOSTILE}.csv".replace('"', ""),
            "mimeType": "text/csv",
            "buffer": content.encode(),
        },
    )

    def is_text(tab):
        return HOSTILE in tab.inner_text("body") and not tab.locator("img[src=x]").count()

    assert is_text(page)
    expect(page.locator("#cells h2")).to_have_text(f"{HOSTILE}.csv".replace('"', ""))
    enter(page, {"role-4": "ignore"})
    press(page, "Confirm the reading")
    fit(page)
    assert is_text(page)
    for step in ("Ask a question", "Take it away"):
        follow(page, step)
        assert is_text(page)
    page.goto(page.get_by_role("link", name="Open the report").evaluate("own => own.href"))
    page.wait_for_selector("#meaning")
    assert is_text(page)
    assert not [path for path in program.folder.parent.rglob("*") if "onerror" in path.name]


def test_a_request_names_no_path(page, program, write):
    profile = write("position_mm,stress_mpa\n0,0\n900,14\n2000,0\n", "private.csv")
    press(page, "Ask the literature")
    plain = page.url.partition("?")[0]
    for named in (profile, f"file:{profile}"):
        page.goto(f"{plain}?kind=strength&edge=ground&profile={named}")
        expect(page.locator("#error-profile")).to_contain_text("is no choice here")
    press(page, "List of members")
    for named in (profile, os.path.relpath(profile, program.folder), "analysis.json"):
        add(page, "list", write(f"edge_type,profile\nground,{named}\n"))
        expect(page.locator("#error-cases")).to_contain_text("Unknown profile")
    for path in ("static/../server.py", "static/..%2fserver.py", "..%2f..%2f/ask"):
        assert status_of(program, f"/{program.token}/{path}") == 404


def test_uploads_keep_the_readers_limits(page, program, tmp_path, write):
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    before = analyses(program)
    add(page, "tests", large)
    expect(page.locator("#refused")).to_contain_text("large.csv holds more than 200 MB")
    page.evaluate("document.body.dataset.mostBytes = 1e9")  # the server must refuse it too
    page.evaluate("document.getElementById('refused').remove()")
    add(page, "tests", large)
    expect(page.locator("#refused")).to_contain_text("large.csv holds more than 200 MB")
    assert analyses(program) == before
    add(page, "tests", write("strength_mpa" + ",x" * 17_000 + "\n50" + ",1" * 17_000))
    expect(page.locator("#refusal")).to_contain_text("more than 16,384 columns")


def test_it_opens_the_browser_at_its_address_and_refuses_a_port_in_use(program, tmp_path):
    (tmp_path / "browser.py").write_text("import sys; open('opened', 'w').write(sys.argv[1])")
    browser = {"BROWSER": f'"{sys.executable}" browser.py %s'}
    own, opened = (
        Program(tmp_path, "--port", "0", environment=os.environ | browser),
        tmp_path / "opened",
    )
    deadline = time.monotonic() + 30
    while not (opened.exists() and opened.read_text()) and time.monotonic() < deadline:
        time.sleep(0.1)
    own.kill()
    assert opened.read_text() == own.address
    assert own.token != program.token
    busy = [*COMMAND, "app", "--no-browser", "--port", str(program.port), "--folder", tmp_path]
    refused = subprocess.run(busy, capture_output=True, text=True, timeout=60)
    assert (refused.returncode, "Leave out --port" in refused.stderr) == (2, True)
