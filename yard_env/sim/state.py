"""The simulator's data. All that changes is in one fixed-size record, `STATE`, so a copy is one memcpy.

Kernels call that record `s`. Tracks, engines, blocks and trains are indices from 0. A field described as a "minute"
is a time counted from day 1, 00:00; "minutes" are a duration. A scratch field means nothing between two decisions.
"""

from typing import Any, NamedTuple

import numpy as np

from yard_env import limits
from yard_env.limits import MAX_BLOCKS, MAX_ENGINES, MAX_TRACKS

Record = Any  # a NumPy record, whose fields kernels reach as attributes

WHOLE = np.int32
INDEX = np.uint16  # unsigned, so that kernels need not test for negative indices

NONE = -1
TOP_RANK = 2**30  # a merit or seniority above any count of cars or trains
MAX_CANDIDATES = 32
MAX_RUN_CANDIDATES = 24  # pulls for timetabled runs; the other places are left to unscheduled trains
RUNS_IN_VIEW = 256  # the next runs of the timetable, which can be pulled for
MAX_PULL_TRACKS = min(limits.MAX_PULL, MAX_TRACKS)  # each track of a pull gives at least one car
MAX_POOLS = limits.MAX_COMBINATIONS + MAX_BLOCKS
MARK_RING = 1 << limits.MAX_TRACK_CARS.bit_length()  # a power of two above the cars of any track
NOTICE = 240  # minutes before a train is due that it is announced, and after that it is still expected

ADMIT, HUMP, ASSIGN, PULL, FINISHED = range(5)  # the decision that the simulator stands at
ENTERED, HUMPED, PLACED, PULLED, TAKEN, LEFT = range(6)  # kinds of journal entry


def record(**fields: Any) -> np.dtype:
    """A record type, with each field given as a type or as (type, shape)."""
    return np.dtype([*fields.items()], align=True)


TRAIN = record(
    due=WHOLE,  # the minute at which it reaches the yard, or is announced to
    arrives=WHOLE,  # the minute at which it really does; kernels may ask only whether that has come
    cars=WHOLE,
    minutes=WHOLE,  # of its hump job
    first_cut=WHOLE,  # its cars are the lineup's cuts from `first_cut` up to `end_cut`
    end_cut=WHOLE,
)
CUT = record(cars=WHOLE, block=INDEX)  # one train's cars of one block
RUN = record(  # one departure of a timetabled train
    scheduled=WHOLE,  # the minute at which it should leave
    max_cars=WHOLE,  # by the timetable, `max_train` and the longest departure track
    first_cut=WHOLE,  # its blocks are those of the lineup's cuts from `first_cut` up to `end_cut`
    end_cut=WHOLE,
)
CLOSURE = record(
    start=WHOLE,  # its first minute
    end=WHOLE,  # the minute at which the resource reopens
    kind=WHOLE,  # an index into `closures.KINDS`
    number=WHOLE,  # the engine or the track
    announced=WHOLE,  # 0 for a breakdown, which kernels may not look at before it starts
    following=WHOLE,  # the next announced closure of the same resource, or NONE
)
ENTRY = record(
    what=WHOLE,  # ENTERED, HUMPED, PLACED, PULLED, TAKEN or LEFT
    time=WHOLE,  # the minute at which it starts
    until=WHOLE,  # the minute at which the inspection or the job ends
    subject=WHOLE,  # the train that entered or was humped, the block placed or taken, or the engine that pulled
    track=WHOLE,  # in the area that the entry is about
    cars=WHOLE,
    departs=WHOLE,  # the minute at which a pulled train leaves; that of a run may still change
    run=WHOLE,  # that is pulled for or that leaves, or NONE
)


class Lineup(NamedTuple):
    """The arrays whose length depends on the scenario. Only the journal is written to."""

    trains: np.ndarray  # (trains,) TRAIN, in order of arrival
    announced: np.ndarray  # (announced trains,) TRAIN, in order of announced arrival
    cuts: np.ndarray  # (cuts of both, and blocks of runs,) CUT
    runs: np.ndarray  # (runs,) RUN, in order of time
    closures: np.ndarray  # (closures,) CLOSURE, in order of start; announced ones of one resource never overlap
    journal: np.ndarray  # (entries,) ENTRY; empty when no plan is being recorded


LINEUP_TYPES = (TRAIN, TRAIN, CUT, RUN, CLOSURE, ENTRY)

