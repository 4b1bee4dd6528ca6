"""Pulls for the timetable's runs: which runs can still take cars, and from which tracks."""

from yard_env.compiled import kernel
from yard_env.limits import MAX_PULL
from yard_env.sim.candidates import draft, offer
from yard_env.sim.closures import is_open, last_start
from yard_env.sim.departures import free_departure_track, track_of_run
from yard_env.sim.durations import pull_minutes, typical_pull_minutes
from yard_env.sim.pulls import FULLEST, add_track, engine_for, gather_block
from yard_env.sim.state import MAX_RUN_CANDIDATES, NONE, RUNS_IN_VIEW, TOP_RANK, Lineup, Record

BUILD_AHEAD = 240  # minutes before its pull must start from which a run is offered, unless the bowl is short of room
CLOSE = 120  # minutes before that from which parts of its pull are offered too


@kernel
def cut_off(s: Record, run: Record) -> int:
    """The minute by which a run's last pull must end, for the run to leave on time."""
    return run.scheduled - s.yard.outbound_inspection


@kernel
def drop_past_runs(s: Record, lineup: Lineup) -> None:
    while s.first_run < s.yard.n_runs:
        later = s.first_run + RUNS_IN_VIEW // 2
        crowded = later < s.yard.n_runs and lineup.runs[later].scheduled <= s.now
        if cut_off(s, lineup.runs[s.first_run]) + s.yard.max_delay > s.now and not crowded:
            return
        s.begun[s.first_run % RUNS_IN_VIEW] = 0
        s.first_run += 1


@kernel
def room_on_run(s: Record, lineup: Lineup, r: int, t: int) -> int:
    """The cars that run `r` can still take, when it stands on departure track `t` or on none."""
    if t == NONE:
        return 0 if s.begun[r % RUNS_IN_VIEW] else lineup.runs[r].max_cars
    return min(lineup.runs[r].max_cars, s.departure[t].capacity) - s.departure[t].cars


@kernel
def offer_runs(s: Record, lineup: Lineup) -> None:
    """Pulls for the coming runs, in order. A block is kept for the first run that can take all its cars on time."""
    unclaimed, short = 0, bowl_is_short(s, lineup)
    for block in s.blocks[: s.yard.n_blocks]:
        block.claimed = not block.scheduled or block.first_track == NONE
        unclaimed += not block.claimed
    for r in range(s.first_run, min(s.yard.n_runs, s.first_run + RUNS_IN_VIEW)):
        if unclaimed == 0 or s.n_candidates == MAX_RUN_CANDIDATES:
            return
        run, n, cars = lineup.runs[r], 0, 0
        carried = lineup.cuts[run.first_cut : run.end_cut]
        for cut in carried:
            if not s.blocks[cut.block].claimed:
                n = gather_block(s, cut.block, n)
        if n == 0:
            continue
        for b in s.pool_tracks[:n]:
            cars += s.bowl[b].cars
        t = track_of_run(s, r)
        room, free_from = room_on_run(s, lineup, r, t), s.now if t == NONE else max(s.now, s.departure[t].pull_end)
        if room == 0:
            continue
        if cars <= room and last_start(s, lineup, pull_minutes(s.yard, 1, 1), cut_off(s, run)) >= free_from:
            for cut in carried:
                unclaimed -= not s.blocks[cut.block].claimed
                s.blocks[cut.block].claimed = 1
        ahead = last_start(s, lineup, typical_pull_minutes(s.yard, n), cut_off(s, run)) - s.now
        if free_from == s.now and (ahead <= BUILD_AHEAD or short or t != NONE):
            _offer_run(s, lineup, r, t, n, ahead <= CLOSE)


@kernel
def _offer_run(s: Record, lineup: Lineup, r: int, t: int, n: int, close: bool) -> None:
    """The most of the `n` pool tracks that fit, fullest first. Close to the cut-off, also fewer, and single ones."""
    run, aboard = lineup.runs[r], 0 if t == NONE else s.departure[t].cars
    deadline = cut_off(s, run) + s.yard.max_delay
    if t == NONE:
        t = free_departure_track(s, run.max_cars, deadline)
    if t == NONE:
        t = free_departure_track(s, run.max_cars, s.now + pull_minutes(s.yard, 1, 1))
    if t == NONE:
        return
    most = min(MAX_PULL, min(run.max_cars, s.departure[t].capacity) - aboard)
    for count in range(n, 0, -1):
        if _offer_tracks(s, lineup, r, t, 0, count, most) and not close:
            return
    for first in range(1, min(n, FULLEST) * close):
        _offer_tracks(s, lineup, r, t, first, first + 1, most)


@kernel
def _offer_tracks(s: Record, lineup: Lineup, r: int, t: int, first: int, end: int, most: int) -> bool:
    c, cuts = draft(s, NONE, t, 0, 0), 0
    for i in range(first, end):
        if c.cars == most:
            return False  # fewer tracks already fill the train
        cuts += add_track(s, c, s.pool_tracks[i], most)
    c.run, c.minutes, c.key = r, pull_minutes(s.yard, c.n_tracks, cuts), 0
    track, on_time, until = s.departure[t], cut_off(s, lineup.runs[r]), s.now + c.minutes
    fits = until <= on_time + s.yard.max_delay and is_open(track.gate, s.now, until) and engine_for(s, until) != NONE
    if not fits or s.n_candidates == MAX_RUN_CANDIDATES:
        return False
    c.on_time_until = last_start(s, lineup, c.minutes, min(on_time, track.gate.closes_at))
    c.possible_until = last_start(s, lineup, c.minutes, min(on_time + s.yard.max_delay, track.gate.closes_at))
    if track.run == r:
        c.possible_until = min(c.possible_until, track.departs - 1)
    offer(s, c.cars / (c.minutes + s.yard.pull_gap), TOP_RANK - (r - s.first_run) * (MAX_PULL + 1) + c.cars)
    return True


@kernel
def bowl_is_short(s: Record, lineup: Lineup) -> bool:
    """Whether some train on a receiving track needs more free tracks than there are, were they all the shortest."""
    free, shortest = 0, TOP_RANK
    for block in s.blocks[: s.yard.n_blocks]:
        block.room = 0
    for track in s.bowl[: s.yard.n_bowl]:
        if track.gate.closed_until > s.now:
            continue
        if track.block == NONE:
            free, shortest = free + 1, min(shortest, track.capacity)
        else:
            s.blocks[track.block].room += track.capacity - track.cars - track.incoming + track.leaving
    for standing in s.receiving[: s.yard.n_receiving]:
        if standing.train != NONE:
            train, needed = lineup.trains[standing.train], 0
            for cut in lineup.cuts[train.first_cut : train.end_cut]:
                needed += -(-max(0, cut.cars - s.blocks[cut.block].room) // shortest)
            if needed > free:
                return True
    return False
