"""Write observation version 2: the values of version 1, moved to their places, and then the yard's operations."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import DAY, NEVER
from yard_env.observation.outlook import ALL_KNOWN, look_ahead
from yard_env.observation.v1 import layout as v1
from yard_env.observation.v1.observe import describe, squash
from yard_env.observation.v2.candidates import (
    describe_admissions,
    describe_humps,
    describe_pulls,
    describe_tracks,
    nearness,
)
from yard_env.observation.v2.connections import survey_runs
from yard_env.observation.v2.layout import LAYOUT, OBSERVATION, RUN, RUNS_START, SHOWN_RUNS
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.runs import bowl_is_short, cut_off
from yard_env.sim.state import ADMIT, ASSIGN, HUMP, NONE, NOTICE, PULL, Lineup, Record

_V1_YARD, _V1_START, _V1_WIDTH = len(v1.YARD), v1.CANDIDATES_START, v1.CANDIDATE_WIDTH
_YARD, _START, _WIDTH = len(LAYOUT.yard), LAYOUT.candidates_start, LAYOUT.candidate_width


@kernel
def observe(s: Record, lineup: Lineup, o: Record, k: Record, first: np.ndarray, flat: np.ndarray) -> None:
    """Fill `flat`. The outlook `o`, the connections `k` and `first`, with room for version 1, are scratch."""
    look_ahead(s, lineup, o, False)
    describe(s, lineup, o, first)
    flat[:] = 0
    _copy(first[:_V1_YARD], flat)
    _copy(first[_V1_YARD:_V1_START], flat[_YARD:])
    for c in range(s.n_candidates):
        _copy(first[_V1_START + c * _V1_WIDTH :][:_V1_WIDTH], flat[_START + c * _WIDTH :])
    named = flat.view(OBSERVATION)[0]
    _describe_window(s, named.yard)
    _describe_closures(s, lineup, named.yard)
    if s.yard.timetabled:
        survey_runs(s, lineup, k)
        describe_timetable(s, lineup, o, k, named.yard, flat[RUNS_START:_YARD].view(RUN))
    if s.decision == ADMIT:
        describe_admissions(s, lineup, o, k, named.admit)
    elif s.decision == HUMP:
        describe_humps(s, lineup, o, k, named.hump)
    elif s.decision == ASSIGN:
        describe_tracks(s, k, named.assign)
    elif s.decision == PULL:
        describe_pulls(s, lineup, o, k, named.yard.bowl_short, named.pull)
    squash(flat[: _START + s.n_candidates * _WIDTH])


@kernel
def _copy(values: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(values)):
        target[i] = values[i]


@kernel
def _describe_window(s: Record, out: Record) -> None:
    out.warm_up = max(0, s.yard.window_start - s.now) / DAY
    out.last_day, out.last_hours = nearness(s.yard.window_end - s.now, DAY), nearness(s.yard.window_end - s.now, NOTICE)
    out.priority = 0 if s.yard.priority_after == NEVER else 480 / (s.yard.priority_after + 60)


@kernel
def _describe_closures(s: Record, lineup: Lineup, out: Record) -> None:
    if s.yard.n_closures == 0:
        return
    out.hump_closed = max(0, s.hump_gate.closed_until - s.now) / 60
    out.hump_closes = nearness(s.hump_gate.closes_at - s.now, NOTICE)
    out.hump_closure = _next_length(s, lineup, s.hump_gate)
    for engine in s.engines[: s.yard.n_engines]:
        out.engines_closed += max(0, engine.gate.closed_until - s.now) / 60 / s.yard.n_engines
        out.engines_close += nearness(engine.gate.closes_at - s.now, NOTICE) / s.yard.n_engines
        out.engine_closure += _next_length(s, lineup, engine.gate) / s.yard.n_engines
    for receiving in s.receiving[: s.yard.n_receiving]:
        out.receiving_closed += (receiving.gate.closed_until > s.now) / s.yard.n_receiving
    for track in s.bowl[: s.yard.n_bowl]:
        out.bowl_closed += (track.gate.closed_until > s.now) / s.yard.n_bowl
    for departure in s.departure[: s.yard.n_departure]:
        out.departure_closed += (departure.gate.closed_until > s.now) / s.yard.n_departure


@kernel
def _next_length(s: Record, lineup: Lineup, gate: Record) -> float:
    """The hours of the next announced closure, if it starts within the notice."""
    return (lineup.closures[gate.next].end - gate.closes_at) / 60 if gate.closes_at < s.now + NOTICE else 0.0


@kernel
def describe_timetable(s: Record, lineup: Lineup, o: Record, k: Record, out: Record, runs: np.ndarray) -> None:
    yard = s.yard
    out.timetabled, out.max_delay, out.outbound_inspection = 1, yard.max_delay / 60, yard.outbound_inspection / 45
    out.bowl_short = bowl_is_short(s, lineup)
    for b in range(yard.n_blocks):
        out.scheduled_cars += s.blocks[b].scheduled * o.cars[0, b] / 600
    for track in s.departure[: yard.n_departure]:
        out.cars_aboard += (track.departs > s.now) * track.cars / 200
    shown = 0
    for coming in k.coming[: k.n_coming]:
        run, tracks, incoming = lineup.runs[coming.run], 0, 0.0
        for cut in lineup.cuts[run.first_cut : run.end_cut]:
            tracks += int(o.tracks[cut.block])
            incoming += o.cars[ALL_KNOWN, cut.block] - o.cars[1, cut.block]
        minutes = cut_off(s, run) - s.now
        work = (coming.cars > 0) * (typical_pull_minutes(yard, max(1, tracks)) + yard.pull_gap) / yard.n_engines
        out.pull_work_1h += (minutes <= 60) * work / 60
        out.pull_work_3h += (minutes <= 180) * work / 180
        if shown < SHOWN_RUNS:
            row = runs[shown]
            row.near, row.cars, row.incoming = nearness(minutes, 2 * NOTICE), coming.cars / 70, incoming / 70
            row.aboard = 0 if coming.track == NONE else s.departure[coming.track].cars / 70
            row.room = coming.room / 140
            shown += 1
