"""What is about to go wrong if a plan is followed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from agents.advice.shift import Shift, counted
from yard_env.limits import NEVER
from yard_env.plan.breach import some_ids
from yard_env.plan.cuts import Cut, cuts_of
from yard_env.plan.misses import Miss, missed_connections
from yard_env.plan.records import Plan

NEARLY_FULL = 0.9  # of a classification track's capacity
_CAUSES = {
    "before the snapshot": "it is already too late to hump them",
    "held outside": "their train is held outside",
    "hump queue": "the hump is busy with other trains",
    "bowl full": "the bowl has no room for their train",
    "closure": "a closure is in the way",
    "hump left idle": "the hump waits for another train",
    "train full": "the train is full",
    "no engine": "no engine is free in time",
    "no departure track": "no departure track is free",
    "left in the bowl": "no pull is made for them, though one could be",
}


class Alert(NamedTuple):
    """One warning."""

    kind: str  # "missed connection", "held outside" or "track full"
    minute: int  # from day 1, 00:00
    subject: str  # the train's symbol, or the track
    cars: int
    text: str
    misses: tuple[Miss, ...] = ()


def alerts(shift: Shift, plan: Plan) -> list[Alert]:
    """Missed connections, held trains and full tracks, each kind in order of time."""
    kinds = _missed(shift, plan), _held(shift, plan), _full(shift, plan)
    return [alert for found in kinds for alert in sorted(found, key=lambda alert: alert.minute)]


def _missed(shift: Shift, plan: Plan) -> Iterator[Alert]:
    if not shift.runs:
        return
    scenario = replace(shift.scenario, window_end=min(shift.until, shift.scenario.window_end))
    come = {None, *(train.name for train in scenario.trains)}
    plan = replace(
        plan,
        inbound=tuple(job for job in plan.inbound if job.train in come),
        itineraries=tuple(way for way in plan.itineraries if way.inbound in come),
    )
    groups = defaultdict(list)
    for miss in missed_connections(scenario, plan):
        groups[miss.first_train, miss.scheduled, miss.cause].append(miss)
    for (run, scheduled, cause), misses in groups.items():
        sources: dict[str, Counter[str]] = defaultdict(Counter)
        for miss in misses:
            sources[f"off {shift.symbol(miss.inbound)}" if miss.inbound else "in the bowl"][miss.block] += miss.cars
        which = "; ".join(f"{', '.join(f'{n} {b}' for b, n in cars.items())} {at}" for at, cars in sources.items())
        cars, ids = sum(miss.cars for miss in misses), some_ids(car for miss in misses for car in miss.car_ids)
        text = f"{counted(cars, 'car')} will miss {shift.symbol(run)} at {shift.time(scheduled)}"
        text += f" because {_CAUSES.get(cause, cause)}: {which}{ids}."
        yield Alert("missed connection", scheduled, shift.symbol(run), cars, text, tuple(misses))


def _held(shift: Shift, plan: Plan) -> Iterator[Alert]:
    entries = {job.train: job.entry for job in plan.inbound}
    for train in shift.trains.values():
        entry, symbol = entries.get(train.name, NEVER), shift.symbol(train.name)
        if (since := max(train.due, shift.now)) < min(entry, shift.until):
            end = f"until {shift.time(entry)}" if entry < shift.until else f"beyond {shift.time(shift.until)}"
            text = f"{symbol}, due at {shift.time(train.due)} with {counted(train.size, 'car')}, will be held outside"
            yield Alert("held outside", since, symbol, train.size, f"{text} {end}.")


def _full(shift: Shift, plan: Plan) -> Iterator[Alert]:
    """The first time that each track is nearly full, unless an engine is already at it."""
    tracks: dict[int, list[Cut]] = defaultdict(list)
    for cut in cuts_of(shift.scenario, plan):
        if cut.track and cut.sorted < shift.until:
            tracks[cut.track].append(cut)
    for track, cuts in sorted(tracks.items()):
        capacity = shift.scenario.yard.classification[track - 1]
        for minute in sorted({cut.sorted for cut in cuts}):
            standing = [cut for cut in cuts if cut.sorted <= minute < cut.pulled]
            if (cars := sum(cut.cars for cut in standing)) >= NEARLY_FULL * capacity:
                pulled = min(cut.pulled for cut in standing)
                state = "full" if cars == capacity else "nearly full"
                text = f"is {state} now" if minute == shift.now else f"will be {state} at {shift.time(minute)}"
                relief = f"at {shift.time(pulled)}" if pulled < shift.until else f"after {shift.time(shift.until)}"
                text = f"C{track} ({standing[0].block}) {text}, with {cars} of {capacity} cars. It is pulled {relief}."
                yield Alert("track full", minute, f"C{track}", cars, text)
                break
