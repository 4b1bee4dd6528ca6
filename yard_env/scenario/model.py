"""A scenario: a yard, its inbound trains and the scored window. Times are whole minutes from day 1, 00:00."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

from yard_env import limits
from yard_env.errors import InputError
from yard_env.limits import DAY as DAY
from yard_env.limits import MAX_PULL as MAX_PULL
from yard_env.limits import is_whole, out_of_range
from yard_env.scenario.contradictions import contradictions
from yard_env.scenario.identity import Identity
from yard_env.scenario.operations import ClosedSpan, Closure, Departure, Run, resources_of, runs_of, spans_of
from yard_env.scenario.reading import Reading
from yard_env.scenario.snapshot import Snapshot
from yard_env.scenario.yard import Yard as Yard

_NO_IDENTITY = Identity()
_DAYS_BEYOND = 8  # past the window's end for which runs and closures are listed, so that each weekly one has a next


class Train(NamedTuple):
    """An inbound train. The order of its cars does not matter to any rule, so only counts are kept.

    Attributes:
        name: As written in plans, such as "i7".
        due: When it reaches the yard, in whole minutes from day 1, 00:00.
        cars: The number of cars of each block.
    """

    name: str
    due: int
    cars: Mapping[str, int]

    @property
    def size(self) -> int:
        """The number of its cars."""
        return sum(self.cars.values())


class Stock(NamedTuple):
    """Cars that stand on a classification track when the run opens.

    Attributes:
        track: The track's number, from 1.
        block: The block of the cars.
        cars: How many there are.
    """

    track: int
    block: str
    cars: int


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A yard, the trains that come to it and the time that is scored. Times are minutes from day 1, 00:00.

    Attributes:
        yard: The tracks, engines and operating times.
        trains: The inbound trains. They are kept in order of arrival, without those due at or after `window_end`.
        window_end: When the run and its scored window end.
        window_start: When scoring starts. The time before it is a warm-up.
        opens: When the run starts.
        inventory: The cars that stand in the bowl when the run starts.
        announced: The trains that dispatchers are told of, if they differ from those that come.
        name: What messages and reports call the scenario.
        departures: The outbound timetable. With one, a car's wait ends when its train leaves.
        closures: When the hump, engines and tracks cannot be used.
        identity: The railroad's own dates, train symbols and car ids.
        reading: How the train list was understood, unless it was in the official layout.
        snapshot: What stands where at `opens`, in a yard that is already at work. It takes the place of `inventory`.

    Raises:
        InputError: The parts do not fit together. Every problem is listed.
    """

    yard: Yard
    trains: tuple[Train, ...] = field(repr=False)
    window_end: int
    window_start: int = 0
    opens: int = 0
    inventory: tuple[Stock, ...] = ()
    announced: tuple[Train, ...] | None = field(default=None, repr=False)
    name: str = field(default="scenario", compare=False)
    departures: tuple[Departure, ...] = field(default=(), repr=False)
    closures: tuple[Closure, ...] = field(default=(), repr=False)
    identity: Identity = field(default=_NO_IDENTITY, repr=False)
    reading: Reading | None = field(default=None, repr=False, compare=False)
    snapshot: Snapshot | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "departures", tuple(row._replace(blocks=(*row.blocks,)) for row in self.departures))
        object.__setattr__(self, "closures", tuple(self.closures))
        object.__setattr__(self, "trains", _in_order(tuple(t for t in self.trains if t.due < self.window_end)))
        object.__setattr__(self, "inventory", tuple(sorted(self.inventory)))
        if self.announced is not None:
            object.__setattr__(self, "announced", _in_order(self.announced))
        problems = list(self._problems())
        if self.snapshot and not problems:
            problems = [f"in the snapshot, {found.cause}" for found in contradictions(self, self.snapshot)]
        if problems:
            raise InputError(*(f"{self.name}: {problem}" for problem in problems))

    @property
    def expected(self) -> tuple[Train, ...]:
        """The inbound trains that dispatchers are told of. A train here and in `trains` with one name is the same."""
        return self.trains if self.announced is None else self.announced

    timetable = expected  # its released name; the outbound timetable is `departures`

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Each departure of the timetable from day 1 to a week past the window's end, in order of time."""
        return tuple(runs_of(self.departures, self.identity, range(1, self._last_day + 1)))

    @cached_property
    def scheduled(self) -> Mapping[str, int]:
        """The minute at which each of `runs` should leave, by its name."""
        return {run.name: run.scheduled for run in self.runs}

    @cached_property
    def closed(self) -> tuple[ClosedSpan, ...]:
        """Each occurrence of a closure that ends after the run opens, for each resource, in order of time."""
        longest = max((row.end for row in self.closures if row.day is None), default=0)
        memory = self.snapshot and self.snapshot.memory  # a run that goes on opened when the counting began
        days = range(1 - longest // DAY, self._last_day + 1)
        spans = spans_of(self.closures, self.identity, days, self.yard.pull_engines)
        return tuple(
            span for span in spans if span.end > max(span.start, memory.counted_from if memory else self.opens)
        )

    @property
    def _last_day(self) -> int:
        return self.window_end // DAY + _DAYS_BEYOND

    @cached_property
    def blocks(self) -> tuple[str, ...]:
        """Every block that arrives, is announced, is in stock or is named by the snapshot, sorted by name."""
        consists = (train.cars for train in (*self.trains, *(self.announced or ())))
        standing = self.snapshot.blocks if self.snapshot else {stock.block for stock in self.inventory}
        return tuple(sorted(standing.union(*consists)))

    @cached_property
    def stock(self) -> tuple[Stock, ...]:
        """The cars on each classification track when the run opens, by the inventory or the snapshot."""
        cars: Counter[tuple[int, str]] = Counter()
        for track, block, number, *_ in self.snapshot.bowl if self.snapshot else self.inventory:
            cars[track, block] += number
        return tuple(sorted(Stock(*place, number) for place, number in cars.items()))

    @property
    def has_car_ids(self) -> bool:
        """Whether the id of any car is known."""
        standing = (*self.snapshot.bowl, *self.snapshot.aboard) if self.snapshot else ()
        return bool(self.identity.car_ids) or any(cut.ids for cut in standing)

    @cached_property
    def cars(self) -> int:
        """The number of cars, with those that stand in the yard when the run opens."""
        standing = (*self.snapshot.bowl, *self.snapshot.aboard) if self.snapshot else self.inventory
        return sum(train.size for train in self.trains) + sum(cut.cars for cut in standing)

    def clock(self, minute: int) -> str:
        """A time as people read it: "day 3 10:58", or "2026-03-16 10:58" in a scenario with dates.

        Args:
            minute: Minutes from day 1, 00:00.
        """
        return self.identity.clock(minute)

    def unused_names(self) -> Iterator[str]:
        """Names for added trains."""
        used = {train.name for train in (*self.trains, *self.expected)}
        return (name for number in count(len(used) + 1) if (name := f"i{number}") not in used)

    def _problems(self) -> Iterator[str]:
        if not 0 <= self.opens <= self.window_start < self.window_end:
            yield (
                f"the run opens at minute {self.opens} and is scored from {self.window_start} to {self.window_end}; "
                "these must be in order"
            )
        for name in ("opens", "window_start", "window_end"):
            if not is_whole(getattr(self, name)):
                yield f"{name} is {getattr(self, name)}; it must be a whole number of minutes"
        for train in (*self.trains, *(self.announced or ())):
            if not is_whole(train.due):
                yield f"train {train.name} is due at minute {train.due}; it must be a whole number, so round it up"
            if type(train.size) is not int and not all(map(is_whole, train.cars.values())):
                yield f"train {train.name} has a number of cars that is not whole"
        yield from self._operating_problems()
        yield from out_of_range("the last day", -(-self.window_end // DAY), 1, limits.MAX_DAYS)
        yield from out_of_range("the number of cars", self.cars, 0, limits.MAX_CARS)
        yield from out_of_range("the number of blocks", len(self.blocks), 0, limits.MAX_BLOCKS)
        longest, names = max(self.yard.receiving), set()
        for train in self.trains:
            if train.name in names:
                yield f"two trains are called {train.name}"
            names.add(train.name)
            if train.due < 0:
                yield f"train {train.name} is due before day 1"
            if min(train.cars.values(), default=0) < 1:
                yield f"train {train.name} has no cars, or a block with none"
            if train.size > longest:
                yield f"train {train.name} has {train.size} cars; the longest receiving track holds {longest}"
        if self.snapshot and self.inventory:
            yield "it has both a snapshot and an initial inventory; list those cars in the snapshot"
        bowl, stocked = self.yard.classification, set()
        for track, _, cars in self.inventory:
            if not 1 <= track <= len(bowl):
                yield f"initial inventory is on track C{track}; the yard has C1 to C{len(bowl)}"
            elif track in stocked:
                yield f"initial inventory lists track C{track} twice"
            else:
                yield from out_of_range(f"the initial inventory of track C{track}", cars, 1, bowl[track - 1])
            stocked.add(track)

    def _operating_problems(self) -> Iterator[str]:
        yard, latest = self.yard, limits.MAX_DAYS * DAY
        counts = {"hump": 1, "engine": yard.pull_engines}
        counts |= {area: len(getattr(yard, area)) for area in ("receiving", "classification", "departure")}
        problems: list[str] = []
        for row in self.departures:
            problems += out_of_range(f"the time of train {row.train}", row.time, 0, 2 * DAY - 1)
            if row.max_cars is not None:
                problems += out_of_range(f"max_cars of train {row.train}", row.max_cars, 1, limits.MAX_CARS)
            if not row.blocks:
                problems.append(f"the timetable gives train {row.train} no blocks")
            problems += self._day_problems(row, f"train {row.train}")
        for closure in self.closures:
            what, named = f"the closure of {closure.resource}", resources_of(closure.resource, yard.pull_engines)
            if not named or any(number > counts[kind] for kind, number in named):
                problems.append(f"{what}: the yard has no such hump, engine or track")
            problems += out_of_range(f"the start of {what}", closure.start, 0, 2 * DAY - 1)
            problems += out_of_range(f"the end of {what}", closure.end, closure.start + 1, latest)
            problems += self._day_problems(closure, what)
        for rows, what in ((self.departures, "timetabled departures"), (self.closures, "closures")):
            count = sum(self._last_day if row.day is None else 1 for row in rows)
            problems += out_of_range(f"the number of {what} over the whole run", count, 0, limits.MAX_RUNS)
        if not problems and self.departures:
            twice = (name for name, count in Counter(run.name for run in self.runs).items() if count > 1)
            problems += (f"the timetable has run {name} twice; a train leaves once a day" for name in islice(twice, 5))
        yield from problems

    def _day_problems(self, row: Departure | Closure, what: str) -> Iterator[str]:
        if row.day is not None:
            yield from out_of_range(f"the day of {what}", row.day, -limits.MAX_DAYS, 2 * limits.MAX_DAYS)
        if row.weekday is not None:
            yield from out_of_range(f"the weekday of {what}", row.weekday, 0, 6)
            if self.identity.first_date is None or row.day is not None:
                yield f"{what} has a weekday, which needs trains with dates and no day beside it"


def _in_order(trains: tuple[Train, ...]) -> tuple[Train, ...]:
    return tuple(sorted(trains, key=lambda train: (train.due, len(train.name), train.name)))  # i9 before i10
