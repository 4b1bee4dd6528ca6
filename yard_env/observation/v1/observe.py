"""Write the observation: yard-wide values, a row for each block group, and a row for each candidate."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.observation.layouts import LIMIT, MAX_GROUP_ROWS
from yard_env.observation.outlook import ALL_KNOWN, look_ahead, next_engine
from yard_env.observation.v1.inbound import describe_admissions, describe_humps, describe_tracks
from yard_env.observation.v1.layout import CANDIDATE_WIDTH, CANDIDATES_START, OBSERVATION
from yard_env.observation.v1.outbound import describe_pulls
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.pulls import free_engine
from yard_env.sim.receiving import announced_end, is_expected
from yard_env.sim.state import ADMIT, ASSIGN, HUMP, NONE, NOTICE, PULL, Lineup, Record


@kernel
def observe(s: Record, lineup: Lineup, o: Record, flat: np.ndarray) -> None:
    """Fill `flat`, shape (SIZE,). `o` is scratch."""
    look_ahead(s, lineup, o, True)
    describe(s, lineup, o, flat)
    squash(flat[: CANDIDATES_START + s.n_candidates * CANDIDATE_WIDTH])


@kernel
def describe(s: Record, lineup: Lineup, o: Record, flat: np.ndarray) -> None:
    """The values before they are squashed, from an outlook that is filled in."""
    named = flat.view(OBSERVATION)[0]
    flat[:] = 0
    _describe_layout(s, named.yard)
    _describe_inbound(s, lineup, o, named.yard)
    _describe_bowl(s, o, named.yard)
    _describe_engines(s, o, named.yard)
    _describe_groups(s, o, named.groups)
    if s.decision == ADMIT:
        describe_admissions(s, lineup, named.admit)
    elif s.decision == HUMP:
        describe_humps(s, lineup, o, named.hump)
    elif s.decision == ASSIGN:
        describe_tracks(s, o, named.assign)
    elif s.decision == PULL:
        describe_pulls(s, o, named.yard.best_pull, named.pull)


@kernel(fastmath=True)
def squash(values: np.ndarray) -> None:
    """Keep values up to 1 as they are and shrink larger ones by a square root, so that odd yards stay in range."""
    one, two, limit = np.float32(1), np.float32(2), np.float32(LIMIT)
    for i in range(len(values)):
        size = abs(values[i])
        values[i] = np.copysign(min(limit, size if size <= one else two * np.sqrt(size) - one), values[i])


@kernel
def _describe_layout(s: Record, out: Record) -> None:
    yard = s.yard
    out.admit, out.hump = s.decision == ADMIT, s.decision == HUMP
    out.assign, out.pull = s.decision == ASSIGN, s.decision == PULL
    out.candidates = s.n_candidates / 10
    out.min_train, out.max_train, out.engines = yard.min_train / 25, yard.max_train / 140, yard.n_engines / 2
    single = typical_pull_minutes(yard, 1)
    out.pull_single, out.pull_extra_track = single / 10, (typical_pull_minutes(yard, 2) - single) / 15
    out.pull_gap = yard.pull_gap / 10
    out.hump_rate, out.hump_interval = yard.hump_rate / 2.2, yard.hump_interval / 10
    out.inspection = yard.inspection / 45


@kernel
def _describe_inbound(s: Record, lineup: Lineup, o: Record, out: Record) -> None:
    out.hump_busy, out.hump_ready = s.job.train != NONE, max(0, s.hump_ready - s.now) / 30
    out.eta_1, out.eta_2, out.eta_3 = o.eta[1] / 40, o.eta[2] / 80, o.eta[3] / 120
    out.cars_1, out.cars_2, out.cars_3 = o.added[1] / 70, o.added[2] / 70, o.added[3] / 70
    inside = 0
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train != NONE:
            inside += lineup.trains[track.train].cars
            out.receiving_use += 1 / s.yard.n_receiving
    out.receiving_cars = inside / 300
    out.held_cars = (s.unsorted - inside - (o.added[1] if s.job.train != NONE else 0)) / 300
    out.held_trains = (s.n_outside + s.n_arrived - s.n_listed) / 5
    for train in lineup.announced[s.first_expected : announced_end(s, lineup)]:
        if is_expected(s, train):
            out.overdue += (train.due <= s.now) * train.cars / 100
            out.announced_1h += (s.now < train.due <= s.now + 60) * train.cars / 100
            out.announced_2h += (s.now < train.due <= s.now + 120) * train.cars / 150
            out.announced_4h += (s.now < train.due) * train.cars / 300
    for known in o.known[: o.n_known]:
        out.hump_work += (known.minutes + s.yard.hump_interval) / 400


@kernel
def _describe_bowl(s: Record, o: Record, out: Record) -> None:
    out.free_tracks, out.free_share = o.free_tracks / 10, 2 * o.free_tracks / s.yard.n_bowl
    capacity = wanted = 0
    for track in s.bowl[: s.yard.n_bowl]:
        capacity += track.capacity
    out.track_length = capacity / s.yard.n_bowl / s.yard.min_train / 2
    for b in range(s.yard.n_blocks):
        out.blocks += (o.rate[b] > 0) / 30
        wanted += o.cars[2, b] - o.cars[1, b] > o.room[b]
    out.tracks_wanted = wanted / (o.free_tracks + 1)
    for group in o.prospects[: s.yard.n_groups]:
        cars, stranded = group.cars, group.stranded
        out.bowl_cars += cars[0] / 300
        out.gather_0 += group.gather[0] / 30_000
        out.ready_0 += (cars[0] - stranded[0]) / 100
        out.ready_1 += (cars[1] - stranded[1]) / 150
        out.ready_2 += (cars[2] - stranded[2]) / 200
        out.ready_groups_0 += (cars[0] > stranded[0]) / 2
        out.ready_groups_1 += (cars[1] > stranded[1]) / 3
        out.ready_groups_2 += (cars[2] > stranded[2]) / 4


@kernel
def _describe_engines(s: Record, o: Record, out: Record) -> None:
    yard, elapsed, rate = s.yard, s.now - s.yard.counted_from + NOTICE, 0.0
    for engine in s.engines[: yard.n_engines]:
        out.free_engines += (engine.ready <= s.now) / 2
    out.next_engine = next_engine(s, free_engine(s)) / 30
    for track in s.departure[: yard.n_departure]:
        out.free_departures += (track.departs <= s.now) / 4
    if s.decision == PULL:
        for c in s.candidates[: s.n_candidates]:
            out.best_pull = max(out.best_pull, c.merit)
    for b in range(yard.n_blocks):
        rate += o.rate[b]
    out.arrival_rate = rate
    out.hump_load = rate / yard.hump_rate + (yard.trains_before + s.n_arrived) * yard.hump_interval / elapsed
    two_tracks = typical_pull_minutes(yard, 2) + yard.pull_gap
    out.engine_load = rate / yard.min_train * two_tracks / yard.n_engines
    out.engine_use = s.engine_minutes / yard.n_engines / elapsed


@kernel
def _describe_groups(s: Record, o: Record, rows: Record) -> None:
    """A row for each group whose cars have come or been announced. Beyond the last row, groups share rows."""
    least, shown = s.yard.min_train, 0
    for g in range(s.yard.n_groups):
        group, row, seen = s.yard.groups[g], rows[shown % MAX_GROUP_ROWS], False
        for b in s.yard.grouped[group.first : group.end]:
            seen |= o.rate[b] > 0
            row.rate += o.rate[b] * 200 / least
            row.tracks += o.tracks[b] / 4
            row.fullest = max(row.fullest, o.cars[0, b] / least)
            row.incoming_all += (o.cars[ALL_KNOWN, b] - o.cars[0, b]) / least / 2
        prospect = o.prospects[g]
        row.present += seen
        row.cars += prospect.cars[0] / least
        row.incoming_1 += (prospect.cars[1] - prospect.cars[0]) / least
        row.gather_0 += prospect.gather[0] / 3000
        row.gather_1 += prospect.gather[1] / 3000
        row.gather_2 += prospect.gather[2] / 3000
        row.stranded_0 += prospect.stranded[0] / least
        row.stranded_1 += prospect.stranded[1] / least
        shown += seen
