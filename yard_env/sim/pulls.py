"""Pull jobs: which sets of tracks can become a train, and the engine and departure track that it takes."""

from yard_env.compiled import kernel
from yard_env.sim.candidates import draft, note, offer
from yard_env.sim.closures import is_open
from yard_env.sim.departures import free_departure_track, load_train
from yard_env.sim.durations import pull_minutes
from yard_env.sim.state import MARK_RING, NONE, PULLED, TAKEN, Lineup, Record

FULLEST = 4  # every subset of a pool's fullest tracks is offered; the others are only added one by one


@kernel
def engine_for(s: Record, until: int) -> int:
    """The first engine that is free now and can work until a minute, or NONE."""
    for e in range(s.yard.n_engines):
        if s.engines[e].ready <= s.now and is_open(s.engines[e].gate, s.now, until):
            return e
    return NONE


@kernel
def free_engine(s: Record) -> int:
    return engine_for(s, s.now)


@kernel
def link_tracks(s: Record) -> None:
    """Chain each block's tracks that have cars and no engine on them, for `gather_block`."""
    for block in s.blocks[: s.yard.n_blocks]:
        block.first_track = NONE
    for t in range(s.yard.n_bowl - 1, -1, -1):
        track = s.bowl[t]
        if track.cars and not track.leaving:
            track.next = s.blocks[track.block].first_track
            s.blocks[track.block].first_track = t


@kernel
def offer_pulls(s: Record, least: int, most: int) -> None:
    """Unscheduled trains of `least` to `most` cars. The work is polynomial in the size of a combination."""
    for pool in s.yard.pools[: s.yard.n_pools]:
        n = _gather_tracks(s, pool, least)
        fullest = min(n, FULLEST)
        for subset in range(1, 1 << fullest):
            _offer_subset(s, subset, fullest, least, most)
        for count in range(FULLEST + 1, n + 1):
            _offer_subset(s, (1 << FULLEST) - 1, count, least, most)


@kernel
def _gather_tracks(s: Record, pool: Record, least: int) -> int:
    """Put the pool's workable tracks in `s.pool_tracks`, fullest first. Gives their number, or 0 if short of cars."""
    n = cars = 0
    for block in s.yard.members[pool.first : pool.end]:
        n = gather_block(s, block, n)
    for t in s.pool_tracks[:n]:
        cars += s.bowl[t].cars
    return n if cars >= least else 0


@kernel
def gather_block(s: Record, block: int, n: int) -> int:
    """Add a block's tracks to the `n` in `s.pool_tracks`, keeping the fullest first. Gives their new number."""
    t = s.blocks[block].first_track
    while t != NONE:
        i = n
        while i > 0 and s.bowl[s.pool_tracks[i - 1]].cars < s.bowl[t].cars:
            s.pool_tracks[i] = s.pool_tracks[i - 1]
            i -= 1
        s.pool_tracks[i] = t
        n += 1
        t = s.bowl[t].next
    return n


@kernel
def add_track(s: Record, c: Record, t: int, most: int) -> int:
    """Add a track's cars to a pull of up to `most`. Gives the cuts taken, where those cost time."""
    taken = min(s.bowl[t].cars, most - c.cars)
    c.tracks[c.n_tracks] = t
    c.n_tracks += 1
    c.cars += taken
    return count_cuts(s.bowl[t], taken) if s.yard.pull_per_cut else 0


@kernel
def _offer_subset(s: Record, subset: int, count: int, least: int, most: int) -> None:
    """Offer the first `count` pool tracks, less those among the fullest whose bit in `subset` is clear."""
    c = draft(s, NONE, NONE, 0, 0)
    c.key = cuts = 0
    for i in range(count):
        if i < FULLEST and not subset >> i & 1:
            continue
        if c.cars == most:
            return  # a smaller set already fills the train
        cuts += add_track(s, c, s.pool_tracks[i], most)
        c.key += scrambled(s.pool_tracks[i])
    if c.cars < least:
        return
    for listed in s.candidates[: s.n_candidates]:
        if listed.key == c.key:
            return  # combinations overlap
    c.minutes = pull_minutes(s.yard, c.n_tracks, cuts)
    if s.yard.n_closures:
        d = free_departure_track(s, c.cars, s.now + c.minutes)
        if d == NONE or s.departure[d].capacity < c.cars or engine_for(s, s.now + c.minutes) == NONE:
            s.closure_in_the_way = 1
            return
    offer(s, c.cars / (c.minutes + s.yard.pull_gap), c.cars)


@kernel
def scrambled(number: int) -> int:
    """A hash whose sums tell sets of numbers apart."""
    key = (number + 1) * 0x1E3779B97F4A7C15
    return (key ^ key >> 29) * 0x3F58476D1CE4E5B9


@kernel
def count_cuts(track: Record, cars: int) -> int:
    cuts = 1
    for car in range(track.front + 1, track.front + cars):
        cuts += track.marks[car % MARK_RING // 8] >> car % 8 & 1
    return cuts


@kernel
def start_pull(s: Record, lineup: Lineup, c: Record) -> None:
    end = s.now + c.minutes
    e, d = engine_for(s, end), free_departure_track(s, c.cars, end) if c.run == NONE else c.track
    load_train(s, lineup, c, d)
    engine = s.engines[e]
    engine.cars, engine.pull_end, engine.ready = c.cars, end, end + s.yard.pull_gap
    s.engine_minutes += c.minutes + s.yard.pull_gap
    s.undersized += c.run == NONE and c.cars < s.yard.min_train
    note(s, lineup, PULLED, e, d, c.cars, end, c.run)

    wanted = c.cars
    for t in c.tracks[: c.n_tracks]:
        track = s.bowl[t]
        track.leaving, track.pull_end = min(track.cars, wanted), end
        wanted -= track.leaving
        if s.yard.pull_per_cut:
            for car in range(track.front, track.front + track.leaving):
                track.marks[car % MARK_RING // 8] &= ~(1 << car % 8)
            track.front = (track.front + track.leaving) % MARK_RING
        note(s, lineup, TAKEN, track.block, t, track.leaving, end, NONE)


@kernel
def finish_pull(s: Record, engine: Record) -> None:
    if s.yard.timetabled:
        s.pulls_paused_until = 0  # its run and its tracks are free for another pull
    else:
        s.waiting -= engine.cars
        s.scored += engine.cars * (s.now > s.yard.window_start)
    engine.cars = 0
    for track in s.bowl[: s.yard.n_bowl]:
        if track.leaving and track.pull_end == s.now:
            track.cars -= track.leaving
            track.leaving = 0
            if track.cars == 0 and track.incoming == 0:
                track.block = NONE
