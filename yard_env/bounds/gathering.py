"""The wait to gather minimum trains in one group of blocks, were there no queue for the hump or the engines."""

import numpy as np

from yard_env.bounds.connections import Connections, leaving_times
from yard_env.bounds.cuts import Cuts
from yard_env.compiled import kernel
from yard_env.plan.timeline import Ints
from yard_env.scenario.model import Scenario


def gathering_waits(scenario: Scenario, cuts: Cuts, connections: Connections, min_train: int) -> Ints:
    """For each group, the fewest car-minutes that its cars can score when no train is under `min_train` cars.

    A timetabled block needs no minimum train, and waits for its first scheduled one.
    """
    end = scenario.window_end
    gone = (cuts.earliest[cuts.train] + connections.lead).clip(scenario.window_start, end)
    order = np.lexsort((gone, cuts.group))
    edges = np.searchsorted(cuts.group[order], np.arange(len(cuts.groups) + 1))
    waits = np.zeros(len(cuts.groups), np.int64)
    for group in range(len(waits)):
        members = order[edges[group] : edges[group + 1]]
        cars = cuts.cars[members]
        if cuts.timetabled[group]:
            leaving = cars @ leaving_times(connections, cuts.group[members], cuts.earliest[cuts.train[members]])
        else:
            earliest = np.repeat(gone[members], cars)
            leaving = _least_leaving_times(earliest, min_train, end, np.zeros(len(earliest) + 1, np.int64))
        waits[group] = leaving - cars @ cuts.counted_from[cuts.train[members]]
    return waits


@kernel
def _least_leaving_times(earliest: Ints, min_train: int, end: int, least: Ints) -> int:
    """The least sum of leaving times, when cars go in trains that wait for their last car or stay until `end`.

    Some best plan takes cars in order, in trains too short to split in two. `least` starts as zeros, and is
    filled with the sum for the cars from each one on.
    """
    cars = len(earliest)
    for first in range(cars - 1, -1, -1):
        best = (cars - first) * end
        for size in range(min_train, min(2 * min_train - 1, cars - first) + 1):
            best = min(best, size * earliest[first + size - 1] + least[first + size])
        least[first] = best
    return least[0]
