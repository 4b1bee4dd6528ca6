"""Turn the simulator's journal into a plan."""

from collections import defaultdict, deque
from itertools import count

import numpy as np

from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan, RunItinerary, Way
from yard_env.scenario.model import Scenario
from yard_env.sim.state import ENTERED, ENTRY, HUMPED, LEFT, NONE, PLACED, PULLED


def blank_journal(scenario: Scenario) -> np.ndarray:
    """Room for the worst case: two entries a train, and every car placed, taken, pulled and sent off alone."""
    return np.empty(2 * len(scenario.trains) + 4 * scenario.cars + 1, ENTRY)


class _Bowl:
    """Follows cuts onto and off the classification tracks."""

    def __init__(self) -> None:
        self.cuts: defaultdict[int, deque[tuple[str | None, int]]] = defaultdict(deque)  # (train, cars), front first
        self.spans: dict[int, tuple[str, int]] = {}  # block and start of each track's latest assignment
        self.cleared: dict[int, int] = {}  # end of the track's latest pull
        self.assignments: list[Assignment] = []
        self.itineraries: list[Way] = []

    def place(self, track: int, block: str, train: str | None, cars: int, time: int) -> None:
        if not self.cuts[track] and self.cleared.get(track, 0) <= time:
            if track in self.spans:
                self.assignments.append(Assignment(track, *self.spans[track], self.cleared[track]))
            self.spans[track] = block, time
        self.cuts[track].append((train, cars))

    def take(self, track: int, block: str, wanted: int, pull: Outbound, for_run: bool) -> None:
        cuts, self.cleared[track] = self.cuts[track], pull.pull_end
        while wanted:
            train, cars = cuts.popleft()
            if cars > wanted:
                cuts.appendleft((train, cars - wanted))
                cars = wanted
            way = train, block, cars, track, pull.train
            self.itineraries.append(RunItinerary(*way, pull.pull_start) if for_run else Itinerary(*way))
            wanted -= cars

    def close(self, window_end: int) -> None:
        for track, (block, start) in self.spans.items():
            cuts = self.cuts[track]
            self.assignments.append(Assignment(track, block, start, window_end if cuts else self.cleared[track]))
            self.itineraries += [Itinerary(train, block, cars, track, None) for train, cars in cuts]


def read_journal(scenario: Scenario, journal: np.ndarray, s: np.void) -> Plan:
    """`s` is the state after the journal's last entry."""
    inbound: dict[str, Inbound] = {}
    outbound: list[Outbound] = []
    bowl, blocks, humping, unscheduled = _Bowl(), scenario.blocks, None, count(1)
    waiting = s["departure"][["run", "departs"]].tolist()
    left = journal[journal["what"] == LEFT][["run", "time"]].tolist()
    leaves = {scenario.runs[run].name: time for run, time in (*waiting, *left) if run != NONE}
    for stock in scenario.inventory:
        bowl.place(stock.track, stock.block, None, stock.cars, scenario.opens)
    for what, time, until, subject, track, cars, departs, run in journal.tolist():
        if what == PLACED:
            bowl.place(track + 1, blocks[subject], humping, cars, time)
        elif what == ENTERED:
            name = scenario.trains[subject].name
            inbound[name] = Inbound(name, track + 1, time, None, None)
        elif what == HUMPED:
            humping = scenario.trains[subject].name
            inbound[humping] = inbound[humping]._replace(hump_start=time, hump_end=until)
        elif what == PULLED:
            name = f"o{next(unscheduled)}" if run == NONE else scenario.runs[run].name
            outbound.append(Outbound(name, subject + 1, time, until, leaves.get(name, departs), track + 1))
        elif what != LEFT:
            bowl.take(track + 1, blocks[subject], cars, outbound[-1], outbound[-1].train in leaves)
    bowl.close(scenario.window_end)
    unsorted = [
        Itinerary(train.name, block, cars, None, None)
        for train in scenario.trains
        if train.name not in inbound or inbound[train.name].hump_start is None
        for block, cars in sorted(train.cars.items())
    ]
    return Plan((*inbound.values(),), (*outbound,), (*sorted(bowl.assignments),), (*bowl.itineraries, *unsorted))
