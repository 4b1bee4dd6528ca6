"""What the known trains mean for the bowl, worked out once for each observation.

Stage 0 is the bowl as it stands. Stages 1 to 3 add, one by one, the trains likely to be sorted next, and the last
stage adds every train that is in the yard, held outside or announced.
"""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import MAX_BLOCKS, NEVER
from yard_env.observation.lanes import FOUR, LANES, greater, if_less, lesser, load, spread, store
from yard_env.sim.receiving import announced_end, is_expected
from yard_env.sim.state import INDEX, MAX_CANDIDATES, MAX_POOLS, NONE, NOTICE, WHOLE, Lineup, Record, record

F = np.float32
OUTLOOK_STAGES = LANES
ALL_KNOWN = OUTLOOK_STAGES
MAX_KNOWN = 64
LONGEST_WAIT = 1500.0  # cap on an estimated wait, in minutes
LEAST_RATE = 1e-4  # cars a minute

KNOWN = record(
    train=WHOLE,  # its index in the lineup, or NONE until it arrives
    cars=WHOLE,
    minutes=WHOLE,  # of its hump job
    ready=WHOLE,  # the minute at which its inspection is expected to end
    first_cut=WHOLE,  # its span of the lineup's cuts
    end_cut=WHOLE,
    done=WHOLE,  # scratch: 1 once a projection has humped it
)
PROSPECT = record(  # of a group, in four cases: usually the stages
    gather=FOUR,  # car-minutes that the group's cars will wait for a train to gather
    foregone=FOUR,  # the same for the cars still to come
    stranded=FOUR,  # cars that no legal train could take
    cars=FOUR,  # all of the group's cars
)
OUTLOOK = record(
    n_known=WHOLE,  # how many of `known` are filled in
    free_tracks=WHOLE,  # classification tracks with no block
    known=(KNOWN, MAX_KNOWN),  # longest first
    eta=(np.float32, OUTLOOK_STAGES),  # minutes until each stage
    added=(np.float32, OUTLOOK_STAGES),  # cars that each stage adds
    rate=(np.float32, MAX_BLOCKS),  # cars a minute
    headway=(np.float32, MAX_BLOCKS),  # minutes a car
    pool_headway=(np.float32, MAX_POOLS),  # minutes a car, over a pool's blocks
    room=(np.float32, MAX_BLOCKS),  # on the block's own tracks, once running pulls end
    tracks=(np.float32, MAX_BLOCKS),  # classification tracks that the block has
    cars=(np.float32, (OUTLOOK_STAGES + 1, MAX_BLOCKS)),  # of each block at each stage
    staged=(np.float32, (MAX_BLOCKS, LANES)),  # the same without the last stage, as `appraise` takes them
    prospects=(PROSPECT, MAX_BLOCKS),  # of each group
    trial=(np.float32, (MAX_BLOCKS, LANES)),  # scratch: cars of each block if a candidate is chosen
    wait=(np.float32, (MAX_BLOCKS, LANES)),  # scratch
    pool_cars=(np.float32, (MAX_BLOCKS, LANES)),  # scratch
    queue_costs=(np.float32, MAX_CANDIDATES),  # scratch
    result=PROSPECT,  # scratch
)


@kernel
def look_ahead(s: Record, lineup: Lineup, o: Record, count_stock: bool) -> None:
    """With `count_stock`, the cars that stood in the yard at the start count as arrivals, as version 1 has it."""
    _survey_bowl(s, o)
    _list_known(s, lineup, o)
    n = s.yard.n_blocks
    for b in range(n):
        o.rate[b] = s.blocks[b].arrived + count_stock * s.blocks[b].stocked
        o.cars[ALL_KNOWN, b] = o.cars[1, b]
    for known in o.known[: o.n_known]:
        for cut in lineup.cuts[known.first_cut : known.end_cut]:
            o.cars[ALL_KNOWN, cut.block] += cut.cars
            if known.train == NONE:
                o.rate[cut.block] += cut.cars
    for b in range(n):
        o.rate[b] /= s.now - s.yard.counted_from + NOTICE
        o.headway[b] = 1 / (o.rate[b] + LEAST_RATE)
    for p in range(s.yard.n_pools):
        rate = LEAST_RATE
        for b in s.yard.members[s.yard.pools[p].first : s.yard.pools[p].end]:
            rate += o.rate[b]
        o.pool_headway[p] = 1 / rate
    _project_stages(s, lineup, o)
    for b in range(n):
        for stage in range(OUTLOOK_STAGES):
            o.staged[b, stage] = o.cars[stage, b]
    for g in range(s.yard.n_groups):
        appraise(s, o, g, o.staged, o.prospects[g])


@kernel
def _survey_bowl(s: Record, o: Record) -> None:
    """Stage 0, and in stage 1 the cars now on the hump."""
    for b in range(s.yard.n_blocks):
        o.cars[0, b] = o.cars[1, b] = o.room[b] = o.tracks[b] = 0
    o.free_tracks = 0
    for track in s.bowl[: s.yard.n_bowl]:
        if track.block == NONE:
            o.free_tracks += 1
            continue
        staying = track.cars - track.leaving
        o.cars[0, track.block] += staying
        o.cars[1, track.block] += staying + track.incoming
        if staying + track.incoming:
            o.room[track.block] += track.capacity - staying - track.incoming
            o.tracks[track.block] += 1
    if s.job.train != NONE:
        for cut in s.job.cuts[s.job.cursor : s.job.n_cuts]:
            o.cars[1, cut.block] += cut.cars


