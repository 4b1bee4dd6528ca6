"""The departure area: which track a train is built on, and when it leaves."""

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.sim.candidates import note
from yard_env.sim.closures import is_open
from yard_env.sim.state import LEFT, NONE, Lineup, Record

_LONGEST_YIELD = 120  # minutes that an unscheduled train waits to keep clear of the timetable


@kernel
def longest_pull(s: Record) -> int:
    """The most cars that one pull can bring to a free departure track."""
    longest = 0
    for track in s.departure[: s.yard.n_departure]:
        if max(track.departs, track.gate.closed_until) <= s.now:
            longest = max(longest, track.capacity)
    return min(longest, s.yard.max_train)


@kernel
def free_departure_track(s: Record, cars: int, until: int) -> int:
    """Of the free tracks that stay open until a minute: the shortest that holds the cars, or else the longest."""
    best, length = NONE, 0
    for t in range(s.yard.n_departure):
        track = s.departure[t]
        better = track.capacity > length if length < cars else cars <= track.capacity < length
        if better and track.departs <= s.now and is_open(track.gate, s.now, until):
            best, length = t, track.capacity
    return best


@kernel
def track_of_run(s: Record, run: int) -> int:
    """The departure track on which a run is being built, or NONE."""
    for t in range(s.yard.n_departure):
        if s.departure[t].run == run:
            return t
    return NONE


@kernel
def load_train(s: Record, lineup: Lineup, c: Record, t: int) -> None:
    """Give a starting pull's cars to the train on track `t`, which is a new one if the track is free."""
    track = s.departure[t]
    if track.departs <= s.now:
        s.last_departure = max(s.last_departure, track.departs)
        track.cars, track.run, track.departs = 0, c.run, NEVER
    track.cars += c.cars
    track.pull_end = s.now + c.minutes
    track.ready = track.pull_end + s.yard.outbound_inspection
    if c.run == NONE:
        track.departs = _unscheduled_slot(s, lineup, track.ready)
    else:
        track.ready = max(track.ready, lineup.runs[c.run].scheduled)
        s.begun[c.run % len(s.begun)] = 1
        time_runs(s)


@kernel
def time_runs(s: Record) -> None:
    """Set when each run that is being built will leave. They go in the order in which they are ready."""
    tracks = s.departure[: s.yard.n_departure]
    for track in tracks:
        if track.run != NONE:
            track.departs = NEVER
    while True:
        first = NONE
        for t in range(len(tracks)):
            if tracks[t].departs == NEVER and (
                first == NONE or (tracks[t].ready, tracks[t].run) < (tracks[first].ready, tracks[first].run)
            ):
                first = t
        if first == NONE:
            return
        tracks[first].departs = _clear_slot(s, max(tracks[first].ready, s.now + 1))


@kernel
def _clear_slot(s: Record, earliest: int) -> int:
    """The first minute from `earliest` that is an interval apart from every departure already set."""
    departs, moved = max(earliest, s.last_departure + s.yard.outbound_interval), True
    while moved:
        moved = False
        for track in s.departure[: s.yard.n_departure]:
            if abs(track.departs - departs) < s.yard.outbound_interval:
                departs, moved = track.departs + s.yard.outbound_interval, True
    return departs


@kernel
def _unscheduled_slot(s: Record, lineup: Lineup, earliest: int) -> int:
    """As `_clear_slot`, and clear of the timetable's times too if they leave a gap soon enough."""
    first = departs = _clear_slot(s, earliest)
    for run in lineup.runs[s.first_run : s.yard.n_runs]:
        if run.scheduled >= departs + s.yard.outbound_interval:
            break
        if run.scheduled + s.yard.outbound_interval > departs:
            departs = _clear_slot(s, run.scheduled + s.yard.outbound_interval)
        if departs > first + _LONGEST_YIELD:
            return first
    return departs


@kernel
def send_off(s: Record, lineup: Lineup) -> None:
    """With a timetable, the wait of a train's cars ends when it leaves."""
    for t in range(s.yard.n_departure):
        track = s.departure[t]
        if track.departs == s.now:
            s.waiting -= track.cars
            s.scored += track.cars * (s.now > s.yard.window_start)
            s.pulls_paused_until = 0
            if track.run != NONE:
                note(s, lineup, LEFT, NONE, t, track.cars, s.now, track.run)
            track.run = NONE
