"""Turn the simulator's journal into a plan."""

from collections import defaultdict, deque

import numpy as np

from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan
from yard_env.scenario.model import Scenario
from yard_env.sim.state import ENTERED, ENTRY, HUMPED, PLACED, PULLED


def blank_journal(scenario: Scenario) -> np.ndarray:
    """Room for the worst case: two entries a train, and every car placed, taken and pulled alone."""
    return np.empty(2 * len(scenario.trains) + 3 * scenario.cars + 1, ENTRY)


class _Bowl:
    """Follows cuts onto and off the classification tracks."""

    def __init__(self) -> None:
        self.cuts: defaultdict[int, deque[tuple[str | None, int]]] = defaultdict(deque)  # (train, cars), front first
        self.spans: dict[int, tuple[str, int]] = {}  # block and start of each track's latest assignment
        self.cleared: dict[int, int] = {}  # end of the track's latest pull
        self.assignments: list[Assignment] = []
        self.itineraries: list[Itinerary] = []

    def place(self, track: int, block: str, train: str | None, cars: int, time: int) -> None:
        if not self.cuts[track] and self.cleared.get(track, 0) <= time:
            if track in self.spans:
                self.assignments.append(Assignment(track, *self.spans[track], self.cleared[track]))
            self.spans[track] = block, time
        self.cuts[track].append((train, cars))

    def take(self, track: int, block: str, outbound: str, wanted: int, until: int) -> None:
        cuts, self.cleared[track] = self.cuts[track], until
        while wanted:
            train, cars = cuts.popleft()
            if cars > wanted:
                cuts.appendleft((train, cars - wanted))
                cars = wanted
            self.itineraries.append(Itinerary(train, block, cars, track, outbound))
            wanted -= cars

    def close(self, window_end: int) -> None:
        for track, (block, start) in self.spans.items():
            cuts = self.cuts[track]
            self.assignments.append(Assignment(track, block, start, window_end if cuts else self.cleared[track]))
            self.itineraries += [Itinerary(train, block, cars, track, None) for train, cars in cuts]


def read_journal(scenario: Scenario, journal: np.ndarray) -> Plan:
    inbound: dict[str, Inbound] = {}
    outbound: list[Outbound] = []
    bowl, blocks, humping = _Bowl(), scenario.blocks, None
    for stock in scenario.inventory:
        bowl.place(stock.track, stock.block, None, stock.cars, scenario.opens)
    for what, time, until, subject, track, cars, departs in journal.tolist():
        if what == PLACED:
            bowl.place(track + 1, blocks[subject], humping, cars, time)
        elif what == ENTERED:
            name = scenario.trains[subject].name
            inbound[name] = Inbound(name, track + 1, time, None, None)
        elif what == HUMPED:
            humping = scenario.trains[subject].name
            inbound[humping] = inbound[humping]._replace(hump_start=time, hump_end=until)
        elif what == PULLED:
            outbound.append(Outbound(f"o{len(outbound) + 1}", subject + 1, time, until, departs, track + 1))
        else:
            bowl.take(track + 1, blocks[subject], outbound[-1].train, cars, until)
    bowl.close(scenario.window_end)
    unsorted = [
        Itinerary(train.name, block, cars, None, None)
        for train in scenario.trains
        if train.name not in inbound or inbound[train.name].hump_start is None
        for block, cars in sorted(train.cars.items())
    ]
    return Plan((*inbound.values(),), (*outbound,), (*sorted(bowl.assignments),), (*bowl.itineraries, *unsorted))
