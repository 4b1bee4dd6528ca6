"""The hump alone, with the true arrivals and no bowl behind it. For hindsight: no online dispatcher uses it."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.sim.state import NONE, Lineup, Record

_OUTSIDE = -NEVER


@kernel
def lone_hump(s: Record, lineup: Lineup, until: int, ends: np.ndarray) -> int:
    """From here, admit and hump the longest train until `until`. Gives the number of trains due by then.

    For each of them, `ends` gets the end of its hump job: 0 if that is past, and NEVER if it starts too late.
    """
    n = s.n_arrived
    while n < s.yard.n_trains and lineup.trains[n].due < until:
        n += 1
    # Until its job starts, a train's entry is _OUTSIDE or, once it is admitted, -1 - the end of its inspection.
    ends[: s.n_listed] = 0
    ends[s.n_listed : n] = _OUTSIDE
    first, free = s.n_listed, s.yard.n_receiving
    for train in s.outside[: s.n_outside]:
        ends[train], first = _OUTSIDE, min(first, train)
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train != NONE:
            ends[track.train], first, free = -1 - track.inspected, min(first, track.train), free - 1
    if s.job.train != NONE:
        ends[s.job.train] = s.job.end

    at, ready = s.now, s.hump_ready
    while at < until and first < n:
        held = inspected = NONE
        upcoming = NEVER
        for i in range(first, n):
            train = lineup.trains[i]
            if train.due > at:
                upcoming = min(upcoming, train.due)
                break
            if ends[i] == _OUTSIDE:
                held = i if held == NONE or train.cars > lineup.trains[held].cars else held
            elif ends[i] < 0 and -1 - ends[i] > at:
                upcoming = min(upcoming, -1 - ends[i])
            elif ends[i] < 0 and (inspected == NONE or train.cars > lineup.trains[inspected].cars):
                inspected = i
        if held != NONE and free:
            ends[held], free = -1 - at - s.yard.inspection, free - 1
        elif inspected != NONE and ready <= at:
            ends[inspected], free = at + lineup.trains[inspected].minutes, free + 1
            ready = ends[inspected] + s.yard.hump_interval
            while first < n and ends[first] >= 0:
                first += 1
        else:
            at = min(upcoming, ready) if ready > at else upcoming
    for i in range(first, n):
        if ends[i] < 0:
            ends[i] = NEVER
    return n
