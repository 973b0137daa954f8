import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import installed

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    program = installed("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=quiet) as running:
        yield running


@pytest.fixture
def timezone():
    return "Asia/Kolkata"


@pytest.fixture
def page(browser, timezone):
    """Any script error or breach of the content security policy fails the test."""
    troubles = []
    with browser.new_context(timezone_id=timezone, viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and troubles.append(message.text))
        yield page
    assert not troubles
