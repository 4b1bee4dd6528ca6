"""Which runs each block's cars can still make, and what missing one costs them."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import DAY, MAX_BLOCKS
from yard_env.observation.outlook import MAX_KNOWN
from yard_env.sim.closures import last_start
from yard_env.sim.departures import track_of_run
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.runs import cut_off, room_on_run
from yard_env.sim.state import MAX_CANDIDATES, NONE, WHOLE, Lineup, Record, record

CHANCES = 3  # runs that are followed for each block
COMING = 24  # runs that are listed
STEP, STEPS = 5, 96  # minutes between the points of a train's cost curve, and their number
_SURVEYED = 128  # runs

CHANCE = record(
    run=WHOLE,
    sort_by=WHOLE,  # the last minute at which cars can be sorted and leave on it on time
    leaves=WHOLE,  # its scheduled minute
    full=WHOLE,  # 1 if the cars that are sorted already fill it
)
COMING_RUN = record(
    run=WHOLE,
    track=WHOLE,  # its departure track, or NONE
    room=WHOLE,  # cars that it can still take
    cars=WHOLE,  # sorted or on the hump, for which it is the first run with room
)
OPTION = record(  # what one candidate is worth, in car-minutes unless it says otherwise
    cost=np.float32,  # hump: the wait of all known trains if this one goes first
    stake=np.float32,  # pull: the wait until their next run of the cars that it takes
    delay_cost=np.float32,  # pull: the wait that it adds to its run's cars by ending after the cut-off
    gain=np.float32,  # pull: how much more it and one top-up save than the best single pull later
    rival_loss=np.float32,  # pull: the stake that other runs lose while it keeps the engine
    slack=WHOLE,  # pull: minutes by which its run's largest pull can be put off, with the later runs' still on time
    spare_tracks=np.float32,  # pull: departure tracks left over for the runs before its own, if it takes one
)
CONNECTIONS = record(
    n_chances=(WHOLE, MAX_BLOCKS),  # how many of each block's `chances` are filled in
    chances=(CHANCE, (MAX_BLOCKS, CHANCES)),  # its next runs
    n_coming=WHOLE,  # how many of `coming` are filled in
    coming=(COMING_RUN, COMING),  # the next runs that can still take cars
    sorted_wait=np.float64,  # scored car-minutes from now until the surveyed runs take the sorted cars that they can
    options=(OPTION, MAX_CANDIDATES),
    cars=(np.float32, MAX_BLOCKS),  # scratch: of each block
    worth=(np.float32, MAX_BLOCKS),  # scratch: car-minutes
    curves=(np.float32, (MAX_KNOWN, STEPS)),  # each known train's car-minutes, by the end of its hump job
    order=(WHOLE, MAX_KNOWN),  # the best order found for the known trains
    trial=(WHOLE, MAX_KNOWN),  # scratch: another order
)


@kernel
def survey_runs(s: Record, lineup: Lineup, k: Record) -> None:
    """Fill in `chances` and `coming`. The sorted cars fill the runs in order, and `cars` gets those left over."""
    k.n_coming = k.sorted_wait = unfinished = 0
    for b in range(s.yard.n_blocks):
        k.n_chances[b] = k.cars[b] = 0
        unfinished += s.blocks[b].scheduled
    for track in s.bowl[: s.yard.n_bowl]:
        if track.block != NONE:
            k.cars[track.block] += track.cars - track.leaving + track.incoming
    shortest = typical_pull_minutes(s.yard, 1)
    for r in range(s.first_run, min(s.yard.n_runs, s.first_run + _SURVEYED)):
        if unfinished == 0 and k.n_coming == COMING:
            return
        run, t = lineup.runs[r], track_of_run(s, r)
        room, sort_by = room_on_run(s, lineup, r, t), last_start(s, lineup, shortest, cut_off(s, run))
        if sort_by == NONE and last_start(s, lineup, shortest, cut_off(s, run) + s.yard.max_delay) != NONE:
            sort_by = cut_off(s, run) - shortest
        elif sort_by == NONE:
            continue
        cars, carried = 0, lineup.cuts[run.first_cut : run.end_cut]
        for cut in carried:
            taken = min(room - cars, int(k.cars[cut.block]))
            k.cars[cut.block] -= taken
            cars += taken
        k.sorted_wait += cars * max(0, min(run.scheduled, s.yard.window_end) - max(s.now, s.yard.window_start))
        for cut in carried:
            if room and k.n_chances[cut.block] < CHANCES:
                chance = k.chances[cut.block, k.n_chances[cut.block]]
                chance.run, chance.sort_by, chance.leaves, chance.full = r, sort_by, run.scheduled, cars == room
                k.n_chances[cut.block] += 1
                unfinished -= k.n_chances[cut.block] == CHANCES
        if room and k.n_coming < COMING:
            coming = k.coming[k.n_coming]
            coming.run, coming.track, coming.room, coming.cars = r, t, room, cars
            k.n_coming += 1


@kernel
def minutes_lost(k: Record, block: int, run: int, leaves: int) -> int:
    """How much longer a car of the block waits if it misses a run. A day, if no later run is known."""
    for i in range(k.n_chances[block]):
        if k.chances[block, i].run > run:
            return max(1, k.chances[block, i].leaves - leaves)
    return DAY
