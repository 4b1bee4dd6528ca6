"""The checker passes a legal plan, and names train, track and time for a plan broken in each way."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.plans.example import BROKEN, LEGAL, PRINTED, at, inbound, outbound
from yard_env.plan.checker import Breach, check
from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan
from yard_env.plan.score import score
from yard_env.scenario.example import worked_example


def with_yard(scenario, **changes):
    return replace(scenario, yard=replace(scenario.yard, **changes))


def places(scenario, plan):
    return [(breach.rule, breach.train, breach.track, breach.time) for breach in check(scenario, plan)]


def test_the_printed_plan_has_one_breach(example):
    (breach,) = check(example, PRINTED)
    assert str(breach) == (
        "pulled before its cars are sorted (train o4, track C4, day 3 10:58): 11 cars are sorted at day 3 11:04"
    )


def test_the_mended_plan_is_legal(example):
    assert check(example, LEGAL) == []


def test_the_printed_job_times_are_the_shortest_allowed(example):
    for job in LEGAL.inbound:
        hurried = inbound(LEGAL, job.train, hump_end=job.hump_end - 1)
        assert places(example, hurried) == [("humped too fast", job.train, f"R{job.track}", job.hump_start)]
    for job in LEGAL.outbound:
        hurried = outbound(LEGAL, job.train, pull_end=job.pull_end - 1)
        assert places(example, hurried) == [("pulled too fast", job.train, f"D{job.track}", job.pull_start)]


@pytest.mark.parametrize(("plan", "rule", "train", "track", "time"), BROKEN, ids=[case[1] for case in BROKEN])
def test_a_broken_plan(example, plan, rule, train, track, time):
    assert (rule, train, track, time and at(time)) in places(example, plan)


@pytest.mark.parametrize(
    ("changes", "rule", "train", "track", "time"),
    [
        ({"receiving": (40, 39, 40, 40)}, "too long for its receiving track", "i2", "R2", "9:10"),
        ({"classification": (37, 37, 39, 30, 19, 20)}, "classification track overfull", "i1", "C1", "9:53"),
        ({"departure": (38, 40, 40, 40)}, "train too long", "o1", "D1", "10:22"),
        ({"max_train": 38}, "train too long", "o1", "D1", "10:22"),
        ({"combinations": (("B5", "B1"), ("B1", "B6"))}, "blocks may not share a train", "o5", "D1", "11:21"),
        ({"outbound_interval": 11}, "departures too close", "o2", "D2", "11:10"),
    ],
)
def test_a_yard_that_is_just_too_tight(example, changes, rule, train, track, time):
    assert places(with_yard(example, **changes), LEGAL) == [(rule, train, track, at(time))]


def test_a_pull_moves_at_most_140_cars(example):
    roomy = with_yard(example, classification=(200,) * 6, departure=(200,) * 4, max_train=200)
    for stock, found in ((110, []), (111, [("train too long", "o1", "D1", at("10:22"))])):
        inventory = tuple(row._replace(cars=stock) if row.track == 3 else row for row in example.inventory)
        ways = tuple(way._replace(cars=stock) if way[:2] == (None, "B3") else way for way in LEGAL.itineraries)
        assert places(replace(roomy, inventory=inventory), replace(LEGAL, itineraries=ways)) == found


def test_no_train_enters_before_the_run_opens(example):
    late = replace(example, opens=at("9:05"), window_start=at("9:05"))
    assert places(late, LEGAL) == [("enters before the run opens", "i1", "R1", at("9:00"))]


def test_one_engine_works_a_track_at_a_time(example):
    plan = outbound(LEGAL, "o2", engine=2, pull_end="11:47", departure="12:23", track=5)
    found = places(with_yard(example, pull_engines=2, departure=(40,) * 5, outbound_interval=7), plan)
    assert [place for place in found if place[1] == "o6"] == [("two engines on one track", "o6", "C1", at("11:46"))]


def test_cars_leave_a_track_in_the_minute_that_others_arrive(example):
    tight = with_yard(example, classification=(38, 50, 50, 50, 50, 50), pull_gap=0)
    assert check(tight, outbound(LEGAL, "o2", pull_end="10:41", departure="11:15")) == []
    overlap = outbound(LEGAL, "o2", pull_end="10:42", departure="11:15")
    assert places(tight, overlap) == [("classification track overfull", "i3", "C1", at("10:41"))]


def test_an_undersized_train_is_counted_but_is_no_breach(example):
    strict = with_yard(example, min_train=31)
    assert check(strict, LEGAL) == []
    assert score(strict, LEGAL).undersized_trains == 1


TIME = st.integers(at("8:00"), at("13:00"))
NUMBER, BLOCK = st.integers(-1, 8), st.sampled_from(["B1", "B5", "B6", "?"])
IN, OUT = st.sampled_from(["i1", "i2", "i9"]), st.sampled_from(["o1", "o2"])


def rows(record, *fields):
    return st.lists(st.builds(record, *fields), max_size=6).map(tuple)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    rows(Inbound, IN, NUMBER, TIME, st.none() | TIME, st.none() | TIME),
    rows(Outbound, OUT, NUMBER, TIME, TIME, st.none() | TIME, NUMBER),
    rows(Assignment, NUMBER, BLOCK, TIME, TIME),
    rows(Itinerary, st.none() | IN, BLOCK, NUMBER, st.none() | NUMBER, st.none() | OUT),
)
def test_nonsense_is_judged_and_scored(arrivals, pulls, assignments, itineraries):
    plan = Plan(arrivals, pulls, assignments, itineraries)
    breaches, measured = check(worked_example(), plan), score(worked_example(), plan)
    assert breaches
    assert all(isinstance(breach, Breach) and breach.rule in str(breach) for breach in breaches)
    assert sum(measured.stage_car_minutes.values()) == measured.car_minutes >= 0
