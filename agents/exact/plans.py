"""Write a solution of the model as a `Plan`. Trains enter and leave as early as its choices allow."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ortools.sat.python.cp_model import IntVar, LinearExprT

from agents.exact.tracks import Tracks
from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan

Value = Callable[[LinearExprT], int]


def plan_of(tracks: Tracks, value: Value) -> Plan:
    outbound = _outbound(tracks, value)
    return Plan(
        tuple(sorted(_inbound(tracks, value), key=lambda job: job.entry)),
        tuple(outbound.values()),
        tuple(_assignments(tracks, value)),
        tuple(_itineraries(tracks, value, outbound)),
    )


def _chosen(choice: dict[int, IntVar], value: Value) -> int:
    return 1 + next(track for track, flag in choice.items() if value(flag))


def _inbound(tracks: Tracks, value: Value) -> Iterator[Inbound]:
    """A train that is not humped stays outside."""
    free = defaultdict[int, int](lambda: tracks.scenario.opens)
    jobs = zip(tracks.schedule.humps, tracks.receiving, strict=True)
    for hump, choice in sorted(jobs, key=lambda job: value(job[0].start)):
        if value(hump.done):
            track = _chosen(choice, value)
            yield Inbound(hump.train.name, track, max(hump.train.due, free[track]), value(hump.start), value(hump.end))
            free[track] = value(hump.start)


def _outbound(tracks: Tracks, value: Value) -> dict[int, Outbound]:
    """By number in the model, in order of start."""
    yard, pulls = tracks.scenario.yard, tracks.schedule.pulls
    done = [number for number, pull in enumerate(pulls) if value(pull.done)]
    departures, line_free = {}, 0
    for number in sorted(done, key=lambda number: value(tracks.departures[number])):
        departures[number] = max(value(pulls[number].end) + yard.departure_inspection, line_free)
        line_free = departures[number] + yard.outbound_interval

    jobs, rested = {}, [0] * yard.pull_engines
    for count, number in enumerate(sorted(done, key=lambda number: value(pulls[number].start)), 1):
        start, end, engine = value(pulls[number].start), value(pulls[number].end), rested.index(min(rested))
        rested[engine] = end + yard.pull_gap
        track = _chosen(tracks.departure[number], value)
        jobs[number] = Outbound(f"o{count}", engine + 1, start, end, departures[number], track)
    return jobs


def _assignments(tracks: Tracks, value: Value) -> Iterator[Assignment]:
    for track, stays in enumerate(tracks.bowl, 1):
        rows: list[Assignment] = []
        for stay in sorted(stays, key=lambda stay: (value(stay.cut.humped), value(stay.cut.sorted))):
            ends = [value(tracks.schedule.pulls[number].end) for number, flag in stay.taken.items() if value(flag)]
            if value(stay.here):
                start, end = value(stay.cut.humped), tracks.scenario.window_end if value(stay.left) else max(ends)
                if rows and start < rows[-1].end:
                    start = rows.pop().start
                rows.append(Assignment(track, stay.cut.block, start, end))
        yield from rows


def _itineraries(tracks: Tracks, value: Value, outbound: dict[int, Outbound]) -> Iterator[Itinerary]:
    for track, stays in enumerate(tracks.bowl, 1):
        for stay in stays:
            for number, job in outbound.items():
                if cars := value(stay.takes.get(number, 0)):
                    yield Itinerary(stay.cut.train, stay.cut.block, cars, track, job.train)
            if cars := value(stay.left):
                yield Itinerary(stay.cut.train, stay.cut.block, cars, track, None)
    humped = {hump.train.name for hump in tracks.schedule.humps if value(hump.done)}
    for train in tracks.scenario.trains:
        if train.name not in humped:
            yield from (Itinerary(train.name, block, cars, None, None) for block, cars in train.cars.items())
