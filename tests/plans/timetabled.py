"""A small yard with a timetable and a legal plan for it, worked by hand. Times are minutes; a car takes one to hump."""

from dataclasses import replace

from tests.plans.example import edit
from yard_env import Closure, Departure, Scenario, Train, Yard
from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan, RunItinerary

YARD = Yard(
    receiving=(40, 40),
    classification=(40, 40, 40),
    departure=(60, 60),
    hump_rate=1,
    inspection=30,
    outbound_inspection=20,
    min_train=5,
)
SCENARIO = Scenario(
    yard=YARD,
    trains=(Train("i1", 0, {"A": 20, "X": 10}), Train("i2", 10, {"A": 10, "B": 10}), Train("i3", 20, {"B": 3})),
    window_end=600,
    departures=(Departure("S", 200, ("A",)), Departure("T", 300, ("B",)), Departure("U", 400, ("A", "B"))),
)
PLAN = Plan(
    inbound=(Inbound("i1", 1, 0, 30, 60), Inbound("i2", 2, 10, 70, 90), Inbound("i3", 1, 30, 100, 103)),
    outbound=(
        Outbound("S-d1", 1, 60, 70, 200, 1),
        Outbound("o1", 2, 60, 70, 90, 2),
        Outbound("S-d1", 1, 170, 180, 200, 1),
        Outbound("T-d1", 1, 270, 280, 300, 1),
    ),
    assignments=(Assignment(1, "A", 30, 180), Assignment(2, "X", 30, 70), Assignment(3, "B", 70, 280)),
    itineraries=(
        RunItinerary("i1", "A", 20, 1, "S-d1", 60),
        Itinerary("i1", "X", 10, 2, "o1"),
        RunItinerary("i2", "A", 10, 1, "S-d1", 170),
        RunItinerary("i2", "B", 10, 3, "T-d1", 270),
        RunItinerary("i3", "B", 3, 3, "T-d1", 270),
    ),
)


def yard(scenario=SCENARIO, **changes):
    return replace(scenario, yard=replace(scenario.yard, **changes))


def closed(resource, start, end, scenario=SCENARIO, announced=True):
    return replace(scenario, closures=(Closure(resource, start, end, announced=announced),))


def first_run(**changes):
    return replace(SCENARIO, departures=(SCENARIO.departures[0]._replace(**changes), *SCENARIO.departures[1:]))


def top_up(**changes):
    """Change the second pull of S-d1."""
    plan = edit(PLAN, "outbound", {"pull_start": 170}, **changes)
    return edit(plan, "itineraries", {"pull_start": 170}, pull_start=changes.get("pull_start", 170))
