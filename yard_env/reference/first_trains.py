"""The reference of a yard with a timetable: every car leaves on its first train.

A car is charged for its whole wait when it arrives, as far as that can be foreseen, and again whenever it misses a
run. With the reference taken off, what is left is the cost of each missed connection, at the time that it is missed.
"""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import DAY
from yard_env.observation.v2.connections import survey_runs
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.state import NONE, Lineup, Record
from yard_env.simulator import Simulator

_UNSCHEDULED = 300  # minutes, foreseen for a car whose block is not in the timetable


def first_train_wait(simulator: Simulator) -> np.ndarray:
    """For each minute up to the window's end: the car-minutes of the cars due by then, each on its first train."""
    scenario, lineup = simulator.scenario, simulator.lineup
    by_train = np.zeros(len(lineup.trains))
    _first_train_waits(simulator.states, lineup, by_train)
    return np.cumsum(np.bincount(lineup.trains["due"], by_train, scenario.window_end + 1))


@kernel
def _first_train_waits(states: np.ndarray, lineup: Lineup, by_train: np.ndarray) -> None:
    s, first = states[0], 0
    passage = s.yard.inspection + typical_pull_minutes(s.yard, 1) + s.yard.outbound_inspection
    for i in range(s.yard.n_trains):
        train = lineup.trains[i]
        while first < s.yard.n_runs and lineup.runs[first].scheduled < train.due:
            first += 1
        for cut in lineup.cuts[train.first_cut : train.end_cut]:
            leaves = train.due + _UNSCHEDULED
            if s.blocks[cut.block].scheduled:
                leaves = _first_run(s, lineup, first, cut.block, train.due + train.minutes + passage)
            by_train[i] += cut.cars * _inside(s, train.due, leaves)


@kernel
def _first_run(s: Record, lineup: Lineup, first: int, block: int, earliest: int) -> int:
    for run in lineup.runs[first : s.blocks[block].last_run + 1]:
        if run.scheduled >= earliest:
            for cut in lineup.cuts[run.first_cut : run.end_cut]:
                if cut.block == block:
                    return run.scheduled
    return s.yard.window_end


@kernel
def _inside(s: Record, start: int, end: int) -> int:
    return max(0, min(end, s.yard.window_end) - max(start, s.yard.window_start))


@kernel
def foreseen_wait(s: Record, lineup: Lineup, k: Record) -> int:
    """The car-minutes still to come for the cars that are due, if each makes the first run that it still can."""
    if not s.yard.timetabled or s.now >= s.yard.window_end:
        return 0
    survey_runs(s, lineup, k)
    wait = int(k.sorted_wait)
    for track in s.departure[: s.yard.n_departure]:
        wait += track.cars * _inside(s, s.now, track.departs)
    for b in range(s.yard.n_blocks):
        wait += int(k.cars[b]) * _wait(s, k, b, s.yard.window_end)
    if s.job.train != NONE:
        for cut in s.job.cuts[s.job.cursor : s.job.n_cuts]:
            wait += cut.cars * _wait(s, k, cut.block, s.job.end)
    for standing in s.receiving[: s.yard.n_receiving]:
        if standing.train != NONE:
            wait += _train_wait(s, lineup, k, standing.train, max(s.now, standing.inspected))
    for train in s.outside[: s.n_outside]:
        wait += _train_wait(s, lineup, k, train, s.now + s.yard.inspection)
    for train in range(s.n_listed, s.n_arrived):
        wait += _train_wait(s, lineup, k, train, s.now + s.yard.inspection)
    return wait


@kernel
def _train_wait(s: Record, lineup: Lineup, k: Record, i: int, inspected: int) -> int:
    train, wait = lineup.trains[i], 0
    for cut in lineup.cuts[train.first_cut : train.end_cut]:
        wait += cut.cars * _wait(s, k, cut.block, max(inspected, s.hump_ready) + train.minutes)
    return wait


@kernel
def _wait(s: Record, k: Record, block: int, sorted_at: int) -> int:
    leaves = s.now + (DAY if s.blocks[block].scheduled else _UNSCHEDULED)
    for j in range(k.n_chances[block]):
        chance = k.chances[block, j]
        if sorted_at <= chance.sort_by and not chance.full:
            return _inside(s, s.now, chance.leaves)
        leaves = chance.leaves + DAY // 2
    return _inside(s, s.now, leaves)
