"""Take the screenshot yard.png, of a generated yard with a timetable. It needs Chromium on PATH."""

import datetime as dt
import shutil
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import agents
from yard_env import Closure, load_scenario
from yard_env.limits import DAY
from yard_env.plan.timeline import timeline
from yard_env.scenario.identity import Identity
from yard_env.traffic.timetables import draft_timetable
from yard_lab.report import YardPicture

scenario = replace(load_scenario("like-set5"), window_end=5 * DAY)
scenario = replace(
    scenario,
    departures=draft_timetable(scenario),
    closures=(Closure("C40", 0, DAY), Closure("hump", 360, 380)),
    identity=Identity(first_date=dt.date(2026, 5, 4)),
)
plan = agents.dispatch(scenario, "cutoff")
times = timeline(scenario, plan)


def bustle(minute: int) -> int:
    """High when the hump and the engines work, and both the receiving and the departure tracks have cars."""
    stays = ((times.entry, times.hump_start), (times.pull_start, times.pull_end), (times.pull_end, times.departure))
    return min(times.cars[(start <= minute) & (minute < end)].sum() for start, end in stays)


humping = (job.hump_start + 8 for job in plan.inbound if job.hump_start and job.hump_start + 8 < scenario.window_end)
picture = YardPicture(scenario, plan, at=max(humping, key=bustle))
with sync_playwright() as playwright:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
    page = browser.new_page(viewport={"width": 1160, "height": 400}, offline=True)
    page.set_content(f"<!DOCTYPE html>{picture.html()}")
    screenshot = Image.open(BytesIO(page.screenshot(full_page=True))).convert("RGB")
screenshot.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(Path(__file__).with_name("yard.png"))
