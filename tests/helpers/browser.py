"""A headless Chromium that records errors and requests."""

import os
import shutil
from contextlib import contextmanager


def find_chromium():
    """Return the browser that SKCOMMUNITY_BROWSER names, or one on the path."""
    names = os.environ.get("SKCOMMUNITY_BROWSER"), "chromium", "chromium-browser"
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, width=1200):
    """Show a file, and assert at the end that it made no error and no request."""
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("console", lambda m: m.type == "error" and faults.append(m.text))
    page.on("request", lambda r: r.url != path.as_uri() and faults.append(r.url))
    page.goto(path.as_uri())
    page.evaluate("loaded")
    try:
        yield page
    finally:
        page.close()
    assert faults == [], faults
