"""How a working yard is run: its timetable of outbound trains, and the closures of its hump, engines and tracks."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from yard_env.scenario.identity import Identity

_RESOURCE = re.compile(r"(hump|engines)|(engine) ([1-9]\d*)|([RCD])([1-9]\d*)")
_AREAS = {"R": "receiving", "C": "classification", "D": "departure"}


class Departure(NamedTuple):
    """A row of the outbound timetable. With neither `day` nor `weekday`, the train runs daily.

    Attributes:
        train: The train's name.
        time: When it is scheduled to leave, in minutes from 00:00 of its day.
        blocks: The blocks that it carries.
        max_cars: The most cars that it takes, if that is fewer than the yard allows.
        day: The one day on which it runs, counted from 1.
        weekday: The day of the week on which it runs, from 0 for Monday. The scenario must have dates.
    """

    train: str
    time: int
    blocks: tuple[str, ...]
    max_cars: int | None = None
    day: int | None = None
    weekday: int | None = None


class Closure(NamedTuple):
    """A time in which a resource cannot be used. With neither `day` nor `weekday`, it recurs daily.

    Attributes:
        resource: "hump", "engines", one engine such as "engine 2", or a track such as "R1", "C12" or "D3".
        start: Its first minute, from 00:00 of its day.
        end: The minute at which the resource reopens, from 00:00 of the same day. It may be past 24:00.
        day: The one day on which it starts, counted from 1.
        weekday: The day of the week on which it starts, from 0 for Monday. The scenario must have dates.
        announced: False for a breakdown, which dispatchers learn of only when it starts.
    """

    resource: str
    start: int
    end: int
    day: int | None = None
    weekday: int | None = None
    announced: bool = True


class Run(NamedTuple):
    """One departure of a scheduled train."""

    name: str  # as written in plans: "S01A-d3", or "S01A-2026-03-14" where the scenario has dates
    train: str
    scheduled: int  # minutes from day 1, 00:00
    blocks: tuple[str, ...]
    max_cars: int | None


class ClosedSpan(NamedTuple):
    """One occurrence of a closure, for one resource. Times are minutes from day 1, 00:00."""

    start: int
    end: int
    kind: str  # "hump", "engine", "receiving", "classification" or "departure"
    number: int  # of the engine or the track, from 1; the hump is 1
    announced: bool


def resources_of(resource: str, engines: int) -> list[tuple[str, int]]:
    """The kind and number of each thing that a closure's `resource` names; none if it is not understood."""
    if not (found := _RESOURCE.fullmatch(resource)):
        return []
    if found[1]:
        return [("hump", 1)] if found[1] == "hump" else [("engine", number) for number in range(1, engines + 1)]
    return [("engine", int(found[3]))] if found[2] else [(_AREAS[found[4]], int(found[5]))]


def days_of(row: Departure | Closure, days: range, first_date: dt.date | None) -> Iterable[int]:
    """The days on which a row applies. A row that recurs does so within `days`."""
    if row.day is not None:
        return (row.day,)
    if row.weekday is None or first_date is None:
        return days
    return days[(row.weekday - first_date.weekday() - days.start + 1) % 7 :: 7]


def run_name(train: str, day: int, first_date: dt.date | None) -> str:
    return f"{train}-d{day}" if first_date is None else f"{train}-{first_date + dt.timedelta(day - 1)}"


def runs_of(departures: Iterable[Departure], identity: Identity, days: range) -> list[Run]:
    """The runs of a timetable on these days, in order of time."""
    runs = [
        Run(run_name(row.train, day, identity.first_date), row.train, identity.minute_of(day, row.time), *row[2:4])
        for row in departures
        for day in days_of(row, days, identity.first_date)
    ]
    return sorted(runs, key=lambda run: (run.scheduled, run.name))


def spans_of(closures: Iterable[Closure], identity: Identity, days: range, engines: int) -> list[ClosedSpan]:
    """The occurrences of closures that start on these days, in order of time."""
    return sorted(
        ClosedSpan(identity.minute_of(day, row.start), identity.minute_of(day, row.end), kind, number, row.announced)
        for row in closures
        for day in days_of(row, days, identity.first_date)
        for kind, number in resources_of(row.resource, engines)
    )
