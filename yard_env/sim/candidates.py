"""The list of candidates offered at a decision, and the journal of what was done."""

from yard_env.compiled import kernel
from yard_env.sim.state import MAX_CANDIDATES, NONE, PULLED, TOP_RANK, Lineup, Record


@kernel
def draft(s: Record, train: int, track: int, cars: int, minutes: int) -> Record:
    """Start describing a candidate; `offer` lists it."""
    c = s.draft
    c.hold, c.train, c.track, c.cars, c.minutes, c.n_tracks = 0, train, track, cars, minutes, 0
    c.run = NONE
    return c


@kernel
def offer(s: Record, merit: float, seniority: float) -> None:
    """List the draft. A full list, less a place for the hold, drops the least merit.

    It never drops the most senior candidate, or a pull for a timetabled run.
    """
    s.draft.merit, s.draft.seniority = merit, seniority
    s.candidates[s.n_candidates] = s.draft
    s.n_candidates += 1
    if s.n_candidates == MAX_CANDIDATES:
        senior, worst = most_senior(s), NONE
        for i in range(s.n_candidates):
            c = s.candidates[i]
            if i != senior and c.run == NONE and (worst == NONE or c.merit <= s.candidates[worst].merit):
                worst = i
        s.n_candidates -= 1
        s.candidates[worst] = s.candidates[s.n_candidates]


@kernel
def offer_hold(s: Record) -> None:
    c = draft(s, NONE, NONE, 0, 0)
    c.hold, c.merit, c.seniority = 1, -TOP_RANK, -TOP_RANK
    s.candidates[s.n_candidates] = c
    s.n_candidates += 1


@kernel
def most_senior(s: Record) -> int:
    """The oldest train, the largest pull (for the first run to leave) or the usual track. Merit breaks ties."""
    best = 0
    for i in range(1, s.n_candidates):
        c, rival = s.candidates[i], s.candidates[best]
        if (c.seniority, c.merit) > (rival.seniority, rival.merit):
            best = i
    return best


@kernel
def most_merit(s: Record) -> int:
    """The longest train, the most cars an engine-minute or the usual track. Seniority breaks ties."""
    best = 0
    for i in range(1, s.n_candidates):
        c, rival = s.candidates[i], s.candidates[best]
        if (c.merit, c.seniority) > (rival.merit, rival.seniority):
            best = i
    return best


@kernel
def keep_priority(s: Record, lineup: Lineup) -> bool:
    """If the oldest train on offer has waited long enough to have priority, leave it as the only candidate."""
    oldest = most_senior(s)
    if s.now - lineup.trains[s.candidates[oldest].train].due < s.yard.priority_after:
        return False
    s.candidates[0], s.n_candidates = s.candidates[oldest], 1
    return True


@kernel
def note(s: Record, lineup: Lineup, what: int, subject: int, track: int, cars: int, until: int, run: int) -> None:
    if len(lineup.journal):
        entry = lineup.journal[s.n_entries]
        entry.what, entry.time, entry.until, entry.run = what, s.now, until, run
        entry.departs = s.departure[track].departs if what == PULLED else NONE
        entry.subject, entry.track, entry.cars = subject, track, cars
        s.n_entries += 1
