"""The rows of admission, hump and track candidates. Each value is divided by a typical size."""

import math

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.observation.lanes import LANES
from yard_env.observation.outlook import ALL_KNOWN, LEAST_RATE, appraise, next_engine, next_known
from yard_env.sim.hump import room
from yard_env.sim.state import NONE, Lineup, Record


@kernel
def _longest_offered(s: Record) -> int:
    longest = 0
    for c in s.candidates[: s.n_candidates]:
        longest = max(longest, c.cars)
    return longest


@kernel
def _describe_train(s: Record, lineup: Lineup, c: Record, row: Record) -> None:
    row.cars = c.cars / 70
    row.hump_yield = 4 * (c.cars / (c.minutes + s.yard.hump_interval) / s.yard.hump_rate - 0.7)
    row.shortfall = (_longest_offered(s) - c.cars) / 20
    row.waited = (s.now - lineup.trains[c.train].due) / 600


@kernel
def describe_admissions(s: Record, lineup: Lineup, rows: Record) -> None:
    for i in range(s.n_candidates):
        c, row = s.candidates[i], rows[i]
        _describe_train(s, lineup, c, row)
        for track in s.receiving[: s.yard.n_receiving]:
            if track.train != NONE and lineup.trains[track.train].cars < c.cars:
                row.outranks += 1 / s.yard.n_receiving
        row.blocks = (lineup.trains[c.train].end_cut - lineup.trains[c.train].first_cut) / s.yard.n_bowl
        row.track_slack = 1 - c.cars / s.receiving[c.track].capacity


@kernel
def describe_humps(s: Record, lineup: Lineup, o: Record, rows: Record) -> None:
    soonest, coming, least = NEVER, 0, math.inf
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train != NONE and s.now < track.inspected < soonest:
            soonest, coming = track.inspected, lineup.trains[track.train].cars
    for i in range(s.n_candidates):
        c, row = s.candidates[i], rows[i]
        if c.hold:
            until = soonest if coming else s.now + s.yard.pull_base
            row.hold, row.hold_minutes, row.hold_gain = 1, (until - s.now) / 15, (coming - _longest_offered(s)) / 40
            o.queue_costs[i] = _queue_cost(s, o, NONE, until)
        else:
            _describe_train(s, lineup, c, row)
            _describe_sorting(s, lineup, o, lineup.trains[c.train], i % LANES, row)
            if i % LANES == LANES - 1 or i == s.n_candidates - 1 or s.candidates[i + 1].hold:
                _describe_prospects(s, o, rows[i - i % LANES : i + 1])
            row.minutes = c.minutes / 30
            row.engine_idle = (c.minutes - next_engine(s, NONE)) / 30
            o.queue_costs[i] = _queue_cost(s, o, c.train, s.now)
        least = min(least, o.queue_costs[i])
    for i in range(s.n_candidates):
        rows[i].queue_cost = (o.queue_costs[i] - least) / 1000


@kernel
def _queue_cost(s: Record, o: Record, first: int, at: int) -> int:
    """Car-minutes until the known trains are sorted, if train `first` (or NONE) starts at `at`, then longest first."""
    i = NONE
    for k in range(o.n_known):
        o.known[k].done = 0
        if first != NONE and o.known[k].train == first:
            i = k
    if i == NONE:
        i = next_known(o, at)
    cost = 0
    while i != NONE:
        known = o.known[i]
        end = max(at, known.ready) + known.minutes
        cost += known.cars * (end - s.now)
        at, known.done = end + s.yard.hump_interval, 1
        i = next_known(o, at)
    return cost


@kernel
def _describe_sorting(s: Record, lineup: Lineup, o: Record, train: Record, lane: int, row: Record) -> None:
    """What the train's cars would do to the bowl. That bowl is left in a lane of `o.trial`."""
    least, opened = s.yard.min_train, 0
    for b in range(s.yard.n_blocks):
        o.trial[b, lane] = o.cars[0, b]
    for cut in lineup.cuts[train.first_cut : train.end_cut]:
        b = cut.block
        o.trial[b, lane] += cut.cars
        if o.cars[0, b] < least <= o.trial[b, lane]:
            row.full_tracks += 0.5
            row.full_track_cars += o.trial[b, lane] / 50
        opened += cut.cars > o.room[b]
        if o.tracks[b]:
            row.spill += max(0, cut.cars - o.room[b]) / 10
    row.tracks_opened, row.scarcity = opened / 5, opened / (o.free_tracks + 1)


@kernel
def _describe_prospects(s: Record, o: Record, rows: Record) -> None:
    """How the bowls in the lanes of `o.trial`, one for each row, change the groups' prospects."""
    for g in range(s.yard.n_groups):
        before, after = o.prospects[g], o.result
        appraise(s, o, g, o.trial, after)
        for lane, row in enumerate(rows):
            row.made_ready += (after.cars[lane] - after.stranded[lane] - before.cars[0] + before.stranded[0]) / 70
            row.gather += (after.gather[lane] - before.gather[0]) / 3000
            row.foregone += (after.foregone[lane] - before.foregone[0]) / 3000
            row.ready_groups += (after.cars[lane] > after.stranded[lane]) / 3


@kernel
def describe_tracks(s: Record, o: Record, rows: Record) -> None:
    cut, least = s.job.cuts[s.job.cursor], s.yard.min_train
    b, group = cut.block, s.yard.groups[s.blocks[cut.block].group]
    group_rate = slower = seen = wanted = 0.0
    for other in s.yard.grouped[group.first : group.end]:
        group_rate += o.rate[other]
    for rate in o.rate[: s.yard.n_blocks]:
        seen += rate > 0
        slower += 0 < rate < o.rate[b]
    for later in s.job.cuts[s.job.cursor + 1 : s.job.n_cuts]:
        wanted += later.cars > later.room
    for i in range(s.n_candidates):
        c, row = s.candidates[i], rows[i]
        track = s.bowl[c.track]
        spare = room(track, s.now, s.job.end) - c.cars
        shorter = 0
        for other in s.bowl[: s.yard.n_bowl]:
            shorter += other.block == NONE and other.capacity < track.capacity
        row.joins, row.being_pulled = track.block == b, track.leaving > 0
        row.cars, row.left_over = c.cars / least, (cut.cars - c.cars) / 10
        row.length, row.length_rank = track.capacity / least / 2, shorter / max(o.free_tracks, 1)
        row.room_after, row.cars_after = spare / least, (track.cars - track.leaving + c.cars) / least
        row.holds_train = track.capacity >= least
        row.block_rate, row.rate_rank = o.rate[b] * 300 / least, slower / max(seen, 1)
        row.block_share = o.rate[b] / (group_rate + LEAST_RATE)
        row.own_tracks, row.own_cars = o.tracks[b], o.cars[0, b] / least
        soon, later = o.cars[2, b] - o.cars[1, b], o.cars[ALL_KNOWN, b] - o.cars[1, b]
        row.incoming_2, row.incoming_all = soon / least, later / least
        row.overflow_2, row.overflow_all = max(0, soon - spare) / 10, max(0, later - spare) / least
        row.rate_fit = 0 if row.joins else 2 * abs(row.length_rank - row.rate_rank)
        row.tracks_wanted = 0 if row.joins else (wanted + 1) / o.free_tracks
