"""The measures of a timetabled plan, the cause of each missed connection, and a row for each pull in the file."""

from dataclasses import replace

import pytest

from tests.plans.example import edit, inbound, outbound, same_plan
from tests.plans.timetabled import PLAN, SCENARIO, closed, first_run, yard
from yard_env import check, score, write_plan
from yard_env.plan.misses import missed_connections
from yard_env.plan.reader import read_plan
from yard_env.plan.records import Itinerary


def test_a_wait_ends_when_the_train_leaves():
    measured = score(SCENARIO, PLAN)
    assert measured.car_minutes == 20 * 200 + 10 * 90 + 10 * 190 + 10 * 290 + 3 * 280
    assert measured.stage_car_minutes["departure"] == 20 * 130 + (10 + 10 + 13) * 20
    assert measured.mean_dwell == measured.mean_wait
    assert (measured.trains, measured.connections_made, measured.on_time, measured.annulled) == (3, 1, 1, 1)
    assert measured.utilisation["departure"] == pytest.approx((140 + 30 + 30) / 1200)


def test_cars_on_a_departure_track_count_when_the_window_opens():
    measured = score(replace(SCENARIO, window_start=190), PLAN)
    assert (measured.cars, measured.cars_processed, measured.car_minutes) == (43, 13, 30 * 10 + 13 * 110)


def test_runs_may_be_late_but_never_undersized():
    measured = score(yard(first_run(time=190), max_delay=10, min_train=40), PLAN)
    assert (measured.on_time, measured.undersized_trains) == (0.5, 1)


def test_only_a_timetable_adds_measures():
    added = score(SCENARIO, PLAN).as_dict().keys() - score(replace(SCENARIO, departures=()), PLAN).as_dict().keys()
    assert added == {"connections_made", "on_time", "annulled", "departure_car_minutes"}


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_a_row_for_each_pull_is_read_back(tmp_path, format):
    write_plan(SCENARIO, PLAN, tmp_path / "plan", format)
    plan, found = read_plan(SCENARIO, tmp_path / "plan")
    assert same_plan(plan, PLAN) and not found


# Without the second pull of S-d1, whose cut-off is minute 170, i2's cars of block A stay.
LEFT = replace(
    edit(PLAN, "assignments", {"block": "A"}, end=600),
    outbound=tuple(job for job in PLAN.outbound if job.pull_start != 170),
    itineraries=tuple(Itinerary(*way[:4], None) if way.pull_start == 170 else way for way in PLAN.itineraries),
)
LATE = inbound(inbound(LEFT, "i2", hump_start=151, hump_end=171), "i3", hump_start=181, hump_end=184)
SLOW_PULL = edit(
    outbound(LEFT, "o1", engine=1, pull_start=80, pull_end=165, departure=185), "assignments", {"block": "X"}, end=165
)
LATE_PULL = edit(LATE, "outbound", {"train": "S-d1"}, pull_start=140, pull_end=150)
LATE_PULL = edit(LATE_PULL, "itineraries", {"pull_start": 60}, pull_start=140)
LATE_PULL = edit(
    outbound(LATE_PULL, "o1", pull_start=140, pull_end=150, departure=170), "assignments", {"block": "X"}, end=150
)
LATE_PULL = edit(
    edit(LATE_PULL, "assignments", {"block": "B"}, track=2, start=151), "itineraries", {"block": "B"}, track=2
)
CAUSES = [
    (SCENARIO, LEFT, "left in the bowl"),
    (first_run(max_cars=20), LEFT, "train full"),
    (yard(pull_engines=1), SLOW_PULL, "no engine"),
    (closed("engines", 99, 171), LEFT, "closure"),
    (closed("D1", 99, 171), LEFT, "closure"),
    (closed("hump", 70, 151), LATE, "closure"),
    (closed("C3", 0, 151), LATE_PULL, "closure"),
    (SCENARIO, inbound(LATE, "i2", entry=121), "held outside"),
    (SCENARIO, inbound(LATE, "i2", entry=100), "held outside"),
    (yard(hump_interval=91), inbound(LATE, "i3", hump_start=262, hump_end=265), "hump queue"),
    (yard(classification=(40, 40)), LATE_PULL, "bowl full"),
    (SCENARIO, LATE, "hump left idle"),
]


@pytest.mark.parametrize(("scenario", "plan", "cause"), CAUSES, ids=[case[2] for case in CAUSES])
def test_the_cause_of_a_miss(scenario, plan, cause):
    assert check(scenario, plan) == []
    assert missed_connections(scenario, plan) == [("i2", "A", 10, "S-d1", 200, None, cause, ())]
    assert score(scenario, plan).connections_made == pytest.approx(33 / 43)


def test_a_run_that_found_no_departure_track():
    ways = (Itinerary(*way[:4], None) if way.outbound == "S-d1" else way for way in LEFT.itineraries)
    plan = replace(LEFT, outbound=LEFT.outbound[1:], itineraries=tuple(ways))
    scenario, plan = yard(departure=(60,)), outbound(plan, "o1", track=1, departure=171)
    assert check(scenario, plan) == []
    assert [miss.cause for miss in missed_connections(scenario, plan)] == ["no departure track"] * 2
