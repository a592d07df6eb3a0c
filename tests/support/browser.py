import os
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.requirements import program

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 390, "height": 844}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=30_000)


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    # Playwright runs an event loop in this thread, which Django would take for async code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_QUIET, "--disable-gpu"])
        yield browser
        browser.close()


def follow(link):
    """Clicks, and waits for the next page and its scripts. Keys and axe, unlike clicks, wait for nothing."""
    with link.page.expect_navigation():
        link.click()


def sign_in_to_admin(page, address, username, password):
    page.goto(f"{address}/admin/login/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    page.click("button[type=submit]")
    page.wait_for_url(f"{address}/admin/")
