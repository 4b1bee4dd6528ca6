"""When each car passes each point of the yard, as arrays with an entry for each itinerary."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yard_env.limits import NEVER
from yard_env.plan.records import Plan, pulls_taken
from yard_env.scenario.model import Scenario

WAIT_STAGES = ("held", "inspection", "hump_queue", "humping", "bowl", "pull")
TIMETABLE_STAGES = (*WAIT_STAGES, "departure")

Ints = NDArray[np.int64]


class Timeline(NamedTuple):
    """Initial inventory is due, enters and is humped at the moment the run opens."""

    cars: Ints
    due: Ints
    entry: Ints
    hump_start: Ints
    hump_end: Ints
    pull_start: Ints
    pull_end: Ints
    departure: Ints
    outbound: Ints  # index into plan.outbound; its length for cars that stay

    def wait_ends(self, scenario: Scenario) -> Ints:
        """A car waits until its pull ends or, in a yard with a timetable, until its train leaves."""
        return np.maximum(self.pull_end, self.departure) if scenario.departures else self.pull_end

    def scored_cars(self, scenario: Scenario) -> Ints:
        """`cars`, without those that are gone when the window starts."""
        return np.where(self.wait_ends(scenario) > scenario.window_start, self.cars.clip(0), 0)

    def stage_waits(self, scenario: Scenario) -> Ints:
        """The minutes that one car spends in each of `wait_stages` inside the window: (stages, itineraries)."""
        inspected = np.minimum(self.entry + scenario.yard.inspection, self.hump_start)
        starts = [self.due, self.entry, inspected, self.hump_start, self.hump_end, self.pull_start, self.pull_end]
        marks = np.stack(starts[: len(wait_stages(scenario))])
        gone = np.maximum(self.wait_ends(scenario), self.due)
        in_order = np.minimum(np.maximum.accumulate(marks), gone)  # changes a faulty plan's times only
        return np.diff(np.vstack([in_order, gone]).clip(scenario.window_start, scenario.window_end), axis=0)


def wait_stages(scenario: Scenario) -> tuple[str, ...]:
    """The stages of a car's wait. The time on the departure track is one only in a yard with a timetable."""
    return TIMETABLE_STAGES if scenario.departures else WAIT_STAGES


def or_never(time: int | None) -> int:
    return NEVER if time is None else time


def timeline(scenario: Scenario, plan: Plan) -> Timeline:
    arrivals: dict[str | None, tuple[int, ...]] = {None: (scenario.opens,) * 4}
    arrivals |= {train.name: (train.due, NEVER, NEVER, NEVER) for train in scenario.trains}
    for job in plan.inbound:
        due = arrivals.get(job.train, arrivals[None])[0]
        arrivals[job.train] = (due, job.entry, or_never(job.hump_start), or_never(job.hump_end))
    exits = [(job.pull_start, job.pull_end, or_never(job.departure)) for job in plan.outbound]

    arrival_index = {name: index for index, name in enumerate(arrivals)}
    inbound = np.array([arrival_index.get(way.inbound, -1) for way in plan.itineraries], np.int64)
    outbound = np.array([len(exits) if pull is None else pull for pull in pulls_taken(plan)], np.int64)
    cars = np.array([way.cars for way in plan.itineraries], np.int64)
    due, entry, hump_start, hump_end = np.array([*arrivals.values(), (scenario.opens, *(NEVER,) * 3)]).T[:, inbound]
    pull_start, pull_end, departure = np.array([*exits, (NEVER,) * 3]).T[:, outbound]
    return Timeline(cars, due, entry, hump_start, hump_end, pull_start, pull_end, departure, outbound)
