"""The picture of the yard in real Chromium."""

import datetime as dt
import re
from collections import Counter
from dataclasses import replace

import pytest

import agents
from tests.plans import timetabled
from tests.plans.example import BROKEN, PRINTED, at
from yard_env import Closure, OutboundTrain, ReceivedTrain, Scenario, Snapshot, StandingCut, Train, Yard, load_scenario
from yard_env.plan.records import Plan
from yard_env.scenario.example import worked_example
from yard_env.scenario.identity import Identity
from yard_env.traffic.timetables import draft_timetable
from yard_lab.report import Section, YardPicture

STANDING = """cars => cars.map(c => [c.closest("[data-track]").dataset.track, c.dataset.block, +c.dataset.cars])"""


@pytest.fixture
def picture(show):
    return lambda *what, width=1280, **when: show([Section("Yard", picture=YardPicture(*what, **when))], width=width)


def drawn(page, minute=None, where=".yard-screen"):
    if minute is not None:
        page.locator(".yard-slider").fill(str(minute))
    return {(track, block): cars for track, block, cars in page.locator(f"{where} .standing").evaluate_all(STANDING)}


def planned(plan, minute):
    """The cars of each block on each track, from the plan's records alone."""
    trains, cars = {job.train: job for job in plan.inbound}, Counter()
    for way in plan.itineraries:
        train = trains.get(way.inbound)
        pull = next(
            (p for p in plan.outbound if p.train == way.outbound and way.pull_start in (None, p.pull_start)), None
        )
        if way.inbound and (not train or minute < train.entry):
            continue
        if train and (train.hump_start is None or minute < train.hump_start):
            cars[f"R{train.track}", way.block] += way.cars
        elif pull and pull.pull_end <= minute < pull.departure:
            cars[f"D{pull.track}", way.block] += way.cars
        elif (not train or train.hump_end <= minute) and (not pull or minute < pull.pull_end):
            cars[f"C{way.track}", way.block] += way.cars
    return dict(cars)


def board(page, minute):
    page.locator(".yard-slider").fill(str(minute))
    return page.locator(".yard-screen .yard-card").all_inner_texts()


def test_track_c1_is_the_statements_figure_4(picture):
    page = picture(worked_example(), PRINTED)
    for time, cars in {"9:00": 8, "9:52": 8, "9:53": 38, "10:38": 38, "10:39": 0, "10:41": 17, "11:26": 37}.items():
        shown = drawn(page, at(time))
        assert sum(count for (track, _), count in shown.items() if track == "C1") == cars
        assert shown == planned(PRINTED, at(time))


@pytest.mark.parametrize(("tracks", "width"), [(72, 1280), (256, 400)])
def test_a_large_timetabled_yard_has_the_plans_cars_on_every_track(picture, tracks, width):
    scenario = timetabled.yard(replace(load_scenario("like-set5"), window_end=4500), classification=(60,) * tracks)
    scenario = replace(scenario, departures=draft_timetable(scenario))
    plan = agents.dispatch(scenario, "greedy")
    page, pull = picture(scenario, plan, 2000, 4000, width=width), next(p for p in plan.outbound if p.pull_start > 3000)
    for minute in (2000, pull.pull_end - 1, pull.pull_end, pull.departure, 4000):
        assert drawn(page, minute) == planned(plan, minute) != {}
    assert page.locator(".yard-screen [data-track^=C]").count() == tracks
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_labels_use_the_railroads_symbols_and_clock(picture):
    identity = Identity(first_date=dt.date(2026, 3, 8), clock_changes=((120, 60),), symbols={"i1": "M101", "i3": "Q7"})
    closures = (Closure("C3", 0, 50), Closure("engine 2", 20, 45, announced=False))
    page = picture(replace(timetabled.SCENARIO, identity=identity, closures=closures), timetabled.PLAN)
    assert board(page, 25) == [
        "Hump · idle\nNext: M101 at 00:30",
        "Engine 1 · idle\nNext: S-d1 at 01:00",
        "Engine 2 · broken down until 00:45\nNext: o1 at 01:00",
        "Held outside\nQ7 since 00:20",
        "Closed tracks\nC3 closed until 00:50",
    ]
    assert page.locator(".yard-screen .held").evaluate_all(STANDING) == [["outside", "B", 3]]
    assert page.locator(".yard-screen [data-track]:has(.rail.closed)").get_attribute("data-track") == "C3"
    assert board(page, 59)[0] == "Hump · until 01:00\nHumping M101 from R1, 30 cars"
    assert board(page, 175)[1] == "Engine 1 · until 04:00\nPulling 10 cars from C1 to D1 for S-d1"
    assert page.inner_text(".yard-controls .yard-clock") == "Sun 2026-03-08 03:55"


