"""The event loop: run to the next moment with a real choice, and carry out the one that is made."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.sim.candidates import most_merit, most_senior, offer_hold
from yard_env.sim.closures import apply_closures
from yard_env.sim.departures import longest_pull, send_off, time_runs
from yard_env.sim.hump import finish_hump, fits_in_bowl, offer_humps, offer_tracks, place, start_hump
from yard_env.sim.pulls import finish_pull, free_engine, link_tracks, offer_pulls, start_pull
from yard_env.sim.receiving import (
    admit,
    announced_end,
    free_receiving_track,
    is_expected,
    next_announced,
    offer_admissions,
    receive,
)
from yard_env.sim.runs import drop_past_runs, offer_runs
from yard_env.sim.state import ADMIT, ASSIGN, FINISHED, HUMP, NONE, NOTICE, PULL, Lineup, Record

OPEN = -1  # the action that opens the run, or goes on from a pause
PATIENCE = 30  # a pull is held for at most this long before the dispatcher is asked again


@kernel
def step(s: Record, lineup: Lineup, action: int) -> None:
    """Carry out a candidate, or OPEN. Then make every forced move, up to the next decision or the window's end."""
    if action == OPEN:
        _catch_up(s, lineup)
    else:
        _carry_out(s, lineup, s.candidates[action])
    while s.now < s.yard.window_end:
        _find_candidates(s, lineup)
        if s.n_candidates > 1:
            s.senior, s.best = most_senior(s), most_merit(s)
            return
        if s.n_candidates == 1:
            _carry_out(s, lineup, s.candidates[0])
            continue
        at = _next_event(s, lineup)
        if at >= s.stop_at:
            return
        _pass_time(s, lineup, at)
    s.decision, s.n_candidates = FINISHED, 0


@kernel
def _carry_out(s: Record, lineup: Lineup, c: Record) -> None:
    if s.decision == ADMIT:
        admit(s, lineup, c)
    elif s.decision == ASSIGN:
        place(s, lineup, c)
    elif s.decision == HUMP and c.hold:
        s.hump_paused = 1
    elif s.decision == HUMP:
        start_hump(s, lineup, c)
        s.pulls_paused_until = 0
    elif c.hold:
        s.pulls_paused_until = _end_of_hold(s)
    else:
        start_pull(s, lineup, c)


@kernel
def _end_of_hold(s: Record) -> int:
    """A hold never runs past the last moment at which a pull on offer is on time, or at which it is possible."""
    until = s.now + PATIENCE
    for c in s.candidates[: s.n_candidates]:
        if c.run != NONE:
            until = _sooner(s, _sooner(s, until, c.on_time_until), c.possible_until)
    return until


@kernel
def _find_candidates(s: Record, lineup: Lineup) -> None:
    s.n_candidates = 0
    if s.settled:
        s.settled = 0
        return
    if s.job.train != NONE and s.job.cursor < s.job.n_cuts:
        s.decision = ASSIGN
        offer_tracks(s)
        return
    s.decision = ADMIT
    offer_admissions(s, lineup)
    if s.n_candidates == 0 and s.hump_ready <= s.now and not s.hump_paused:
        s.decision = HUMP
        offer_humps(s, lineup)
    if s.n_candidates == 0 and free_engine(s) != NONE:
        s.decision = PULL
        _find_pulls(s, lineup)


@kernel
def _find_pulls(s: Record, lineup: Lineup) -> None:
    may_hold = s.yard.timetabled != 0 or _work_in_hand(s)
    may_hold = may_hold or (next_announced(s, lineup) < NEVER and free_receiving_track(s, 1) != NONE)
    if may_hold and s.pulls_paused_until > s.now:
        return
    link_tracks(s)
    if s.yard.timetabled:
        offer_runs(s, lineup)
    most, s.closure_in_the_way = longest_pull(s), 0
    if most >= s.yard.min_train:
        offer_pulls(s, s.yard.min_train, most)
    if s.n_candidates and may_hold:
        offer_hold(s)
    elif s.n_candidates == 0 and _stuck_for_good(s, lineup):
        offer_pulls(s, 1, most)


@kernel
def _work_in_hand(s: Record) -> bool:
    """Whether a job or an inspection is under way, or the hump is about to take a train."""
    busy = s.job.train != NONE
    for engine in s.engines[: s.yard.n_engines]:
        busy |= engine.cars > 0
    for track in s.receiving[: s.yard.n_receiving]:
        busy |= track.train != NONE and max(track.inspected, s.hump_ready) > s.now
    return busy


