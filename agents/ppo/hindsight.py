"""Projections with the true arrivals, for the critic alone. They explain luck that the policy cannot see."""

import math

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import MAX_BLOCKS
from yard_env.reference.lone_hump import lone_hump
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.state import NONE, Lineup, Record, record

HORIZONS = (100.0, 300.0, 800.0)  # minutes, of the discounts of the bowl's projection
_FORESIGHT = 2160  # minutes
_TRAINS = 20  # sorted in the bowl's projection

PROJECTION = record(
    n_trains=np.int32,  # how many of `trains` are filled in
    trains=(np.int32, _TRAINS),  # the next trains that a lone hump sorts, in order
    cars=(np.int32, MAX_BLOCKS),  # scratch: cars of each block in the projected bowl
    bowl=(np.float64, len(HORIZONS)),  # discounted car-minutes in the bowl, at each horizon
)


@kernel(fastmath=True)
def queue_excess(s: Record, lineup: Lineup, usual: np.ndarray, ends: np.ndarray, tau: float, p: Record) -> float:
    """Discounted car-minutes that a lone hump would lose from here, against one that sorts at the `usual` times.

    Fills `ends` with its own times, and lists in `p` the first trains that it sorts.
    """
    until, excess, p.n_trains = min(s.now + _FORESIGHT, s.yard.window_end), 0.0, 0
    for i in range(lone_hump(s, lineup, until, ends)):
        own, other = min(max(ends[i], s.now), until), min(max(usual[i], s.now), until)
        if own != other:
            excess += lineup.trains[i].cars * tau * (math.exp((s.now - other) / tau) - math.exp((s.now - own) / tau))
        if s.now < own < until and (p.n_trains < _TRAINS or own < ends[p.trains[_TRAINS - 1]]):
            k = min(p.n_trains, _TRAINS - 1)
            p.n_trains = k + 1
            while k > 0 and ends[p.trains[k - 1]] > own:
                p.trains[k] = p.trains[k - 1]
                k -= 1
            p.trains[k] = i
    return excess


@kernel(fastmath=True)
def project_bowl(s: Record, lineup: Lineup, ends: np.ndarray, level: float, p: Record) -> None:
    """Fill `p.bowl` with the discounted car-minutes above `level` cars, if an engine were always free."""
    p.cars[: s.yard.n_blocks] = 0
    standing = 0
    for track in s.bowl[: s.yard.n_bowl]:
        if track.block != NONE:
            p.cars[track.block] += track.cars - track.leaving
            standing += track.cars - track.leaving
    p.bowl[:] = 0
    at = s.now
    for k in range(p.n_trains + 1):
        pulled, pulling = _pull_all(s, p.cars)
        standing -= pulled
        if k < p.n_trains:
            until = ends[p.trains[k]]
        else:
            until = at if k == _TRAINS else min(s.now + _FORESIGHT, s.yard.window_end)
        for h, tau in enumerate(HORIZONS):
            first, last = math.exp((s.now - at) / tau), math.exp((s.now - until) / tau)
            p.bowl[h] += pulling * first + (standing - level) * tau * (first - last)
        if k < p.n_trains:
            train, at = lineup.trains[p.trains[k]], until
            standing += train.cars
            for cut in lineup.cuts[train.first_cut : train.end_cut]:
                p.cars[cut.block] += cut.cars


@kernel
def _pull_all(s: Record, cars: np.ndarray) -> tuple[int, int]:
    """Build every train that can be built, from the fewest blocks. Gives their cars, and their car-minutes in pulls."""
    yard, pulled, pulling = s.yard, 0, 0
    for b in range(yard.n_blocks):
        if cars[b] >= yard.min_train:
            pulled, pulling, cars[b] = pulled + cars[b], pulling + cars[b] * typical_pull_minutes(yard, 1), 0
    for pool in yard.pools[: yard.n_pools]:
        members, left = yard.members[pool.first : pool.end], 0
        for b in members:
            left += cars[b]
        while left >= yard.min_train:
            size = tracks = 0
            while size < yard.min_train:
                fullest = members[0]
                for b in members:
                    fullest = b if cars[b] > cars[fullest] else fullest
                size, tracks, cars[fullest] = size + cars[fullest], tracks + 1, 0
            left, pulled, pulling = left - size, pulled + size, pulling + size * typical_pull_minutes(yard, tracks)
    return pulled, pulling
