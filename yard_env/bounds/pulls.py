"""How soon the engines can take one inbound train's blocks out of the bowl, had they nothing else to do."""

import numpy as np

from yard_env.bounds.cuts import Cuts
from yard_env.plan.timeline import Ints
from yard_env.scenario.durations import pull_minutes
from yard_env.scenario.model import Yard


def pull_turns(yard: Yard, blocks: int) -> Ints:
    """Minutes from a hump job's end to the end of the pulls that reach its first block, its second, and so on.

    A plan may beat one of these, but never the sum of the first few.
    """
    widest = max((len(combination) for combination in yard.combinations), default=1)
    one_engine = np.zeros(blocks + 1, np.int64)  # the least sum of end times, by number of blocks reached
    for count in range(1, blocks + 1):
        taken = np.arange(1, min(count, max(widest, 1)) + 1)  # by the first pull, which delays all the rest
        minutes = pull_minutes(yard, taken, taken)
        one_engine[count] = (count * minutes + (count - taken) * yard.pull_gap + one_engine[count - taken]).min()
    least = one_engine
    for _ in range(yard.pull_engines - 1):
        least = np.array([(least[: count + 1] + one_engine[count::-1]).min() for count in range(blocks + 1)])
    return np.sort(np.diff(least))


def pull_waits(cuts: Cuts, weights: Ints, turns: Ints) -> Ints:
    """Minutes for which each cut scores once it is sorted, when every train's weightiest cuts take the first turns.

    Timetabled cuts take the last turns, since their wait is bounded by their connections instead.
    """
    weights = np.where(cuts.timetabled[cuts.group], 0, weights)
    order = np.argsort(cuts.train * (weights.max(initial=0) + 1) - weights, kind="stable")
    waits = np.empty_like(weights)
    waits[order] = turns[np.arange(len(order)) - cuts.first[cuts.train]]
    return waits + cuts.after_pull