@kernel
def _stuck_for_good(s: Record, lineup: Lineup) -> bool:
    """With no legal hump or pull: whether only an undersized train can get a waiting train over the hump."""
    if s.unsorted == 0 or _work_in_hand(s) or longest_pull(s) < s.yard.min_train:
        return False
    if s.closure_in_the_way or s.next_reopening <= s.now + NOTICE or _runs_will_make_room(s):
        return False
    longest_free, could_fit = 0, False
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train == NONE:
            longest_free = max(longest_free, track.capacity)
        else:
            train = lineup.trains[track.train]
            if s.yard.n_closures and fits_in_bowl(s, lineup, train):
                return False  # it waits only for the hump to open
            could_fit |= train.end_cut - train.first_cut <= s.yard.n_bowl
    if longest_free:
        for coming in lineup.announced[s.first_expected : announced_end(s, lineup)]:
            if coming.cars <= longest_free and is_expected(s, coming):
                s.gives_up_at = coming.due + NOTICE
                return False  # it may fit, and complete a train
    return could_fit


@kernel
def _runs_will_make_room(s: Record) -> bool:
    coming = False
    for track in s.bowl[: s.yard.n_bowl]:
        coming |= track.block != NONE and s.blocks[track.block].last_run >= s.first_run
    return coming


@kernel
def _sooner(s: Record, best: int, time: int) -> int:
    return time if s.now < time < best else best


@kernel
def _next_event(s: Record, lineup: Lineup) -> int:
    at = s.yard.window_end
    if s.n_arrived < s.yard.n_trains:
        at = _sooner(s, at, lineup.trains[s.n_arrived].due)
    if s.job.train != NONE:
        at = _sooner(s, at, s.job.end)
    at = _sooner(s, _sooner(s, at, s.hump_ready), s.pulls_paused_until)
    at = _sooner(s, at, s.gives_up_at)
    for track in s.receiving[: s.yard.n_receiving]:
        at = _sooner(s, at, track.inspected)
    for engine in s.engines[: s.yard.n_engines]:
        at = _sooner(s, _sooner(s, at, engine.pull_end), engine.ready)
    if s.yard.timetabled or s.yard.plans_closures or longest_pull(s) < s.yard.max_train:
        for track in s.departure[: s.yard.n_departure]:
            at = _sooner(s, at, track.departs)
    if s.yard.timetabled:
        at = _sooner(s, at, s.now - s.now % PATIENCE + PATIENCE)  # to notice the runs that have come near
    return min(at, s.closures_change, _next_priority(s, lineup))


@kernel
def _next_priority(s: Record, lineup: Lineup) -> int:
    """While the hump is paused, the next minute at which a train on a receiving track gets priority."""
    at = NEVER
    if s.hump_paused:
        for track in s.receiving[: s.yard.n_receiving]:
            if track.train != NONE:
                at = _sooner(s, at, lineup.trains[track.train].due + s.yard.priority_after)
    return at


@kernel
def _pass_time(s: Record, lineup: Lineup, until: int) -> None:
    """Move the clock to an event. Whatever could change the dispatcher's mind ends a hold."""
    s.car_minutes += s.waiting * max(0, until - max(s.now, s.yard.window_start))
    if until == _next_priority(s, lineup):
        s.hump_paused = 0
    s.now, s.gives_up_at = until, 0
    if s.job.train != NONE and s.job.end == s.now:
        finish_hump(s)
        s.pulls_paused_until = 0
    for engine in s.engines[: s.yard.n_engines]:
        if engine.cars and engine.pull_end == s.now:
            finish_pull(s, engine)
            s.hump_paused = 0
        if engine.ready == s.now:
            s.pulls_paused_until = 0
    for track in s.receiving[: s.yard.n_receiving]:
        if track.inspected == s.now:
            s.hump_paused = 0
    if s.closures_change == s.now:
        s.hump_paused = s.pulls_paused_until = 0
    if s.yard.timetabled:
        send_off(s, lineup)
    _catch_up(s, lineup)


@kernel
def _catch_up(s: Record, lineup: Lineup) -> None:
    """Take in what the lineup has up to now: arrivals, closures and runs that are past."""
    receive(s, lineup)
    if s.closures_change <= s.now:
        apply_closures(s, lineup)
    if s.yard.timetabled:
        drop_past_runs(s, lineup)


@kernel
def replay(states: np.ndarray, lineup: Lineup, actions: np.ndarray) -> None:
    """Python passes the state as an array of one, which Numba takes in far faster than a bare record."""
    for action in actions:
        step(states[0], lineup, action)


replay_untimetabled = replay.without(offer_runs, drop_past_runs, send_off, time_runs)  # quicker to compile


def open_run(states: np.ndarray, lineup: Lineup) -> None:
    replay(states, lineup, np.array([OPEN], np.int64))
