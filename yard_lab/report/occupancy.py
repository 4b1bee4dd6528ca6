"""How full each part of the yard is over time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from yard_env.plan.records import Plan, outbound_trains
from yard_env.plan.timeline import Ints, or_never, timeline
from yard_env.scenario.model import Scenario

Stay = tuple[int, int, int]  # start, end, amount


class Steps(NamedTuple):
    """A level that holds from each time to the next, from the run's opening to the window's end."""

    times: Ints
    levels: Ints

    @classmethod
    def of(cls, scenario: Scenario, stays: Iterable[Stay]) -> "Steps":
        first, last = scenario.opens, scenario.window_end
        start, end, amount = np.array([stay for stay in stays if stay[0] < stay[1]], np.int64).reshape(-1, 3).T
        times, index = np.unique(np.concatenate([start, end, [first, last]]).clip(first), return_inverse=True)
        levels = np.bincount(index, np.concatenate([amount, -amount, [0, 0]])).cumsum().astype(np.int64)
        return cls(times[times <= last], levels[times <= last])

    def peaks(self, edges: Ints) -> Ints:
        """The highest level from each edge to the next."""
        times = np.union1d(self.times, edges)
        levels = self.levels[np.searchsorted(self.times, times, "right") - 1]
        return np.maximum.reduceat(levels, np.searchsorted(times, edges))

    def mean(self, since: int) -> float:
        return float(np.average(self.levels[:-1], weights=np.diff(self.times.clip(since))))


class Area(NamedTuple):
    capacities: Sequence[int]
    cars: Steps
    tracks: Steps  # taken


class Occupancy(NamedTuple):
    held: Steps  # cars outside the yard
    receiving: Area
    bowl: Sequence[Steps]  # cars on each classification track
    departure: Area


def occupancy(scenario: Scenario, plan: Plan) -> Occupancy:
    yard, times = scenario.yard, timeline(scenario, plan)

    def stays(start: Ints, end: Ints) -> list[Stay]:
        return list(zip(start.tolist(), end.tolist(), times.cars.tolist(), strict=True))

    def steps(spans: Iterable[Stay]) -> Steps:
        return Steps.of(scenario, spans)

    on_track: dict[int | None, list[Stay]] = defaultdict(list)
    for way, stay in zip(plan.itineraries, stays(times.hump_end, times.pull_end), strict=True):
        on_track[way.track].append(stay)
    receiving = steps((job.entry, or_never(job.hump_start), 1) for job in plan.inbound)
    departure = steps((job.pull_start, or_never(job.departure), 1) for job in outbound_trains(plan).values())
    return Occupancy(
        held=steps(stays(times.due, times.entry)),
        receiving=Area(yard.receiving, steps(stays(times.entry, times.hump_start)), receiving),
        bowl=[steps(on_track[track]) for track in range(1, len(yard.classification) + 1)],
        departure=Area(yard.departure, steps(stays(times.pull_end, times.departure)), departure),
    )
