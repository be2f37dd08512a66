"""Ways to open the viewer: Streamlit's AppTest, and a real server with a real browser."""

import html
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from streamlit.testing.v1 import AppTest
from support import ROOT

PATIENCE_MS = 120_000


class App:
    def __init__(self, page):
        self.test = AppTest.from_file(ROOT / "streamlit_app/app.py", default_timeout=PATIENCE_MS / 1000)
        self.open(page) if page else self.run()

    def run(self):
        self.test.run()
        assert not self.test.exception, [(error.message, error.stack_trace) for error in self.test.exception]
        assert not re.search(r"\b(nan|NaN|NaT|inf)\b|<NA>", self.text), self.text
        return self

    def open(self, page):
        self.test.switch_page(f"views/{page}.py")
        return self.run()

    def box(self, label):
        return next((box for box in self.test.selectbox if box.label == label), None)

    def pick(self, label, value):
        if self.box(label).value == value:
            return self
        self.box(label).set_value(value)
        return self.run()

    @property
    def text(self):
        bodies = " ".join(element.proto.body for element in self.test.main.get("html"))
        return html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]+>", "", bodies))

    @property
    def chart_count(self):
        return len(self.test.get("vega_lite_chart"))


@pytest.fixture
def app(monkeypatch):
    def start(workspace, page=None):
        monkeypatch.setenv("MACROMART_WORKSPACE", str(workspace))
        return App(page)

    return start


class Tab:
    """A browser tab on the viewer. `faults` collects script errors and requests for any other host."""

    def __init__(self, browser, address):
        self.faults = []
        self.port = urlsplit(address).port
        self.page = browser.new_page(viewport={"width": 1400, "height": 2600})
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.route(lambda url: not url.startswith((address, f"blob:{address}")), self._refuse)
        self.main = self.page.get_by_test_id("stMainBlockContainer")
        self.page.goto(address)

    def _refuse(self, route):
        self.faults.append(f"requested {route.request.url}")
        route.abort()

    def wait_for(self, text):
        """Until the page holds the text, its script has ended, and every chart is drawn."""
        expect(self.main).to_contain_text(text, timeout=PATIENCE_MS)
        self.page.wait_for_selector("[data-test-script-state=notRunning]")
        undrawn = self.main.locator("[data-testid=stVegaLiteChart]:not(:has(svg.marks))")
        expect(undrawn).to_have_count(0, timeout=PATIENCE_MS)
        assert self.main.locator("[data-testid=stException], [data-testid=stAlert]").all_inner_texts() == []

    def open(self, title, text):
        self.page.get_by_role("link", name=title, exact=True).first.click()
        self.wait_for(text)

    def pick(self, label, option, text):
        self.main.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option).click()
        self.wait_for(text)


@contextmanager
def serving(workspace):
    command = [sys.executable, "-m", "macromart", "view", str(workspace), "--no-browser", "--port", "0"]
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **options) as server:
        try:
            address = re.search(r"http://[\d.]+:\d+", server.stdout.readline())[0]
            assert any("started" in line for line in server.stdout)
            yield address
        finally:
            server.kill()


@pytest.fixture(scope="module")
def browse():
    """Serves a workspace with `macromart view` and opens a tab on it."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright, ExitStack() as stack:
        browser = stack.enter_context(playwright.chromium.launch(executable_path=chromium))
        yield lambda workspace: Tab(browser, stack.enter_context(serving(workspace)))
