"""The score that a stopped run is heading for: what it has committed to, and a guess of the rest."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import DAY
from yard_env.observation.outlook import look_ahead
from yard_env.observation.v2.connections import survey_runs
from yard_env.observation.v2.hump_order import order_trains
from yard_env.reference.lone_hump import lone_hump
from yard_env.sim.state import NONE, Lineup, Record

QUEUE_MINUTES = 2880  # how far the hump's queue is followed
# Car-minutes for each of `bowl_terms`, as benchmarks/horizon_value.py fits them on training traffic.
BOWL_VALUE = (60.0, 0.02, 0.41, 15.0, 13.0, 280.0)
_PER_CAR = BOWL_VALUE[0]
FADE_MINUTES = 240  # before the window's end, over which the guess for the bowl fades out


@kernel
def _scored(s: Record, first: int, end: int) -> int:
    return max(0, min(end, s.yard.window_end) - max(first, s.yard.window_start))


@kernel
def committed(s: Record, at: int) -> int:
    """Car-minutes up to `at`, and of cars that are on their way out up to the end of their wait."""
    cost = s.car_minutes + s.waiting * _scored(s, s.now, at)
    if s.yard.timetabled:
        for track in s.departure[: s.yard.n_departure]:
            cost += track.cars * _scored(s, at, track.departs)
    else:
        for engine in s.engines[: s.yard.n_engines]:
            cost += engine.cars * _scored(s, at, engine.pull_end)
    return cost


@kernel
def bowl_terms(s: Record, o: Record, at: int) -> tuple[float, ...]:
    """Cars, the wait to gather them now and two trains later, stranded cars, busy engine-minutes and taken tracks."""
    cars = gather = later = stranded = busy = 0.0
    for group in o.prospects[: s.yard.n_groups]:
        cars, gather, stranded = cars + group.cars[0], gather + group.gather[0], stranded + group.stranded[0]
        later += group.gather[2]
    for engine in s.engines[: s.yard.n_engines]:
        busy += max(0, engine.ready - at)
    return cars, gather, later, stranded, busy, float(s.yard.n_bowl - o.free_tracks)


@kernel
def cost_to_come(s: Record, lineup: Lineup, scratch: Record, ends: np.ndarray, at: int) -> float:
    """The car-minutes after `at` that `committed` leaves out, less some that are the same for any state then."""
    if at >= s.yard.window_end:
        return 0.0
    o, now, fade = scratch.outlook, s.now, min(1.0, (s.yard.window_end - at) / FADE_MINUTES)
    s.now = at - 1  # nothing happens in between, and so every state knows the same trains
    look_ahead(s, lineup, o, False)
    bowl = 0.0
    for term, count in enumerate(bowl_terms(s, o, at)):
        bowl += BOWL_VALUE[term] * count
    if s.yard.timetabled:
        cost = fade * (bowl + _wait_for_runs(s, lineup, o, scratch.connections, at))
    else:
        cost = fade * (bowl + _PER_CAR * s.unsorted)
        end = at + QUEUE_MINUTES
        for i in range(lone_hump(s, lineup, end, ends)):
            if ends[i] > at:
                cost += lineup.trains[i].cars * _scored(s, max(at, lineup.trains[i].due), min(end, ends[i]))
    s.now = now
    return cost


@kernel
def _wait_for_runs(s: Record, lineup: Lineup, o: Record, k: Record, at: int) -> float:
    """The wait of the timetable's cars for the first run that has room, and of the known trains for the hump."""
    survey_runs(s, lineup, k)
    cost = k.sorted_wait
    for b in range(s.yard.n_blocks):
        if s.blocks[b].scheduled:
            cost += k.cars[b] * _unlisted_wait(k, b, at)
    for known in o.known[: o.n_known]:
        for cut in lineup.cuts[known.first_cut : known.end_cut]:
            cost += cut.cars * (_first_wait(k, cut.block, at) if s.blocks[cut.block].scheduled else _PER_CAR)
    if s.job.train != NONE:
        for track in s.bowl[: s.yard.n_bowl]:
            if track.incoming and not s.blocks[track.block].scheduled:
                cost += track.incoming * (_PER_CAR + s.job.end - at)
    return cost + order_trains(s, lineup, o, k)


@kernel
def _first_wait(k: Record, block: int, at: int) -> int:
    for j in range(k.n_chances[block]):
        if not k.chances[block, j].full:
            return k.chances[block, j].leaves - at
    return _unlisted_wait(k, block, at)


@kernel
def _unlisted_wait(k: Record, block: int, at: int) -> int:
    """A guess for cars that none of the surveyed runs takes."""
    return DAY + (k.chances[block, k.n_chances[block] - 1].leaves - at if k.n_chances[block] else 0)
