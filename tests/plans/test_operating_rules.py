"""The checker catches a plan that breaks each rule of timetables, closures and priority, and nothing else."""

from dataclasses import replace

import pytest

from tests.plans.example import edit, inbound, outbound
from tests.plans.timetabled import PLAN, SCENARIO, closed, first_run, top_up, yard
from yard_env import Stock, Train, check
from yard_env.plan.records import Assignment, Inbound, Itinerary, Plan


def rules(scenario, plan=PLAN):
    return [(breach.rule, breach.train) for breach in check(scenario, plan)]


def test_a_legal_plan():
    assert rules(SCENARIO) == []


UNSCHEDULED = edit(outbound(PLAN, "T-d1", train="o2"), "itineraries", {"outbound": "T-d1"}, outbound="o2")
ONE_PULL = edit(PLAN, "itineraries", {"pull_start": 60}, pull_start=170)
BROKEN = [
    (SCENARIO, outbound(PLAN, "S-d1", departure=201), "leaves late", "S-d1"),
    (first_run(time=201), PLAN, "leaves early", "S-d1"),
    (first_run(time=199), PLAN, "ready too late", "S-d1"),
    (yard(first_run(time=189), max_delay=10), PLAN, "ready too late", "S-d1"),
    (first_run(blocks=("B",)), PLAN, "block is not carried by this train", "S-d1"),
    (first_run(max_cars=29), PLAN, "train too long", "S-d1"),
    (yard(max_train=29), PLAN, "train too long", "S-d1"),
    (yard(departure=(29, 60)), PLAN, "train too long", "S-d1"),
    (SCENARIO, UNSCHEDULED, "timetabled block on an unscheduled train", "o2"),
    (yard(departure=(60,) * 3), top_up(track=3), "pulls of one train disagree", "S-d1"),
    (
        SCENARIO,
        edit(PLAN, "outbound", {"engine": 1, "pull_start": 60}, departure=190),
        "pulls of one train disagree",
        "S-d1",
    ),
    (SCENARIO, ONE_PULL, "empty pull", "S-d1"),
    (SCENARIO, outbound(PLAN, "o1", departure=89), "leaves before inspection ends", "o1"),
    (
        SCENARIO,
        outbound(PLAN, "o1", pull_start=100, pull_end=110, departure=130, track=1),
        "departure track conflict",
        "o1",
    ),
    (closed("hump", 59, 65), PLAN, "hump closed", "i1"),
    (closed("hump", 30, 31, announced=False), PLAN, "hump closed", "i1"),
    (closed("engine 2", 69, 75), PLAN, "engine closed", "o1"),
    (closed("engines", 175, 176), PLAN, "engine closed", "S-d1"),
    (closed("engines", 170, 176, announced=False), PLAN, "engine closed", "S-d1"),
    (closed("R2", 10, 11), PLAN, "receiving track closed", "i2"),
    (closed("C2", 59, 100), PLAN, "classification track closed", "i1"),
    (closed("D1", 179, 190), PLAN, "departure track closed", "S-d1"),
]


@pytest.mark.parametrize(("scenario", "plan", "rule", "train"), BROKEN, ids=[case[2] for case in BROKEN])
def test_one_broken_rule(scenario, plan, rule, train):
    plan = edit(plan, "assignments", {"block": "X"}, end=600)
    assert rules(scenario, plan) == [(rule, train)]


@pytest.mark.parametrize(
    "scenario",
    [
        yard(first_run(time=190), max_delay=10),
        first_run(max_cars=30),
        closed("hump", 60, 70),
        closed("hump", 31, 70, announced=False),
        closed("engines", 70, 170),  # an engine may rest during a closure
        closed("engines", 171, 200, announced=False),
        closed("R2", 11, 600),  # what stands on a closed track may leave
        closed("C2", 60, 600),
        closed("D1", 180, 270),
    ],
)
def test_just_inside_a_rule(scenario):
    assert rules(scenario) == []


def test_a_run_takes_one_pull_at_a_time():
    assert ("pulls of one train overlap", "S-d1") in rules(SCENARIO, top_up(pull_start=69))


