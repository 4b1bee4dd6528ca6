"""Arrivals, announcements and admission to the receiving area."""

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.sim.candidates import draft, keep_priority, note, offer
from yard_env.sim.state import ENTERED, MAX_CANDIDATES, NONE, NOTICE, Lineup, Record


@kernel
def receive(s: Record, lineup: Lineup) -> None:
    """Start the clocks of the trains that are due, and list the longest-waiting ones as held."""
    while s.n_arrived < s.yard.n_trains and lineup.trains[s.n_arrived].due <= s.now:
        train = lineup.trains[s.n_arrived]
        s.waiting += train.cars
        s.unsorted += train.cars
        for cut in lineup.cuts[train.first_cut : train.end_cut]:
            s.blocks[cut.block].arrived += cut.cars
        s.n_arrived += 1
    while s.n_listed < s.n_arrived and s.n_outside < MAX_CANDIDATES - 1:
        s.outside[s.n_outside] = s.n_listed
        s.n_outside += 1
        s.n_listed += 1
    while s.first_expected < s.yard.n_announced and not is_expected(s, lineup.announced[s.first_expected]):
        s.first_expected += 1


@kernel
def is_expected(s: Record, announced: Record) -> bool:
    return announced.arrives > s.now and announced.due + NOTICE > s.now


@kernel
def announced_end(s: Record, lineup: Lineup) -> int:
    """The trains in `lineup.announced` from `s.first_expected` up to this one are within the notice."""
    end = s.first_expected
    while end < s.yard.n_announced and lineup.announced[end].due <= s.now + NOTICE:
        end += 1
    return end


@kernel
def next_announced(s: Record, lineup: Lineup) -> int:
    """When the next announced train that is not overdue should come."""
    for announced in lineup.announced[s.first_expected : announced_end(s, lineup)]:
        if announced.due > s.now and is_expected(s, announced):
            return announced.due
    return NEVER


@kernel
def is_free(s: Record, track: Record) -> bool:
    return track.train == NONE and track.gate.closed_until <= s.now


@kernel
def free_receiving_track(s: Record, cars: int) -> int:
    """The shortest free track that holds the cars."""
    best = NONE
    for t in range(s.yard.n_receiving):
        track = s.receiving[t]
        if (
            is_free(s, track)
            and cars <= track.capacity
            and (best == NONE or track.capacity < s.receiving[best].capacity)
        ):
            best = t
    return best


@kernel
def offer_admissions(s: Record, lineup: Lineup) -> None:
    longest = 0
    for train in s.outside[: s.n_outside]:
        cars = lineup.trains[train].cars
        track = free_receiving_track(s, cars)
        if track != NONE:
            draft(s, train, track, cars, lineup.trains[train].minutes)
            offer(s, cars, -train)
            longest = max(longest, cars)
    if s.n_candidates > 1 and not keep_priority(s, lineup):
        roomy = 0
        for track in s.receiving[: s.yard.n_receiving]:
            roomy += is_free(s, track) and track.capacity >= longest
        if roomy >= s.n_candidates:
            s.n_candidates = 1  # all of them enter now, so the order is no choice


@kernel
def admit(s: Record, lineup: Lineup, c: Record) -> None:
    track = s.receiving[c.track]
    track.train, track.inspected = c.train, s.now + s.yard.inspection
    note(s, lineup, ENTERED, c.train, c.track, c.cars, track.inspected, NONE)
    kept = 0
    for train in s.outside[: s.n_outside]:
        s.outside[kept] = train
        kept += train != c.train
    s.n_outside = kept
    receive(s, lineup)
