"""A plan: what happens to every train and car. Times are minutes from day 1, 00:00; `None` has not happened.

Tracks and engines are numbered from 1. Records hold anyone's plan, right or wrong: the checker judges them.
"""

from dataclasses import dataclass
from typing import NamedTuple


class Inbound(NamedTuple):
    """A train that entered the receiving area."""

    train: str
    track: int
    entry: int
    hump_start: int | None
    hump_end: int | None


class Outbound(NamedTuple):
    """A pull job and the train it builds."""

    train: str
    engine: int
    pull_start: int
    pull_end: int
    departure: int | None
    track: int  # departure track


class Assignment(NamedTuple):
    """A classification track given to one block."""

    track: int
    block: str
    start: int
    end: int


class Itinerary(NamedTuple):
    """Cars of one block that take the same way through the yard."""

    inbound: str | None  # None for initial inventory
    block: str
    cars: int
    track: int | None  # classification track; None until their hump job starts
    outbound: str | None


@dataclass(frozen=True, repr=False)
class Plan:
    inbound: tuple[Inbound, ...]
    outbound: tuple[Outbound, ...]
    assignments: tuple[Assignment, ...]
    itineraries: tuple[Itinerary, ...]  # covers every car of the scenario

    def __repr__(self) -> str:
        return f"<Plan: {len(self.inbound)} trains in, {len(self.outbound)} out>"
