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
    """A pull job and the train it builds. A timetabled run has one for each of its pulls, under the run's name."""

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

    @property
    def pull_start(self) -> int | None:
        """None, since the train has only one pull."""
        return None


class RunItinerary(NamedTuple):
    """As `Itinerary`, for cars that leave on a timetabled run. It says which of the run's pulls takes them."""

    inbound: str | None
    block: str
    cars: int
    track: int | None
    outbound: str | None
    pull_start: int | None


Way = Itinerary | RunItinerary


@dataclass(frozen=True, repr=False)
class Plan:
    """What happens to every train and car. Times are minutes from day 1, 00:00; tracks and engines count from 1.

    Attributes:
        inbound: Each train that entered, with its receiving track, its entry and its hump job.
        outbound: Each pull, with its train, engine, start and end, and the train's departure and departure track.
        assignments: Each span in which a block has a classification track.
        itineraries: The way of every car, in groups of one block that stay together.
    """

    inbound: tuple[Inbound, ...]
    outbound: tuple[Outbound, ...]
    assignments: tuple[Assignment, ...]
    itineraries: tuple[Way, ...]

    def __repr__(self) -> str:
        return f"<Plan: {len(self.inbound)} trains in, {len({job.train for job in self.outbound})} out>"