GATE = record(  # when the hump, an engine or a track is closed
    closed_until=WHOLE,  # the minute at which its latest closure ends
    closes_at=WHOLE,  # the minute at which its next announced closure starts, or NEVER
    next=WHOLE,  # that closure, or NONE
)
RECEIVING_TRACK = record(
    capacity=WHOLE,  # cars
    train=WHOLE,  # the train that stands here, or NONE
    inspected=WHOLE,  # the minute at which its inspection ends
    gate=GATE,
)
BOWL_TRACK = record(
    capacity=WHOLE,  # cars
    block=WHOLE,  # the block that has the track, or NONE
    cars=WHOLE,  # sorted cars, those `leaving` included
    leaving=WHOLE,  # cars that a running pull takes
    pull_end=WHOLE,  # the minute at which that pull ends
    incoming=WHOLE,  # cars that the running hump job brings
    front=WHOLE,  # the place in `marks` of the first car that is not leaving
    next=WHOLE,  # scratch: the block's next track that can be pulled, or NONE
    reserved=WHOLE,  # scratch: 1 while a trial fit uses the track
    gate=GATE,
    marks=(np.uint8, MARK_RING // 8),  # a ring with a bit for each car, set for the first car of each cut
)
DEPARTURE_TRACK = record(
    capacity=WHOLE,  # cars
    cars=WHOLE,  # of its latest train
    departs=WHOLE,  # the minute at which that train leaves, and the track is free
    run=WHOLE,  # the run that is being built here, or NONE
    pull_end=WHOLE,  # the minute at which the train's latest pull ends
    ready=WHOLE,  # the minute from which it may leave
    gate=GATE,
)
ENGINE = record(
    cars=WHOLE,  # in its running pull, or 0
    pull_end=WHOLE,  # the minute at which its latest pull ends
    ready=WHOLE,  # the minute at which it has rested after that
    gate=GATE,
)
BLOCK = record(
    group=WHOLE,  # the group that it belongs to
    scheduled=WHOLE,  # 1 if it leaves only on the timetable's runs
    last_run=WHOLE,  # the last run that carries it, or NONE
    arrived=WHOLE,  # its cars that have come by train since the yard's `counted_from`
    stocked=WHOLE,  # its cars that stood in the yard then
    claimed=WHOLE,  # scratch: 1 once its cars are kept for a run
    room=WHOLE,  # scratch: cars that its own tracks can still take
    first_track=WHOLE,  # scratch: its first track that can be pulled, or NONE
)
POOL = record(first=INDEX, end=INDEX)  # blocks that may share a train, as a span of the yard's `members`
GROUP = record(  # pools that are linked by shared blocks
    first_pool=INDEX,  # a span of the yard's `pools`
    end_pool=INDEX,
    first=INDEX,  # their blocks, as a span of the yard's `grouped`
    end=INDEX,
)
JOB_CUT = record(
    block=WHOLE,
    cars=WHOLE,  # that have no track yet
    room=WHOLE,  # cars that the block's own tracks can still take
)
HUMP_JOB = record(
    train=WHOLE,  # on the hump, or NONE
    end=WHOLE,  # the minute at which the job ends
    n_cuts=WHOLE,  # how many of `cuts` are filled in
    cursor=WHOLE,  # the next of them that needs a track
    cuts=(JOB_CUT, MAX_BLOCKS),
)
CHOICE = record(  # one candidate of a decision
    hold=WHOLE,  # 1 for the choice to wait
    train=WHOLE,  # the inbound train, or NONE
    track=WHOLE,  # the receiving track (admit, hump), classification track (assign) or departure track (run)
    run=WHOLE,  # that the pull is for, or NONE
    on_time_until=WHOLE,  # for a run: the last minute at which this pull can start and not delay it, or NONE
    possible_until=WHOLE,  # for a run: the last minute at which this pull can start at all
    cars=WHOLE,  # that it moves
    minutes=WHOLE,  # of the hump job or the pull
    n_tracks=WHOLE,  # how many of `tracks` are filled in
    merit=np.float64,  # what the greedy rule maximises
    seniority=np.float64,  # what the first-in-first-out rule maximises
    key=np.int64,  # a hash of the set of tracks
    tracks=(np.uint8, MAX_PULL_TRACKS),  # the classification tracks to pull, in order
)

SETTINGS = record(  # what never changes during a run; the durations are those of `Yard`, in minutes
    opens=WHOLE,  # the minute at which the run starts
    counted_from=WHOLE,  # the minute since which arrivals and the engines' work have been counted
    trains_before=WHOLE,  # trains that are counted, less those of the lineup that are due when the run starts
    window_start=WHOLE,  # the first minute that is scored
    window_end=WHOLE,  # the minute at which the run ends
    hump_interval=WHOLE,
    inspection=WHOLE,
    pull_base=WHOLE,
    pull_extra_track=WHOLE,
    pull_per_cut=WHOLE,
    pull_gap=WHOLE,
    outbound_interval=WHOLE,
    outbound_inspection=WHOLE,
    max_delay=WHOLE,
    priority_after=WHOLE,  # NEVER if no train gets priority
    timetabled=WHOLE,  # 1 if there is a timetable, so that a car's wait ends when its train leaves
    plans_closures=WHOLE,  # 1 if some closure is announced
    no_more_breakdowns=WHOLE,  # 1 in a copy that looks ahead, and so passes over the breakdowns that are to come
    min_train=WHOLE,  # cars
    max_train=WHOLE,  # the most cars of a train that one pull builds
    n_receiving=WHOLE,  # tracks
    n_bowl=WHOLE,  # tracks
    n_departure=WHOLE,  # tracks
    n_engines=WHOLE,
    n_blocks=WHOLE,
    n_pools=WHOLE,
    n_groups=WHOLE,
    n_trains=WHOLE,  # in the lineup's `trains`
    n_announced=WHOLE,  # in the lineup's `announced`
    n_runs=WHOLE,  # in the lineup's `runs`
    n_closures=WHOLE,  # in the lineup's `closures`
    hump_rate=np.float64,  # cars a minute
    by_length=(INDEX, MAX_TRACKS),  # the classification tracks, shortest first
    pools=(POOL, MAX_POOLS),  # each combination, and each block that is in none, without the timetable's blocks
    members=(INDEX, limits.MAX_COMBINATION_ENTRIES + MAX_BLOCKS),  # the blocks of each pool
    groups=(GROUP, MAX_BLOCKS),  # after the first `n_groups` comes one of the timetable's blocks, with no pool
    grouped=(INDEX, MAX_BLOCKS),  # the blocks of each group
)

STATE = record(
    now=WHOLE,  # the minute on the clock
    decision=WHOLE,  # ADMIT, HUMP, ASSIGN, PULL or FINISHED
    n_candidates=WHOLE,  # how many of `candidates` are filled in
    stop_at=WHOLE,  # the simulator stops, with no candidates, rather than move the clock to this minute
    settled=WHOLE,  # 1 if the run opens between two events, so that nothing is decided before the next
    senior=WHOLE,  # the candidate with the most seniority
    best=WHOLE,  # the candidate with the most merit
    waiting=WHOLE,  # cars that are due and whose wait has not ended
    unsorted=WHOLE,  # cars that are due and not yet sorted
    scored=WHOLE,  # cars whose wait ended inside the window
    n_arrived=WHOLE,  # trains that are due
    n_listed=WHOLE,  # trains that have been listed in `outside`; the other arrived ones queue behind them
    n_outside=WHOLE,  # how many of `outside` are filled in
    first_expected=WHOLE,  # no announced train before this one is still expected
    first_run=WHOLE,  # no run before this one can still take cars
    last_departure=WHOLE,  # the minute at which the latest train left, of those whose track has a new one
    n_closed=WHOLE,  # closures that have started
    next_reopening=WHOLE,  # the next minute at which a closure ends, or NEVER
    closures_change=WHOLE,  # the next minute at which one starts or ends, or NEVER
    closure_in_the_way=WHOLE,  # scratch: 1 if a closure ruled out a pull
    hump_ready=WHOLE,  # the minute from which the next hump job may start
    hump_paused=WHOLE,  # 1 while the dispatcher's choice to wait with the hump holds
    pulls_paused_until=WHOLE,  # the minute until which its choice to wait with the engines holds
    gives_up_at=WHOLE,  # the minute until which a stuck yard waits for an announced train, or 0
    engine_minutes=WHOLE,  # spent on pulls and rests so far
    undersized=WHOLE,  # trains built with fewer than `min_train` cars
    n_entries=WHOLE,  # in the journal
    car_minutes=np.int64,  # the score so far
    yard=SETTINGS,
    outside=(WHOLE, MAX_CANDIDATES),  # the trains that have been held outside the longest, oldest first
    begun=(np.uint8, RUNS_IN_VIEW),  # a ring with a 1 for each run in view that has had a pull
    hump_gate=GATE,
    job=HUMP_JOB,
    candidates=(CHOICE, MAX_CANDIDATES),
    draft=CHOICE,  # scratch: the candidate that is being described
    pool_tracks=(INDEX, MAX_TRACKS),  # scratch: the tracks that a pull can choose from, fullest first
    receiving=(RECEIVING_TRACK, MAX_TRACKS),
    departure=(DEPARTURE_TRACK, MAX_TRACKS),
    engines=(ENGINE, MAX_ENGINES),
    blocks=(BLOCK, MAX_BLOCKS),
    bowl=(BOWL_TRACK, MAX_TRACKS),
)