@kernel
def _list_known(s: Record, lineup: Lineup, o: Record) -> None:
    o.n_known = 0
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train != NONE:
            _add_known(o, lineup.trains[track.train], track.train, track.inspected)
    for train in s.outside[: s.n_outside]:
        _add_known(o, lineup.trains[train], train, max(s.now, s.hump_ready) + s.yard.inspection)
    for announced in lineup.announced[s.first_expected : announced_end(s, lineup)]:
        if is_expected(s, announced):
            due = announced.due if announced.due > s.now else s.now + NOTICE // 4  # a guess for an overdue train
            _add_known(o, announced, NONE, due + s.yard.inspection)


@kernel
def _add_known(o: Record, train: Record, number: int, ready: int) -> None:
    if o.n_known < MAX_KNOWN:
        i = o.n_known
        while i > 0 and o.known[i - 1].cars < train.cars:
            o.known[i] = o.known[i - 1]
            i -= 1
        known = o.known[i]
        known.train, known.cars, known.minutes, known.ready = number, train.cars, train.minutes, ready
        known.first_cut, known.end_cut, known.done = train.first_cut, train.end_cut, 0
        o.n_known += 1


@kernel
def next_known(o: Record, at: int) -> int:
    """The longest known train not yet done that is ready by `at`, or else the first to be ready."""
    best, soonest = NONE, NEVER
    for i in range(o.n_known):
        if not o.known[i].done:
            if o.known[i].ready <= at:
                return i
            if o.known[i].ready < soonest:
                best, soonest = i, o.known[i].ready
    return best


@kernel
def _project_stages(s: Record, lineup: Lineup, o: Record) -> None:
    at, first = max(s.now, s.hump_ready), 1
    o.eta[0] = o.added[0] = 0
    if s.job.train != NONE:
        o.eta[1], o.added[1], first = s.job.end - s.now, lineup.trains[s.job.train].cars, 2
    for stage in range(first, OUTLOOK_STAGES):
        for b in range(s.yard.n_blocks):
            o.cars[stage, b] = o.cars[stage - 1, b]
        i = next_known(o, at)
        if i == NONE:
            o.eta[stage], o.added[stage] = max(o.eta[stage - 1], NOTICE + s.yard.inspection) + 60, 0
            continue
        known = o.known[i]
        end = max(at, known.ready) + known.minutes
        o.eta[stage], o.added[stage], known.done = end - s.now, known.cars, 1
        at = end + s.yard.hump_interval
        for cut in lineup.cuts[known.first_cut : known.end_cut]:
            o.cars[stage, cut.block] += cut.cars


@kernel
def appraise(s: Record, o: Record, g: int, cars: Record, prospect: Record) -> None:
    """Fill in the prospect of group `g` if its blocks had these `cars`, shape (blocks, lanes), in four cases at once.

    A block's wait is the least, alone or in any of its pools, of the time for the missing cars to come at the
    rate seen so far, plus the time to couple the further tracks.
    """
    group, least, extra = s.yard.groups[g], spread(F(s.yard.min_train)), spread(F(s.yard.pull_extra_track))
    zero, one, members, grouped = spread(F(0)), spread(F(1)), s.yard.members, s.yard.grouped
    for i in range(group.first, group.end):
        b = INDEX(grouped[INDEX(i)])
        alone = greater(zero, least - load(cars[b])) * spread(o.headway[b])
        store(o.wait[b], lesser(spread(F(LONGEST_WAIT)), alone))
        store(o.pool_cars[b], load(cars[b]))
    for p in range(group.first_pool, group.end_pool):
        pool, total, squares = s.yard.pools[INDEX(p)], zero, zero
        for i in range(pool.first, pool.end):
            n = load(cars[INDEX(members[INDEX(i)])])
            total, squares = total + n, squares + n * n
        further = greater(one, total * lesser(total, least) / greater(squares, one) - one)
        wait = greater(zero, least - total) * spread(o.pool_headway[INDEX(p)]) + extra * further
        for i in range(pool.first, pool.end):
            b = INDEX(members[INDEX(i)])
            store(o.wait[b], lesser(load(o.wait[b]), wait))
            store(o.pool_cars[b], greater(load(o.pool_cars[b]), total))
    gather = foregone = stranded = total = zero
    for i in range(group.first, group.end):
        b = INDEX(grouped[INDEX(i)])
        n, wait = load(cars[b]), load(o.wait[b])
        gather, foregone = gather + n * wait, foregone + spread(o.rate[b]) * wait * wait
        stranded, total = stranded + if_less(load(o.pool_cars[b]), least, n, zero), total + n
    store(prospect.gather, gather)
    store(prospect.foregone, foregone / (one + one))
    store(prospect.stranded, stranded)
    store(prospect.cars, total)


@kernel
def next_engine(s: Record, skip: int) -> int:
    """Minutes until an engine other than `skip` is ready, up to two hours."""
    soonest = 120
    for e in range(s.yard.n_engines):
        if e != skip:
            soonest = min(soonest, max(0, s.engines[e].ready - s.now))
    return soonest
