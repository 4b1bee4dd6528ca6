"""A scenario's cars as arrays, a row for each train's cars of one block."""

from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yard_env.plan.timeline import Ints
from yard_env.scenario.model import Scenario, Train
from yard_env.scenario.snapshot import Snapshot
from yard_env.scenario.under_way import hump_ready, ready_to_leave


@dataclass(frozen=True)
class Cuts:
    """The initial inventory counts as one more train, the last, which is already sorted when the run opens."""

    train: Ints  # (cuts,) in rising order
    group: Ints  # (cuts,) index into `groups`
    cars: Ints  # (cuts,)
    first: Ints  # (trains + 1,) each train's first cut, then the number of cuts
    counted_from: Ints  # (trains,) when the train's cars start to score
    earliest: Ints  # (trains,) the soonest they can be sorted
    hump_time: Ints  # (trains,) the hump job and the interval before it
    groups: tuple[tuple[str, ...], ...]
    timetabled: NDArray[np.bool_]  # (groups,) the group is one block, which leaves only on scheduled trains
    after_pull: int  # the least minutes for which a car still scores after its pull

    @classmethod
    def of(cls, scenario: Scenario) -> "Cuts":
        yard, snapshot = scenario.yard, scenario.snapshot or Snapshot()
        jobs = sorted(_hump_jobs(scenario, snapshot), key=lambda job: job[0])
        trains = [train for _, _, train in jobs]
        stock: Counter[str] = Counter()
        for _, block, cars in scenario.inventory:
            stock[block] += cars
        for cut in snapshot.bowl:
            if cut.outbound is None:
                stock[cut.block] += cut.cars
        consists = [*(train.cars for train in trains), stock]
        timetabled = {block for row in scenario.departures for block in row.blocks}
        groups = connected_groups(scenario, timetabled)
        group_of = {block: index for index, blocks in enumerate(groups) for block in blocks}
        lengths = [len(consist) for consist in consists]
        due = np.array([train.due for train in trains], np.int64)
        start, humping = np.array([job[:2] for job in jobs], np.int64).reshape(-1, 2).T
        return cls(
            train=np.repeat(np.arange(len(consists)), lengths),
            group=np.array([group_of[block] for consist in consists for block in consist], np.int64),
            cars=np.array([cars for consist in consists for cars in consist.values()], np.int64),
            first=np.cumsum([0, *lengths]),
            counted_from=np.append(due, scenario.opens).clip(scenario.window_start),
            earliest=np.append(start + humping, scenario.opens),
            hump_time=np.append(humping + yard.hump_interval, 0),
            groups=groups,
            timetabled=np.array([blocks[0] in timetabled for blocks in groups], bool),
            after_pull=yard.departure_inspection if scenario.departures else 0,
        )

    def by_train(self, values: Ints) -> Ints:
        """The sum of a value over each train's cuts."""
        return np.diff(np.append(0, values.cumsum())[self.first])


def _hump_jobs(scenario: Scenario, snapshot: Snapshot) -> Iterator[tuple[int, int, Train]]:
    """Each train, with the soonest start and the minutes of its hump job, or of what is left of it."""
    yard, now, free = scenario.yard, scenario.opens, hump_ready(scenario, snapshot)
    received = {row.train: row for row in snapshot.received}
    for train in scenario.trains:
        if (row := received.get(train.name)) and row.hump_end is not None:
            yield now, row.hump_end - now, train
        else:
            entry = row.entry if row else max(train.due, now)
            yield max(entry + yard.inspection, free), yard.hump_minutes(train.size), train


def loaded_wait(scenario: Scenario) -> int:
    """The least car-minutes of a snapshot's cars that are on an outbound train or on their way to it."""
    snapshot, total = scenario.snapshot or Snapshot(), 0
    for train in snapshot.outbound:
        gone = max((pull.end for pull in snapshot.pulls if pull.train == train.train), default=0)
        if scenario.departures:
            gone = max(gone, scenario.scheduled.get(train.train, ready_to_leave(scenario, snapshot, train)))
        total += snapshot.load(train).total() * max(0, min(gone, scenario.window_end) - scenario.window_start)
    return total


def connected_groups(scenario: Scenario, timetabled: Set[str] = frozenset()) -> tuple[tuple[str, ...], ...]:
    """Blocks joined by a chain of combinations. No train outside the timetable has cars of two groups."""
    groups = [{block} for block in scenario.blocks]
    for combination in (set(blocks) - timetabled for blocks in scenario.yard.combinations):
        if joined := set().union(*(group for group in groups if not group.isdisjoint(combination))):
            groups = [joined, *(group for group in groups if group.isdisjoint(joined))]
    return tuple(sorted(tuple(sorted(group)) for group in groups))
