"""A scenario's cars as arrays, a row for each train's cars of one block."""

from collections import Counter
from collections.abc import Set
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yard_env.plan.timeline import Ints
from yard_env.scenario.model import Scenario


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
        yard, trains = scenario.yard, scenario.trains
        stock: Counter[str] = Counter()
        for _, block, cars in scenario.inventory:
            stock[block] += cars
        consists = [*(train.cars for train in trains), stock]
        timetabled = {block for row in scenario.departures for block in row.blocks}
        groups = connected_groups(scenario, timetabled)
        group_of = {block: index for index, blocks in enumerate(groups) for block in blocks}
        lengths = [len(consist) for consist in consists]
        due = np.array([train.due for train in trains], np.int64)
        humping = np.array([yard.hump_minutes(train.size) for train in trains], np.int64)
        return cls(
            train=np.repeat(np.arange(len(consists)), lengths),
            group=np.array([group_of[block] for consist in consists for block in consist], np.int64),
            cars=np.array([cars for consist in consists for cars in consist.values()], np.int64),
            first=np.cumsum([0, *lengths]),
            counted_from=np.append(due, scenario.opens).clip(scenario.window_start),
            earliest=np.append(due.clip(scenario.opens) + yard.inspection + humping, scenario.opens),
            hump_time=np.append(humping + yard.hump_interval, 0),
            groups=groups,
            timetabled=np.array([blocks[0] in timetabled for blocks in groups], bool),
            after_pull=yard.departure_inspection if scenario.departures else 0,
        )

    def by_train(self, values: Ints) -> Ints:
        """The sum of a value over each train's cuts."""
        return np.diff(np.append(0, values.cumsum())[self.first])


def connected_groups(scenario: Scenario, timetabled: Set[str] = frozenset()) -> tuple[tuple[str, ...], ...]:
    """Blocks joined by a chain of combinations. No train outside the timetable has cars of two groups."""
    groups = [{block} for block in scenario.blocks]
    for combination in (set(blocks) - timetabled for blocks in scenario.yard.combinations):
        if joined := set().union(*(group for group in groups if not group.isdisjoint(combination))):
            groups = [joined, *(group for group in groups if group.isdisjoint(joined))]
    return tuple(sorted(tuple(sorted(group)) for group in groups))
