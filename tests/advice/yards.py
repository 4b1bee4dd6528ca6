"""Yards at 10:17."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from agents import load_dispatcher
from yard_env import ReceivedTrain, Scenario, Simulator, Snapshot, StandingCut, Train, Yard, load_scenario

NOW = 617
YARD = Yard(
    receiving=(100,) * 3, classification=(60,) * 5, departure=(100,) * 2, hump_rate=2, pull_engines=1, min_train=20
)


def small(*coming, **changes):
    """M1 and M2 are inspected, and M3 will be at 10:45. Ten cars of A and ten of D stand in the bowl."""
    trains = Train("M1", 500, {"A": 60}), Train("M2", 510, {"B": 20}), Train("M3", 600, {"C": 30}), *coming
    snapshot = Snapshot(
        received=tuple(ReceivedTrain(train.name, track, train.due) for track, train in enumerate(trains[:3], 1)),
        bowl=(StandingCut(1, "A", 10), StandingCut(2, "D", 10)),
    )
    last = max(NOW, *(train.due for train in trains))
    scenario = Scenario(yard=YARD, trains=trains, opens=NOW, window_start=NOW, window_end=last + 1, snapshot=snapshot)
    return replace(scenario, **changes)


@cache
def busy(timetabled):
    """Day 3 of traffic like set 5's."""
    timetable = Path(__file__).parents[2] / "examples/timetables/set5.csv" if timetabled else None
    simulator, rule = Simulator(load_scenario("like-set5", timetable=timetable)), load_dispatcher("cutoff")
    while simulator.now < 2 * 1440 + NOW:
        simulator.step(rule(simulator.decision))
    return simulator.snapshot(2 * 1440 + NOW)
