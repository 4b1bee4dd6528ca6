"""Turn the simulator's journal into a plan."""

from collections import defaultdict, deque
from itertools import count

import numpy as np

from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan, RunItinerary, Way
from yard_env.plan.standing import begun
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Snapshot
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


def _opening_bowl(scenario: Scenario, given: Plan, humping: str | None) -> _Bowl:
    """With the cars that stand there, less those of running pulls, and those on their way from the hump."""
    bowl, pulls = _Bowl(), {job.train: job for job in given.outbound}
    for stock in scenario.stock:
        bowl.place(stock.track, stock.block, None, stock.cars, scenario.opens)
    for way in given.itineraries:
        if way.track is None or way.outbound is None:
            bowl.itineraries.append(way)
        else:
            bowl.take(way.track, way.block, way.cars, pulls[way.outbound], way.pull_start is not None)
    for cut in scenario.snapshot.incoming if scenario.snapshot else ():
        bowl.place(cut.track, cut.block, humping, cut.cars, scenario.opens)
    return bowl


def read_journal(scenario: Scenario, journal: np.ndarray, s: np.void) -> Plan:
    """`s` is the state after the journal's last entry."""
    given, snapshot, blocks = begun(scenario), scenario.snapshot or Snapshot(), scenario.blocks
    inbound, humping = {job.train: job for job in given.inbound}, snapshot.on_hump.train if snapshot.on_hump else None
    taken = {*snapshot.left, *(job.train for job in given.outbound)}
    unscheduled = (name for number in count(snapshot.next_number) if (name := f"o{number}") not in taken)
    waiting = s["departure"][["run", "departs"]].tolist()
    left = journal[journal["what"] == LEFT][["run", "time"]].tolist()
    leaves = {scenario.runs[run].name: time for run, time in (*waiting, *left) if run != NONE}
    outbound = [job._replace(departure=leaves.get(job.train, job.departure)) for job in given.outbound]
    bowl = _opening_bowl(scenario, given, humping)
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
            name = next(unscheduled) if run == NONE else scenario.runs[run].name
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
