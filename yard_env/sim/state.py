"""The simulator's data. All that changes is in one fixed-size record, `STATE`, so a copy is one memcpy.

Kernels call that record `s`. Tracks, blocks and trains are indices from 0; times are minutes.
"""

from typing import Any, NamedTuple

import numpy as np

from yard_env.limits import MAX_BLOCKS, MAX_COMBINATION_ENTRIES, MAX_COMBINATIONS, MAX_ENGINES, MAX_TRACKS

Record = Any  # a NumPy record, whose fields kernels reach as attributes

INDEX = np.uint16  # unsigned, so that kernels need not test for negative indices

NONE = -1
NEVER = 2**30
MAX_CANDIDATES = 32
MAX_PULL_TRACKS = 140  # each gives at least one car
MAX_POOLS = MAX_COMBINATIONS + MAX_BLOCKS
MARK_RING = 1024  # above the cars of any track
NOTICE = 240  # minutes before a train is due that it is announced, and after that it is still expected

ADMIT, HUMP, ASSIGN, PULL, FINISHED = range(5)  # the decision that the simulator stands at
ENTERED, HUMPED, PLACED, PULLED, TAKEN = range(5)  # journal entries


def record(whole_numbers: str = "", **others: Any) -> np.dtype:
    """A record type with 32-bit `whole_numbers` and other fields given as a type or (type, shape)."""
    return np.dtype([*((name, np.int32) for name in whole_numbers.split()), *others.items()], align=True)


# `arrives` is when the real train is due. In the timetable, kernels may ask only whether that time has come.
TRAIN = record("due arrives cars minutes first_cut end_cut")
CUT = record("cars", block=INDEX)
ENTRY = record("what time until subject track cars departs")


class Line(NamedTuple):
    """The arrays whose length depends on the scenario. Only the journal is written to."""

    trains: np.ndarray  # (trains,) TRAIN, in order of arrival
    timetable: np.ndarray  # (announced trains,) TRAIN, in order of announced arrival
    cuts: np.ndarray  # (cuts of both,) CUT
    journal: np.ndarray  # (entries,) ENTRY; empty when no plan is being recorded


RECEIVING_TRACK = record("capacity train inspected")
DEPARTURE_TRACK = record("capacity cars departs")
ENGINE = record("cars pull_end ready")
BOWL_TRACK = record(
    # `cars` includes those `leaving` by the pull that ends at `pull_end`, but not those `incoming` from the hump.
    "capacity block cars leaving pull_end incoming front next reserved",  # scratch
    marks=(np.uint8, MARK_RING // 8),  # ring of bits from `front`: set where a car is the first of its cut
)
BLOCK = record("group arrived room first_track")  # `room` and `first_track` are scratch
POOL = record(first=INDEX, end=INDEX)  # blocks that may share a train, as a span of `members`
# Connected pools, and their blocks as a span of `grouped`.
GROUP = record(first_pool=INDEX, end_pool=INDEX, first=INDEX, end=INDEX)
JOB_CUT = record("block cars room")  # cars still to place, and the room on their block's own tracks
JOB = record("train end n_cuts cursor", cuts=(JOB_CUT, MAX_BLOCKS))
CANDIDATE = record(
    "hold train track cars minutes n_tracks",
    merit=np.float64,  # what the greedy rule maximises
    seniority=np.float64,  # what the first-in-first-out rule maximises
    key=np.int64,  # of the set of tracks
    tracks=(np.uint8, MAX_PULL_TRACKS),  # to pull, in order
)

YARD = record(
    "opens window_start window_end hump_interval inspection pull_base pull_extra_track pull_per_cut pull_gap "
    "outbound_interval min_train max_train n_receiving n_bowl n_departure n_engines n_blocks n_pools n_groups "
    "n_trains n_announced",
    hump_rate=np.float64,
    by_length=(INDEX, MAX_TRACKS),  # bowl tracks, shortest first
    pools=(POOL, MAX_POOLS),  # each combination, and each block that is in none
    members=(INDEX, MAX_COMBINATION_ENTRIES + MAX_BLOCKS),
    groups=(GROUP, MAX_BLOCKS),
    grouped=(INDEX, MAX_BLOCKS),
)

STATE = record(
    "now decision n_candidates "
    "pause "  # stop, with no candidates, rather than move the clock to this time; for search
    "senior best "  # the candidates with the most seniority and the most merit
    "waiting unsorted "  # cars that are due and not yet pulled; not yet sorted
    "scored "  # cars whose pull ended inside the window
    "n_arrived n_listed n_held "  # trains [n_listed, n_arrived) queue outside behind the `held` ones
    "first_expected "  # no timetable entry before this is still expected
    "hump_ready hump_held pull_held_until pull_minutes undersized n_entries",
    car_minutes=np.int64,
    yard=YARD,
    held=(np.int32, MAX_CANDIDATES),
    job=JOB,
    candidates=(CANDIDATE, MAX_CANDIDATES),
    draft=CANDIDATE,
    pool_tracks=(INDEX, MAX_TRACKS),  # scratch
    receiving=(RECEIVING_TRACK, MAX_TRACKS),
    departure=(DEPARTURE_TRACK, MAX_TRACKS),
    engines=(ENGINE, MAX_ENGINES),
    blocks=(BLOCK, MAX_BLOCKS),
    bowl=(BOWL_TRACK, MAX_TRACKS),
)
