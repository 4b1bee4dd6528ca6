import shutil

import pytest
from playwright.sync_api import sync_playwright

from yard_lab.report import write_report

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. The test fails if the page logs an error or asks for anything but itself."""
    page, path, trouble = browser.new_page(offline=True, timezone_id="America/Chicago"), tmp_path / "report.html", []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("data:", "blob:", path.as_uri())) or trouble.append(request)
    )

    def open_report(sections, title="Report", width=1280):
        write_report(path, title, sections)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_report
    page.close()
    assert trouble == []