def test_the_controls(picture):
    page = picture(timetabled.SCENARIO, timetabled.PLAN, 10, 200, at=65)
    slider, play = page.locator(".yard-slider"), page.locator(".yard-play")
    assert page.locator(".yard-screen [data-track=D1] text").all_text_contents()[:3] == ["D1", "S", "leaves 03:20"]
    for key, time in [("ArrowRight", "01:06"), ("PageUp", "02:06"), ("End", "03:20"), ("Home", "00:10")]:
        slider.press(key)
        assert page.inner_text(".yard-controls .yard-clock") == f"day 1 {time}"
    for button, minute in [("Next move", "20"), ("Next move", "30"), ("Previous move", "20")]:
        page.get_by_label(button).click()
        assert slider.input_value() == minute
    slider.press("Space")
    page.wait_for_function("document.querySelector('.yard-slider').value > 20")
    play.click()
    assert play.inner_text() == "Play"
    page.get_by_label("Speed").select_option("240")
    play.click()
    page.wait_for_function("document.querySelector('.yard-slider').value == 200")
    assert play.inner_text() == "Play" and drawn(page) == {("C3", "B"): 13}
    page.get_by_role("button", name="A", exact=True).click()
    assert page.locator(".yard-screen .dimmed").count() == 1


def test_paper_has_the_first_moment_on_one_page_without_the_chart_library(picture, tmp_path):
    page = picture(timetabled.SCENARIO, timetabled.PLAN, 95, 400)
    assert (tmp_path / "report.html").stat().st_size < 60_000
    page.locator(".yard-slider").fill("350")
    page.emulate_media(media="print")
    assert not page.locator(".yard-slider").is_visible() and not page.locator(".yard-screen").is_visible()
    assert drawn(page, where=".yard-paper") == planned(timetabled.PLAN, 95)
    assert page.locator(".yard-paper .yard-legend").first.inner_text().split() == ["Blocks", "A", "B"]
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1


def test_illegal_plans_are_drawn(show):
    plans = [Plan((), (), (), ()), *(case[0] for case in BROKEN)]
    page = show([Section("Yard", picture=YardPicture(worked_example(), plan)) for plan in plans])
    cards = page.evaluate("""() => [...document.querySelectorAll(".yard-slider")].flatMap(slider =>
        [15, 60, 85, 120, 165, 210].map(minutes => {
            slider.value = +slider.min + minutes;
            slider.dispatchEvent(new Event("input"));
            return slider.closest(".yard-picture").querySelector(".yard-screen").textContent;
        }))""")
    assert len(cards) == 6 * len(plans) and any("On no known track" in text for text in cards)
    assert not [text for text in cards if re.search("NaN|undefined|null", text)]


def test_a_span_that_is_out_of_order_is_refused():
    with pytest.raises(ValueError, match="not in order"):
        YardPicture(worked_example(), PRINTED, at("11:00"), at("10:00"))


def test_a_snapshot_shows_what_stands_and_who_rests(picture):
    snapshot = Snapshot(
        received=(ReceivedTrain("M1", 2, 590),),
        bowl=(StandingCut(3, "A", 12),),
        outbound=(OutboundTrain("X1", 1, 650),),
        aboard=(StandingCut(1, "B", 30),),
        hump_rests_until=622,
        engines_rest_until={2: 625},
    )
    window = {"opens": 617, "window_start": 617, "window_end": 900}
    scenario = Scenario(yard=Yard(), trains=(Train("M1", 590, {"A": 20}),), snapshot=snapshot, **window)
    page = picture(scenario, agents.dispatch(scenario, "greedy"))
    assert drawn(page) == {("R2", "A"): 20, ("C3", "A"): 12, ("D1", "B"): 30}
    states = [[card.splitlines()[0].split(" · ")[1] for card in board(page, minute)] for minute in (617, 622, 625)]
    assert states == [
        ["resting until 10:22", "idle", "resting until 10:25"],
        ["idle", "idle", "resting until 10:25"],
        ["idle", "idle", "idle"],
    ]
