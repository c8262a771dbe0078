import os
import re
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, chromium, dashboard, serving
from dashboard.examples import example_workspace

PATIENCE_MS = 30_000
expect.set_options(timeout=PATIENCE_MS)


class Visitor:
    """One browser session, with the few moves that all tests make."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        """Wait until Streamlit has been idle for several frames in a row."""
        self.page.wait_for_function(
            """() => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]');
                window.idle_since = idle ? window.idle_since ?? performance.now() : null;
                return idle && performance.now() - window.idle_since > 300;
            }"""
        )
        self.page.evaluate("window.idle_since = null")

    def consult(self):
        """The consult, once its results are those of what was entered."""
        expect(self.page.locator(".och:not([aria-busy]) [data-part=summary] .headline")).to_be_visible()
        return self.page.locator(".och")

    def go(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()
        self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settle()

    def pick(self, text):
        self.page.get_by_test_id("stRadio").get_by_text(text, exact=True).click()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(has_text=label).get_by_role("combobox")
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def type(self, label, text):
        box = self.page.get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")
        self.settle()

    def upload(self, label, name, content):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            uploader.locator("input").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
        expect(uploader.get_by_text(name)).to_have_count(0)  # It empties once the file is read.
        self.settle()

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).click()
        return download.value.path().read_bytes()

    def view(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.consult()

    def enter(self, label, value):
        self.page.get_by_label(f"{label}, exact value").fill(str(value))
        return self.consult()


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serving(dashboard()) as started:
        yield started


@pytest.fixture
def visit(browser):
    """Open a page. Every test also checks that no request left the machine and no script failed."""
    contexts, faults = [], []

    def check(url):
        address = urlparse(url)
        if address.scheme not in ("blob", "data") and address.hostname != "127.0.0.1":
            faults.append(url)

    def block(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(server, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), block)
        page = context.new_page()
        page.on("websocket", lambda socket: check(socket.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(server.url)
        visitor = Visitor(page)
        visitor.consult()
        return visitor

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visitor(visit, server):
    return visit(server)


@pytest.fixture(scope="session")
def depression():
    return example_workspace("depression").current.model
