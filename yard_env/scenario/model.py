"""A scenario: a yard, its inbound trains and the scored window. Times are whole minutes from day 1, 00:00."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple

from yard_env import limits
from yard_env.errors import InputError
from yard_env.limits import MAX_PULL

DAY = 1440


@dataclass(frozen=True, kw_only=True)
class Yard:
    """Tracks, engines and operating times. The defaults are the yard of the official sets 2-5."""

    receiving: tuple[int, ...] = (185,) * 10  # capacity of each track, in cars
    classification: tuple[int, ...] = (60,) * 42
    departure: tuple[int, ...] = (207,) * 7
    hump_rate: float = 2.2  # cars a minute
    hump_interval: int = 10
    inspection: int = 45
    pull_engines: int = 2
    pull_base: int = 10
    pull_extra_track: int = 15
    pull_per_cut: int = 0
    pull_gap: int = 10
    outbound_interval: int = 10
    min_train: int = 25
    max_train: int = 150
    combinations: tuple[tuple[str, ...], ...] = ()  # blocks that may share an outbound train

    def __post_init__(self) -> None:
        for area in ("receiving", "classification", "departure"):
            object.__setattr__(self, area, tuple(getattr(self, area)))
        object.__setattr__(self, "combinations", tuple(tuple(dict.fromkeys(c)) for c in self.combinations))
        if problems := list(self._problems()):
            raise InputError(*problems)

    @property
    def longest_train(self) -> int:
        """The most cars an outbound train can have, on the longest departure track."""
        return min(MAX_PULL, self.max_train, max(self.departure))

    @cached_property
    def _exact_rate(self) -> Fraction:
        return Fraction(str(self.hump_rate))

    def hump_minutes(self, cars: int) -> int:
        """Minutes to hump a train, in exact arithmetic: 55 cars at 2.2 take 25."""
        return -(-cars * self._exact_rate.denominator // self._exact_rate.numerator)

    def _problems(self) -> Iterator[str]:
        for area in ("receiving", "classification", "departure"):
            tracks = getattr(self, area)
            yield from _outside(f"the number of {area} tracks", len(tracks), 1, limits.MAX_TRACKS)
            for capacity in dict.fromkeys(tracks):
                yield from _outside(f"the capacity of a {area} track", capacity, 1, limits.MAX_TRACK_CARS)
        if not (math.isfinite(self.hump_rate) and 0.01 <= self.hump_rate <= 1000):
            yield f"hump_rate is {self.hump_rate}; it must be from 0.01 to 1000 cars a minute"
        for name in ("hump_interval", "inspection", "outbound_interval"):
            yield from _outside(name, getattr(self, name), 0, limits.MAX_MINUTES)
        for name in ("pull_base", "pull_extra_track", "pull_per_cut", "pull_gap"):
            yield from _outside(name, getattr(self, name), 0, limits.MAX_MINUTES)
        if self.pull_base == self.pull_per_cut == 0:
            yield "pull_base and pull_per_cut are both 0; a pull must take time"
        yield from _outside("pull_engines", self.pull_engines, 1, limits.MAX_ENGINES)
        yield from _outside("min_train", self.min_train, 1, MAX_PULL)
        yield from _outside("max_train", self.max_train, 1, limits.MAX_CARS)
        if self.min_train > self.max_train:
            yield f"the minimum train size ({self.min_train}) is above the maximum ({self.max_train})"
        if self.departure and self.min_train > max(self.departure) > 0:
            yield f"the minimum train size ({self.min_train}) fits no departure track (at most {max(self.departure)})"
        yield from _outside("the number of combinations", len(self.combinations), 0, limits.MAX_COMBINATIONS)
        listed = sum(map(len, self.combinations))
        yield from _outside("the number of blocks listed in combinations", listed, 0, limits.MAX_COMBINATION_ENTRIES)


class Train(NamedTuple):
    """An inbound train. The order of its cars does not matter to any rule, so only counts are kept."""

    name: str  # as written in plans, such as "i7"
    due: int
    cars: Mapping[str, int]  # by block

    @property
    def size(self) -> int:
        return sum(self.cars.values())


class Stock(NamedTuple):
    """Cars standing on a classification track (numbered from 1) when the run opens."""

    track: int
    block: str
    cars: int


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Trains are kept in order of arrival. Those due at or after `window_end` are left out."""

    yard: Yard
    trains: tuple[Train, ...] = field(repr=False)
    window_end: int
    window_start: int = 0
    opens: int = 0  # when the run starts
    inventory: tuple[Stock, ...] = ()
    announced: tuple[Train, ...] | None = field(default=None, repr=False)  # the timetable, if arrivals differ from it
    name: str = field(default="scenario", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "trains", _in_order(tuple(t for t in self.trains if t.due < self.window_end)))
        object.__setattr__(self, "inventory", tuple(sorted(self.inventory)))
        if self.announced is not None:
            object.__setattr__(self, "announced", _in_order(self.announced))
        if problems := list(self._problems()):
            raise InputError(*(f"{self.name}: {problem}" for problem in problems))

    @property
    def timetable(self) -> tuple[Train, ...]:
        """What dispatchers are told. A train here and in `trains` with one name is the same train."""
        return self.trains if self.announced is None else self.announced

    @cached_property
    def blocks(self) -> tuple[str, ...]:
        """Every block that arrives, is announced or is in stock, sorted by name."""
        consists = (train.cars for train in (*self.trains, *(self.announced or ())))
        return tuple(sorted({stock.block for stock in self.inventory}.union(*consists)))

    @cached_property
    def cars(self) -> int:
        return sum(train.size for train in self.trains) + sum(stock.cars for stock in self.inventory)

    def unused_names(self) -> Iterator[str]:
        """Names for added trains."""
        used = {train.name for train in (*self.trains, *self.timetable)}
        return (name for number in count(len(used) + 1) if (name := f"i{number}") not in used)

    def _problems(self) -> Iterator[str]:
        if not 0 <= self.opens <= self.window_start < self.window_end:
            yield (
                f"the run opens at minute {self.opens} and is scored from {self.window_start} to {self.window_end}; "
                "these must be in order"
            )
        yield from _outside("the last day", -(-self.window_end // DAY), 1, limits.MAX_DAYS)
        yield from _outside("the number of cars", self.cars, 0, limits.MAX_CARS)
        yield from _outside("the number of blocks", len(self.blocks), 0, limits.MAX_BLOCKS)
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
        bowl, stocked = self.yard.classification, set()
        for track, _, cars in self.inventory:
            if not 1 <= track <= len(bowl):
                yield f"initial inventory is on track C{track}; the yard has C1 to C{len(bowl)}"
            elif track in stocked:
                yield f"initial inventory lists track C{track} twice"
            else:
                yield from _outside(f"the initial inventory of track C{track}", cars, 1, bowl[track - 1])
            stocked.add(track)


def _in_order(trains: tuple[Train, ...]) -> tuple[Train, ...]:
    return tuple(sorted(trains, key=lambda train: (train.due, len(train.name), train.name)))  # i9 before i10


def _outside(what: str, value: int, low: int, high: int) -> Iterator[str]:
    if not low <= value <= high or value != int(value):
        yield f"{what} is {value}; it must be a whole number from {low} to {high:,}"
