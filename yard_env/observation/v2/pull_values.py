"""What each pull is worth to the timetable's runs, in car-minutes."""

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.observation.outlook import OUTLOOK_STAGES
from yard_env.observation.v2.connections import minutes_lost
from yard_env.sim.closures import first_start
from yard_env.sim.durations import typical_pull_minutes
from yard_env.sim.pulls import engine_for
from yard_env.sim.state import NONE, Lineup, Record

_ON_TRACK = 90  # minutes before its cut-off that a run usually needs a departure track


@kernel
def price_pulls(s: Record, lineup: Lineup, o: Record, k: Record) -> None:
    """Fill in each candidate's option."""
    run, waiting = NONE, 0.0
    for i in range(s.n_candidates):
        c, option = s.candidates[i], k.options[i]
        option.stake = option.delay_cost = option.gain = option.rival_loss = option.spare_tracks = 0
        if c.run != NONE:
            if c.run != run:
                run, waiting = c.run, _worth_of_waiting(s, lineup, o, k, c)
            _price_pull(s, lineup, o, k, c, option)
            option.gain -= waiting
    for i in range(s.n_candidates):
        c = s.candidates[i]
        if not c.hold:
            k.options[i].rival_loss = _rival_loss(s, k, c)
            k.options[i].spare_tracks = _spare_tracks(s, lineup, k, c)
    _set_slacks(s, k)


