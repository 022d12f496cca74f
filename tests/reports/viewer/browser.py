"""Chromium with the network off, for the viewer's tests and its benchmark."""

import os
import shutil
from contextlib import contextmanager

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync"
)


def find_chromium():
    names = filter(None, (os.environ.get("SPECTRASEAL_TEST_CHROMIUM"), "chromium", "chromium-browser"))
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS.split())
        yield browser
        browser.close()


class Tab:
    """A page on a 1366 by 768 screen, less the browser's own bars. It notes each error and each request."""

    def __init__(self, browser, file):
        self.context = browser.new_context(viewport={"width": 1366, "height": 657}, offline=True)
        self.page, self.errors, self.requests = self.context.new_page(), [], []
        self.page.on(
            "console", lambda line: line.type in ("error", "warning") and self.errors.append(line.text)
        )
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", lambda dialog: (self.errors.append(dialog.message), dialog.dismiss()))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(file.resolve().as_uri(), wait_until="commit")
        self.page.wait_for_selector("main[data-shown]")

    def shows(self, view):
        self.page.wait_for_selector(f"main[data-shown={view}]")
        if view.startswith("run"):
            self.page.wait_for_selector(".canvas[data-range]")
        return self.text

    def go(self, view):
        self.page.evaluate("(view) => { location.hash = view }", view)
        return self.shows(view)

    def press(self, key, view):
        self.page.keyboard.press(key)
        return self.shows(view)

    @property
    def text(self):
        return self.page.inner_text("body")

    @property
    def chromatogram(self):
        return self.page.locator(".canvas").first

    @property
    def range(self):
        return [float(edge) for edge in self.chromatogram.get_attribute("data-range").split()]
