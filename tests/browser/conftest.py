import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driving import Program, launch, settle


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    yield (own := Program(tmp_path_factory.mktemp("work")))
    own.kill()


@pytest.fixture
def tabs(chromium):
    """No request may leave the machine, and no script may fail."""
    context = chromium.new_context(viewport={"width": 1024, "height": 768})
    context.set_default_timeout(60_000)
    requests, errors = [], []
    context.on("request", lambda request: requests.append(request.url))
    context.on("weberror", lambda error: errors.append(error.error))
    yield context
    context.close()
    assert [url for url in requests if not url.startswith("http://127.0.0.1:")] == []
    assert errors == []


@pytest.fixture
def page(tabs, program):
    own = tabs.new_page()
    own.goto(program.address)
    settle(own)
    return own
