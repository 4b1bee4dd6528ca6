"""What one course costs against another, from simulating both over the same span and the same futures."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from agents.advice.course import after, plan_so_far
from agents.advice.shift import Shift
from agents.online import Dispatcher
from yard_env.limits import NEVER
from yard_env.plan.connections import first_trains, shortest_pull
from yard_env.plan.records import Plan
from yard_env.plan.timeline import timeline
from yard_env.scenario.model import Scenario
from yard_env.sim.state import NOTICE
from yard_env.simulator import Simulator

FUTURES = 4  # the first has the trains as they are listed
SLIP = 30  # minutes by which a train that is not yet announced comes early or late in the others, at most
NARROW = 10  # car-hours: the widest range around zero that counts as no difference


class Cost(NamedTuple):
    """How much more than the advice a choice costs. A negative figure is a saving."""

    car_hours: float  # the mean over the futures
    least_car_hours: float
    most_car_hours: float
    missed_connections: float | None  # cars that miss their first train, as a mean; None without a timetable

    @property
    def verdict(self) -> str:
        """Whether it is "worse" or "better" in every future, or else "about the same" or "unclear"."""
        least, most = self.least_car_hours, self.most_car_hours
        if least > 0 or most < 0:
            return "worse" if least > 0 else "better"
        return "about the same" if most - least <= NARROW else "unclear"


class Outcome(NamedTuple):
    car_minutes: int
    missed: int
    stranded: int  # cars outside the timetable that are never pulled
    idle_minutes: int  # at the span's end, after the last listed train and the last job

    def minutes_over(self, other: "Outcome") -> int:
        """The time in which both yards have run out of work is left out, since unlisted trains will come then."""
        idle = min(self.idle_minutes, other.idle_minutes)
        return self.car_minutes - other.car_minutes - (self.stranded - other.stranded) * idle


class Scales:
    """Weighs courses against the advised one. A course is its actions up to `minute`; the follower goes on from there.

    The futures differ only in trains that nobody is told of by that minute, so the actions mean the same in each.
    """

    def __init__(self, shift: Shift, follower: Dispatcher, advised: list[int], minute: int) -> None:
        self._shift, self._follower = shift, follower
        self._futures = [Simulator(future) for future in _futures(shift.scenario, minute + NOTICE)]
        self._known: dict[tuple[int, ...], Outcome] = {}
        self._advised = advised

    def cost(self, actions: list[int], futures: int = FUTURES) -> Cost:
        numbers = range(min(futures, len(self._futures)))
        pairs = [(self._outcome(number, actions), self._outcome(number, self._advised)) for number in numbers]
        hours = [own.minutes_over(advised) / 60 for own, advised in pairs]
        ends = hours + [(own.car_minutes - advised.car_minutes) / 60 for own, advised in pairs]  # if no train comes
        missed = fmean(own.missed - advised.missed for own, advised in pairs) if self._shift.runs else None
        return Cost(round(fmean(hours), 1), round(min(ends), 1), round(max(ends), 1), missed)

    def _outcome(self, future: int, actions: list[int]) -> Outcome:
        if (key := (future, *actions)) not in self._known:
            simulator, end = after(self._futures[future], actions), self._shift.priced_until
            while not simulator.finished and simulator.now < end:
                simulator.step(self._follower(simulator.decision))
            self._known[key] = outcome(simulator.scenario, plan_so_far(simulator), end)
        return self._known[key]


def _futures(scenario: Scenario, sure_until: int) -> list[Scenario]:
    futures, rng = [scenario], np.random.default_rng(0)
    while len(futures) < FUTURES and any(train.due > sure_until for train in scenario.trains):
        trains = (
            t._replace(due=max(sure_until + 1, t.due + int(rng.integers(-SLIP, SLIP + 1)))) if t.due > sure_until else t
            for t in scenario.trains
        )
        futures.append(replace(scenario, trains=tuple(trains)))
    return futures


def outcome(scenario: Scenario, plan: Plan, end: int) -> Outcome:
    """The wait of the cars that come before `end`, and those that miss a train that is scheduled before it.

    A car that is still there counts up to `end` or, if the timetable carries it, up to the next run that it could make.
    """
    times, yard = timeline(scenario, plan), scenario.yard
    gone = times.wait_ends(scenario)
    leaves, departures = np.minimum(gone, end), defaultdict(list)
    for run in scenario.runs:
        for block in run.blocks:
            departures[block].append(run.scheduled)
    stranded, ready = 0, end + shortest_pull(yard) + yard.departure_inspection
    for place in np.flatnonzero((gone > end) & (times.due < end)).tolist():
        if runs := departures[plan.itineraries[place].block]:
            following = runs[min(bisect_left(runs, ready), len(runs) - 1)]
            leaves[place] = gone[place] if gone[place] < NEVER else max(end, following)
        elif gone[place] == NEVER:
            stranded += plan.itineraries[place].cars
    waits = (leaves - np.maximum(times.due, scenario.opens)).clip(0)
    missed = (place for place, run, made in first_trains(scenario, plan) if not made and run.scheduled < end)
    events = np.concatenate([times.due, times.hump_end, gone])
    idle = max(0, end - int(events[events < NEVER].max(initial=scenario.opens)))
    return Outcome(int(waits @ times.cars), sum(plan.itineraries[place].cars for place in missed), stranded, idle)
