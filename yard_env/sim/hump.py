"""Hump jobs: which trains fit in the bowl, and which tracks their cars go to."""

from yard_env.compiled import kernel
from yard_env.limits import MAX_TRACK_CARS
from yard_env.sim.candidates import draft, keep_priority, note, offer, offer_hold
from yard_env.sim.closures import is_open
from yard_env.sim.state import HUMPED, MARK_RING, NONE, PLACED, TOP_RANK, Lineup, Record


@kernel
def room(track: Record, now: int, at: int) -> int:
    """Cars that the track can take from a hump job that lasts from now until `at`."""
    if not is_open(track.gate, now, at):
        return 0
    return track.capacity - track.cars - track.incoming + (track.leaving if track.pull_end <= at else 0)


@kernel
def lay_out_job(s: Record, lineup: Lineup, train: Record) -> None:
    """Fill `s.job` with the train's cuts, those that most need a free track first."""
    job = s.job
    job.end, job.n_cuts, job.cursor = s.now + train.minutes, 0, 0
    for block in s.blocks[: s.yard.n_blocks]:
        block.room = 0
    for track in s.bowl[: s.yard.n_bowl]:
        if track.block != NONE:
            s.blocks[track.block].room += room(track, s.now, job.end)
    for cut in lineup.cuts[train.first_cut : train.end_cut]:
        own_room, i = s.blocks[cut.block].room, job.n_cuts
        while i > 0 and cut.cars - own_room > max(0, job.cuts[i - 1].cars - job.cuts[i - 1].room):
            job.cuts[i] = job.cuts[i - 1]
            i -= 1
        job.cuts[i].block, job.cuts[i].cars, job.cuts[i].room = cut.block, cut.cars, own_room
        job.n_cuts += 1


@kernel
def _is_free(s: Record, track: Record) -> bool:
    return track.block == NONE and is_open(track.gate, s.now, s.job.end)


@kernel
def _best_fit(s: Record, cars: int) -> int:
    """The shortest free, unreserved track that holds the cars, or else the longest."""
    best = NONE
    for t in s.yard.by_length[: s.yard.n_bowl]:
        if _is_free(s, s.bowl[t]) and not s.bowl[t].reserved:
            best = t
            if s.bowl[t].capacity >= cars:
                break
    return best


@kernel
def _can_finish(s: Record, opened: int) -> bool:
    """Whether best fit finds tracks for the rest of the job, after its next cut takes the track `opened` (or NONE)."""
    job, fits = s.job, True
    if opened != NONE:
        s.bowl[opened].reserved = 1
    for i in range(job.cursor, job.n_cuts):
        need = job.cuts[i].cars - job.cuts[i].room
        if i == job.cursor and opened != NONE:
            need -= s.bowl[opened].capacity
        while need > 0 and fits:
            t = _best_fit(s, need)
            fits = t != NONE
            if fits:
                s.bowl[t].reserved = 1
                need -= s.bowl[t].capacity
    for track in s.bowl[: s.yard.n_bowl]:
        track.reserved = 0
    return fits


@kernel
def offer_humps(s: Record, lineup: Lineup) -> None:
    """Each inspected train that fits; and a hold, if waiting could bring another to choose. Priority leaves one."""
    inspecting = blocked = pulling = False
    for t in range(s.yard.n_receiving):
        track = s.receiving[t]
        if track.train == NONE:
            continue
        if track.inspected > s.now:
            inspecting = True
            continue
        train = lineup.trains[track.train]
        if not is_open(s.hump_gate, s.now, s.now + train.minutes):
            continue
        if fits_in_bowl(s, lineup, train):
            draft(s, track.train, t, train.cars, train.minutes)
            offer(s, train.cars, -track.train)
        else:
            blocked = True
    for engine in s.engines[: s.yard.n_engines]:
        pulling |= engine.cars > 0
    if s.n_candidates and not keep_priority(s, lineup) and (inspecting or (blocked and pulling)):
        offer_hold(s)


@kernel
def fits_in_bowl(s: Record, lineup: Lineup, train: Record) -> bool:
    """For an idle hump only, since it lays the train out in `s.job`."""
    lay_out_job(s, lineup, train)
    return _can_finish(s, NONE)


@kernel
def start_hump(s: Record, lineup: Lineup, c: Record) -> None:
    lay_out_job(s, lineup, lineup.trains[c.train])
    s.job.train, s.receiving[c.track].train = c.train, NONE
    s.hump_ready = s.job.end + s.yard.hump_interval
    note(s, lineup, HUMPED, c.train, c.track, c.cars, s.job.end, NONE)


@kernel
def _offer_track(s: Record, t: int, preference: float) -> None:
    cars = min(s.job.cuts[s.job.cursor].cars, room(s.bowl[t], s.now, s.job.end))
    draft(s, s.job.train, t, cars, s.job.end - s.now)
    offer(s, preference, preference)


@kernel
def offer_tracks(s: Record) -> None:
    """Where the job's next cut may go. The usual track is the block's fullest with room, or else the longest free."""
    cut = s.job.cuts[s.job.cursor]
    if cut.room > 0:
        for t in range(s.yard.n_bowl):
            track = s.bowl[t]
            if track.block == cut.block and room(track, s.now, s.job.end) > 0:
                takes_all = room(track, s.now, s.job.end) >= cut.cars
                _offer_track(s, t, TOP_RANK + takes_all * (MAX_TRACK_CARS + 1) + track.cars - track.leaving)
        if s.n_candidates == 1 and cut.room >= cut.cars:
            return  # the block's one track takes them all: a second track would only lengthen its pull
    length = 0
    for t in s.yard.by_length[: s.yard.n_bowl]:
        if _is_free(s, s.bowl[t]) and s.bowl[t].capacity > length:
            length = s.bowl[t].capacity
            if _can_finish(s, t):
                _offer_track(s, t, length)


@kernel
def place(s: Record, lineup: Lineup, c: Record) -> None:
    cut, track = s.job.cuts[s.job.cursor], s.bowl[c.track]
    if track.block == cut.block:
        cut.room -= c.cars
    track.block, track.incoming = cut.block, c.cars
    cut.cars -= c.cars
    s.job.cursor += cut.cars == 0
    note(s, lineup, PLACED, cut.block, c.track, c.cars, s.job.end, NONE)


@kernel
def finish_hump(s: Record) -> None:
    for track in s.bowl[: s.yard.n_bowl]:
        if track.incoming:
            if s.yard.pull_per_cut:
                first = (track.front + track.cars - track.leaving) % MARK_RING
                track.marks[first // 8] |= 1 << first % 8
            track.cars += track.incoming
            s.unsorted -= track.incoming
            track.incoming = 0
    s.job.train = NONE
