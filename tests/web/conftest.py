import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.cluster import Api
from tests.web.visitor import Visitor

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_REFUSED = re.compile(r"Failed to load resource: (?:.* status of (\d+)|net::)")


@pytest.fixture(scope="session")
def browser_path():
    named = os.environ.get("ROBUSTMIP_TEST_BROWSER")
    for name in (
        [named] if named else ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    ):
        if path := shutil.which(name):
            return path
    reason = "No Chromium: put chromium on PATH, or its path in ROBUSTMIP_TEST_BROWSER."
    if os.environ.get("ROBUSTMIP_REQUIRE_BROWSER") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser(browser_path):
    """Not for the session: Playwright keeps an event loop running, where other tests start their own."""
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser_path, args=_QUIET)


@pytest.fixture
def site(service_url):
    """The service that the page comes from."""
    return service_url


@pytest.fixture
def api(site):
    with Api(site) as client:
        yield client


@pytest.fixture
def user(browser, site):
    """Fails the test if a request leaves the service's origin, or the console shows an unforeseen error."""
    with browser.new_context(viewport={"width": 1200, "height": 800}) as context:
        visitor = Visitor(context.new_page(), site)
        addresses, errors = [], []
        context.on("request", lambda request: addresses.append(request.url))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", lambda message: message.type == "error" and errors.append(message.text))
        yield visitor

    def foreseen(text):
        return (found := _REFUSED.match(text)) and int(found[1] or 0) in visitor.foreseen_statuses

    assert addresses
    assert [url for url in addresses if not url.startswith((f"{site}/", f"blob:{site}/", "data:"))] == []
    assert [text for text in errors if not foreseen(text)] == []
