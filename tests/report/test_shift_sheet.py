"""The shift sheet in real Chromium."""

import re
from dataclasses import replace

import pytest

from agents.advice import advise
from tests.advice.yards import busy, small
from yard_env import Departure, Train
from yard_lab.report.shift import write_shift_sheet


@pytest.fixture
def sheet(browser, tmp_path):
    page, path, errors = browser.new_page(offline=True), tmp_path / "shift.html", []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("requestfailed", lambda request: errors.append(request))

    def open_sheet(advice):
        write_shift_sheet(path, advice)
        page.goto(path.as_uri())
        return page

    yield open_sheet
    page.close()
    assert errors == []


@pytest.mark.parametrize("hours", [8, 24])
def test_a_busy_yard_prints_on_one_page(sheet, hours):
    advice = advise(busy(True), hours=hours, agent="cutoff")
    page = sheet(advice)
    moves = page.locator(".moves tbody tr:not(.day):visible")
    assert moves.count() == len(advice.moves) and page.locator(".yard-slider").is_visible()
    page.emulate_media(media="print")
    left_out = len(advice.moves) - moves.count()
    assert left_out == 0 if hours == 8 else f"{left_out} later moves on screen" in page.inner_text("main")
    assert page.locator(".yard-paper svg").is_visible()
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def test_names_stay_text(sheet):
    name = "</script><a href=x>$title</a>"
    now = small(Train(name, 610, {name: 30}), departures=(Departure(f"{name}!", 840, (name,), max_cars=25),))
    page = sheet(advise(replace(now, name=name), agent="fifo", then=f"admit {name}"))
    assert page.locator("a").count() == 0
    for part in ("header p", ".own", "ul", ".moves"):
        assert name in page.locator(part).first.inner_text()