@kernel
def _set_slacks(s: Record, k: Record) -> None:
    """Work back from the last run on offer, sharing each largest pull among the engines. It is its run's first."""
    start = NEVER
    for i in range(s.n_candidates - 1, -1, -1):
        c = s.candidates[i]
        if c.run != NONE and (i == 0 or s.candidates[i - 1].run != c.run):
            start = min(max(s.now, c.on_time_until), start - (c.minutes + s.yard.pull_gap) // s.yard.n_engines)
            for j in range(i, s.n_candidates):
                if s.candidates[j].run == c.run:
                    k.options[j].slack = max(0, start - s.now)


@kernel
def contested(option: Record) -> float:
    """Where not all runs can be served and waiting serves none, this pull's share of what is at stake. Else 0."""
    worth = option.stake - option.delay_cost
    return worth / (worth + option.rival_loss) if option.slack == 0 and min(worth, option.rival_loss) > 0 else 0.0


@kernel
def aboard(s: Record, c: Record) -> int:
    """The cars that a pull's run has already."""
    return s.departure[c.track].cars if s.departure[c.track].run == c.run else 0


@kernel
def delay_from(s: Record, lineup: Lineup, c: Record) -> int:
    """The minute after which a pull's end delays its run further."""
    track = s.departure[c.track]
    return (track.ready if track.run == c.run else lineup.runs[c.run].scheduled) - s.yard.outbound_inspection


@kernel
def _price_pull(s: Record, lineup: Lineup, o: Record, k: Record, c: Record, option: Record) -> None:
    run, end, wanted = lineup.runs[c.run], s.now + c.minutes, c.cars
    for cut in lineup.cuts[run.first_cut : run.end_cut]:
        k.cars[cut.block] = 0
    for t in c.tracks[: c.n_tracks]:
        b, taken = s.bowl[t].block, min(s.bowl[t].cars, wanted)
        option.stake += taken * minutes_lost(k, b, c.run, run.scheduled)
        k.cars[b] += taken
        wanted -= taken
    cars, late_from = aboard(s, c) + c.cars, delay_from(s, lineup, c)
    option.delay_cost = cars * max(0, end - late_from)
    start = max(end, _engine_free(s, c))
    top_up = 0.0
    for stage in range(OUTLOOK_STAGES):
        at = max(start, s.now + int(o.eta[stage]))
        top_up = max(top_up, _one_pull(s, lineup, o, k, c, stage, at, cars, max(end, late_from)))
    option.gain = option.stake - option.delay_cost + top_up


@kernel
def _worth_of_waiting(s: Record, lineup: Lineup, o: Record, k: Record, c: Record) -> float:
    """The most that one pull for the candidate's run saves, if it starts later than now."""
    run, best = lineup.runs[c.run], 0.0
    for cut in lineup.cuts[run.first_cut : run.end_cut]:
        k.cars[cut.block] = 0
    for stage in range(OUTLOOK_STAGES):
        at = s.now + max(1, int(o.eta[stage]))
        best = max(best, _one_pull(s, lineup, o, k, c, stage, at, aboard(s, c), delay_from(s, lineup, c)))
    return best


@kernel
def _one_pull(
    s: Record, lineup: Lineup, o: Record, k: Record, c: Record, stage: int, start: int, cars: int, late_from: int
) -> float:
    """What the best pull from `start` saves with the cars of a stage, less `k.cars`, for a run that has `cars`."""
    run = lineup.runs[c.run]
    deadline = run.scheduled + s.yard.max_delay - s.yard.outbound_inspection
    if start >= deadline or (cars and start >= late_from + s.yard.outbound_inspection):
        return 0.0
    carried, room = lineup.cuts[run.first_cut : run.end_cut], min(run.max_cars, s.departure[c.track].capacity) - cars
    for cut in carried:
        left = o.cars[stage, cut.block] - k.cars[cut.block]
        k.worth[cut.block] = left * minutes_lost(k, cut.block, c.run, run.scheduled)
    best, saved, taken, tracks = 0.0, 0.0, 0.0, 0
    while taken < room:
        b = carried[0].block
        for cut in carried:
            b = cut.block if k.worth[cut.block] > k.worth[b] else b
        if k.worth[b] <= 0:
            break
        left = o.cars[stage, b] - k.cars[b]
        saved += k.worth[b] * min(1.0, (room - taken) / left)
        taken, k.worth[b] = min(room, taken + left), 0
        tracks += 1 if k.cars[b] else max(1, int(o.tracks[b]))
        minutes = typical_pull_minutes(s.yard, tracks)
        end = _first_pull_start(s, lineup, start, minutes) + minutes
        if end > deadline:
            break
        best = max(best, saved - (cars + taken) * max(0, end - late_from))
    return best


@kernel
def _first_pull_start(s: Record, lineup: Lineup, earliest: int, minutes: int) -> int:
    start = NEVER
    for engine in s.engines[: s.yard.n_engines]:
        start = min(start, first_start(engine.gate, lineup, earliest, minutes))
    return start


@kernel
def _engine_free(s: Record, c: Record) -> int:
    """The minute at which an engine is next free, once this pull has started."""
    free, own = s.now + c.minutes + s.yard.pull_gap, engine_for(s, s.now + c.minutes)
    for e in range(s.yard.n_engines):
        if e != own:
            free = min(free, max(s.now, s.engines[e].ready, s.engines[e].gate.closed_until))
    return free


@kernel
def _rival_loss(s: Record, k: Record, c: Record) -> float:
    """Over the other runs, the worth of the best pull on offer less that of the best that can wait for an engine."""
    free, loss, now, later = _engine_free(s, c), 0.0, 0.0, 0.0
    for i in range(s.n_candidates):
        rival, worth = s.candidates[i], k.options[i].stake - k.options[i].delay_cost
        if rival.run != NONE and rival.run != c.run:
            now = max(now, worth)
            if rival.possible_until >= free:
                delay = min(free - s.now, max(0, free - rival.on_time_until))
                later = max(later, worth - delay * (aboard(s, rival) + rival.cars))
            if i + 1 == s.n_candidates or s.candidates[i + 1].run != rival.run:
                loss, now, later = loss + now - later, 0.0, 0.0
    return loss


@kernel
def _spare_tracks(s: Record, lineup: Lineup, k: Record, c: Record) -> int:
    """The fewest departure tracks that are left over at any time at which an earlier run needs one."""
    spare, lead = s.yard.n_departure - 1, s.yard.outbound_inspection + _ON_TRACK
    if c.run != NONE and s.departure[c.track].run == c.run:
        return spare
    until = s.now + c.minutes + lead if c.run == NONE else lineup.runs[c.run].scheduled
    for i in range(k.n_coming):
        leaves = lineup.runs[k.coming[i].run].scheduled
        if k.coming[i].run == c.run or leaves > until:
            break
        if k.coming[i].track == NONE and k.coming[i].cars:
            needed, left = max(s.now, leaves - lead), s.yard.n_departure - 1
            for track in s.departure[: s.yard.n_departure]:
                left -= max(track.departs, track.gate.closed_until) > needed
            for other in k.coming[: i + 1]:
                left -= other.track == NONE and other.cars > 0 and lineup.runs[other.run].scheduled > needed
            spare = min(spare, left)
    return spare
