"""The rows of pull candidates. Each value is divided by a typical size."""

import math

from yard_env.compiled import PLAIN_MATH, kernel
from yard_env.observation.lanes import load, spread, store
from yard_env.observation.outlook import ALL_KNOWN, LEAST_RATE, LONGEST_WAIT, F, appraise, next_engine
from yard_env.sim.pulls import free_engine
from yard_env.sim.state import NONE, Record


@kernel(fastmath=PLAIN_MATH)
def describe_pulls(s: Record, o: Record, best_yield: float, rows: Record) -> None:
    other_engine = next_engine(s, free_engine(s))
    for i in range(s.n_candidates):
        c, row = s.candidates[i], rows[i]
        if c.hold:
            row.hold = 1
            continue
        row.cars, row.tracks, row.minutes = c.cars / 40, (c.n_tracks - 1) / 2, c.minutes / 30
        row.pull_yield, row.yield_shortfall = c.merit, 2 * (best_yield - c.merit)
        row.car_minutes, row.excess = c.cars * c.minutes / 1000, 2 * (c.cars / s.yard.min_train - 1)
        row.engine_delay = max(0, min(other_engine, c.minutes + s.yard.pull_gap) - o.eta[1]) / 15
        row.next_cars_in = c.cars * o.eta[1] / 2000
        _describe_tracks(s, o, c, row)
        if c.run == NONE:
            _describe_remainder(s, o, c, row)


@kernel(fastmath=PLAIN_MATH)
def _describe_tracks(s: Record, o: Record, c: Record, row: Record) -> None:
    least, rate, wanted = s.yard.min_train, LEAST_RATE, c.cars
    for t in c.tracks[: c.n_tracks]:
        track = s.bowl[t]
        b, taken = track.block, min(track.cars, wanted)
        wanted -= taken
        share = 1 / o.tracks[b]  # so that a block on several tracks counts once
        rate += share * o.rate[b]
        row.smallest, row.largest = 2 * taken / least, max(row.largest, taken / least)
        row.wait_alone += taken * min(LONGEST_WAIT, max(0, least - taken) * o.headway[b]) / 5000
        row.incoming_1 += share * (o.cars[1, b] - o.cars[0, b]) * 2 / least
        row.incoming_2 += share * (o.cars[2, b] - o.cars[0, b]) / least
        row.incoming_3 += share * (o.cars[3, b] - o.cars[0, b]) / least
        row.incoming_all += share * (o.cars[ALL_KNOWN, b] - o.cars[0, b]) / least / 2
        row.near_full_1 += taken < least <= taken + o.cars[1, b] - o.cars[0, b]
        row.near_full_2 += taken < least <= taken + o.cars[2, b] - o.cars[0, b]
        row.scarcity += (taken == track.cars and not track.incoming) / (o.free_tracks + 1)
        row.spill += share * max(0, o.cars[2, b] - o.cars[1, b] - o.room[b]) / 10
        row.split += o.tracks[b] > 1
    row.rate = rate * 150 / least
    row.batch = c.cars / math.sqrt(rate) / 100


@kernel(fastmath=PLAIN_MATH)
def _describe_remainder(s: Record, o: Record, c: Record, row: Record) -> None:
    """How the pull changes its group's prospects at each stage."""
    g = s.blocks[s.bowl[c.tracks[0]].block].group
    blocks, least = s.yard.grouped[s.yard.groups[g].first : s.yard.groups[g].end], s.yard.min_train
    for b in blocks:
        store(o.trial[b], load(o.staged[b]))
        row.group_rate += o.rate[b] * 100 / least
    wanted = c.cars
    for t in c.tracks[: c.n_tracks]:
        taken, left = min(s.bowl[t].cars, wanted), o.trial[s.bowl[t].block]
        store(left, load(left) - spread(F(taken)))
        wanted -= taken
    appraise(s, o, g, o.trial, o.result)
    before, gather, foregone, stranded = o.prospects[g], o.result.gather, o.result.foregone, o.result.stranded
    store(gather, load(gather) - load(before.gather))
    store(foregone, load(foregone) - load(before.foregone))
    store(stranded, load(stranded) - load(before.stranded))
    row.gather_0, row.gather_1 = gather[0] / 1500, gather[1] / 1500
    row.gather_2, row.gather_3 = gather[2] / 1500, gather[3] / 1500
    row.foregone_0, row.foregone_1 = foregone[0] / 1500, foregone[1] / 1500
    row.stranded_0, row.stranded_1, row.stranded_2 = stranded[0] / least, stranded[1] / least, stranded[2] / least
    row.group_left, row.wait_gain = o.result.cars[0] / least, gather[1] / 1500 - c.cars * o.eta[1] / 1500
