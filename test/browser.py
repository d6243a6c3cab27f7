"""A real browser, which can reach nothing but this machine."""

import shutil
from contextlib import contextmanager

import pytest

_FLAGS = ["--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextmanager
def open_page(width=1366, height=768, **options):
    """A script's error fails the test."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright drives the browser")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_FLAGS)
        page, errors = browser.new_page(viewport={"width": width, "height": height}, **options), []
        page.on("pageerror", errors.append)
        yield page
        browser.close()
    assert not errors