@pytest.mark.parametrize("start", [171, None])
def test_cars_name_one_of_their_runs_pulls(start):
    assert ("unknown pull", "S-d1") in rules(SCENARIO, edit(PLAN, "itineraries", {"pull_start": 60}, pull_start=start))


@pytest.mark.parametrize(("cars", "found"), [(140, []), (141, [("pull too long", "S-d1")])])
def test_a_run_may_be_longer_than_its_pulls(cars, found):
    roomy = yard(classification=(200,) * 3, departure=(200,) * 2, max_train=200)
    stock = PLAN.itineraries[0]._replace(inbound=None, cars=cars - 20)
    plan = replace(edit(PLAN, "assignments", {"block": "A"}, start=0), itineraries=(stock, *PLAN.itineraries))
    assert rules(replace(roomy, inventory=(Stock(1, "A", cars - 20),)), plan) == found


@pytest.mark.parametrize(
    ("other", "leaves", "late"), [(195, 205, False), (195, 206, True), (209, 219, False), (210, 220, True)]
)
def test_a_run_waits_only_for_the_line(other, leaves, late):
    plan = outbound(outbound(PLAN, "o1", departure=other), "S-d1", departure=leaves)
    assert rules(SCENARIO, plan) == [("leaves late", "S-d1")] * late


def test_priority_at_the_entry():
    trains = (Train("old", 0, {"X": 30}), Train("new", 10, {"X": 5}))
    scenario = replace(SCENARIO, trains=trains)
    ways = tuple(Itinerary(train.name, "X", train.size, None, None) for train in trains)
    plan = Plan((Inbound("new", 1, 50, None, None), Inbound("old", 2, 51, None, None)), (), (), ways)
    assert rules(yard(scenario, priority_after=50), plan) == [("admitted before a train with priority", "new")]
    assert rules(yard(scenario, priority_after=51), plan) == []
    assert rules(yard(scenario, priority_after=50, receiving=(29, 40)), plan) == []
    assert rules(yard(scenario, priority_after=50), inbound(plan, "old", entry=50)) == []
    twins = replace(scenario, trains=(trains[0], trains[1]._replace(due=0)))
    assert rules(yard(twins, priority_after=50), plan) == []


def overtaken(bowl, priority_after=50, pull=None):
    """A 5-car train is humped at minute 50, past an older one of 30. Track C1 holds 20 cars of their block."""
    scenario = replace(
        yard(classification=bowl, priority_after=priority_after),
        trains=(Train("old", 0, {"X": 30}), Train("new", 10, {"X": 5})),
        inventory=(Stock(1, "X", 20),),
    )
    pulls = (PLAN.outbound[1]._replace(pull_start=pull[0], pull_end=pull[1], departure=200),) if pull else ()
    ways = (
        Itinerary(None, "X", 20, 1, "o1" if pull else None),
        Itinerary("new", "X", 5, 1, None),
        Itinerary("old", "X", 30, None, None),
    )
    jobs = (Inbound("old", 1, 0, None, None), Inbound("new", 2, 10, 50, 55))
    return scenario, Plan(jobs, pulls, (Assignment(1, "X", 0, 600),), ways)


@pytest.mark.parametrize(
    ("case", "breach"),
    [
        (overtaken((50,)), True),
        (overtaken((49,)), False),
        (overtaken((50,), priority_after=51), False),
        (overtaken((40, 10)), True),
        (overtaken((25, 10, 10)), False),
        (overtaken((30,), pull=(45, 80)), True),
        (overtaken((30,), pull=(45, 81)), False),
        (overtaken((30,), pull=(50, 60)), False),  # the pull may have been decided after the hump job
    ],
)
def test_priority_at_the_hump(case, breach):
    assert rules(*case) == [("humped before a train with priority", "new")] * breach


def test_priority_yields_to_inspection_and_closures():
    scenario, plan = overtaken((40, 10))
    assert rules(scenario, inbound(plan, "old", entry=21)) == []
    assert rules(closed("hump", 79, 90, scenario), plan) == rules(closed("C2", 79, 90, scenario), plan) == []
    assert rules(closed("hump", 80, 90, scenario), plan)
    assert rules(closed("hump", 79, 90, scenario, announced=False), plan)
