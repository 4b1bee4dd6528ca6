"""A railroad network and its operations plan. Times are whole seconds; day 1 starts at 0."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

MINUTE, HOUR, DAY = 60, 3600, 86_400
WEEK = 7  # days
SLOTS = (4 * HOUR, 8 * HOUR, 12 * HOUR, 16 * HOUR, 20 * HOUR, DAY - MINUTE)  # when cars become ready, each day
STAYS = "0"  # the block of cars that no train collects

MAX_YARDS = 500
MAX_DAYS = 366
MAX_RUNS = 500_000  # trains x the days they run
MAX_LOTS = 3_000_000  # demand rows x the days they repeat


class Terminal(NamedTuple):
    """A yard as the network sees it."""

    kind: str  # "hump", "flat" or ""
    prep_min: float
    switch_min_per_car: float
    build_min: float

    def switching(self, cars: int) -> int:
        return round((self.prep_min + cars * self.switch_min_per_car) * MINUTE)

    def building(self, share: float = 1) -> int:
        return round(self.build_min * share * MINUTE)


class Route(NamedTuple):
    """A one-way path through two or more yards."""

    path: tuple[str, ...]
    km: float

    @property
    def links(self) -> list[frozenset[str]]:
        return [frozenset(ends) for ends in pairwise(self.path)]


class Demand(NamedTuple):
    """Cars that appear at `origin` every day, or once a week on `day`."""

    origin: str
    destination: str
    ready: int
    cars: int
    priority: bool = False
    day: int | None = None

    def days(self, horizon: int) -> range:
        return range(1, horizon + 1) if self.day is None else range(self.day, horizon + 1, WEEK)


class ScheduledTrain(NamedTuple):
    """A line of the train schedule. It first runs on `day`."""

    name: str
    build_time: int
    stops: tuple[str, ...]  # the origin, at most one connection, the destination
    speed_kmh: float
    priority: bool = False
    every_days: int = 1
    day: int = 1

    def days(self, horizon: int) -> range:
        return range(self.day, horizon + 1, self.every_days)


@dataclass(frozen=True, kw_only=True)
class Settings:
    min_train: int = 0
    max_train: int = 999
    connection_factor: float = 0.5  # a connection's stop, as a share of that yard's building time
    strict_pickup: bool = False  # do not round a pickup up to the next slot
    closed_yards: frozenset[str] = frozenset()
    closed_links: frozenset[frozenset[str]] = frozenset()


Assignments = Mapping[tuple[str, str], tuple[str, ...]]  # (train, yard) -> the blocks it collects there


@dataclass(frozen=True, kw_only=True)
class Network:
    """Yards, track and demand, with the operations plan. Its times are whole seconds.

    Attributes:
        yards: Each yard, by name.
        routes: The listed one-way paths, with their lengths in km.
        links: The track between neighbouring yards, with one entry for each direction.
        demand: The cars that appear each day or week.
        blocks: The block that cars join, by their yard and destination.
        trains: The train schedule.
        assignments: The blocks that a train collects, by train and yard.
        settings: The limits on train size, the rules for pickups, and what is closed.
        name: What messages and reports call the network.
    """

    yards: Mapping[str, Terminal] = field(repr=False)
    routes: tuple[Route, ...] = field(default=(), repr=False)
    links: tuple[Route, ...] = field(default=(), repr=False)
    demand: tuple[Demand, ...] = field(repr=False)
    blocks: Mapping[tuple[str, str], str] = field(repr=False)
    trains: tuple[ScheduledTrain, ...] = field(default=(), repr=False)
    assignments: Assignments = field(default_factory=dict, repr=False)
    settings: Settings = Settings()
    name: str = field(default="network", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "trains", tuple(sorted(self.trains, key=lambda train: by_number(train.name))))

    @cached_property
    def destinations(self) -> Mapping[tuple[str, str], list[str]]:
        """Where each (yard, block) is bound: one yard for a pure block, several for a mixed one."""
        found = defaultdict(list)
        for (yard, destination), block in self.blocks.items():
            if block != STAYS:
                found[yard, block].append(destination)
        return dict(found)


def pure_blocks(yards: Mapping[str, Terminal]) -> dict[tuple[str, str], str]:
    """The plainest blocking plan: at each yard, blocks 1, 2... for the other yards in turn."""
    return {
        (yard, destination): str(block)
        for yard in yards
        for block, destination in enumerate((yard, *(other for other in yards if other != yard)))
    }


def next_slot(time: int) -> int:
    """The first slot at or after `time`."""
    day, clock = divmod(time, DAY)
    return day * DAY + next((slot for slot in SLOTS if slot >= clock), DAY + SLOTS[0])


def by_number(name: str) -> tuple[str, str]:
    """A sort key that puts 9 before 10, and Q9 before Q10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name


def clock(seconds: int) -> str:
    """Hours and minutes, truncated; past midnight the hours go on: 25:10."""
    return f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"


def path_text(path: tuple[str, ...]) -> str:
    return (">" if any("-" in yard for yard in path) else "-").join(path)
