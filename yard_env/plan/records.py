"""A plan: what happens to every train and car. Times are minutes from day 1, 00:00; `None` has not happened.

Tracks and engines are numbered from 1. Records hold anyone's plan, right or wrong: the checker judges them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

UNSTATED = -1  # the classification track of cars for which a plan's file leaves a choice of several
BEFORE = -1  # the start and end of the pulls that ended before a snapshot. One record stands for all those of a train
NO_ENGINE = 0  # the engine of that record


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

    inbound: str | None  # None for initial inventory, and for the cars that a snapshot has sorted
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
        car_ids: The ids that a plan's file gives the cars of each itinerary. A dispatcher's plan states none,
            and its cars take the scenario's ids, first in first out.
    """

    inbound: tuple[Inbound, ...]
    outbound: tuple[Outbound, ...]
    assignments: tuple[Assignment, ...]
    itineraries: tuple[Way, ...]
    car_ids: Mapping[Way, tuple[str, ...]] | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Plan: {len(self.inbound)} trains in, {len({job.train for job in self.outbound})} out>"


def pulls_taken(plan: Plan) -> list[int | None]:
    """For each itinerary, the place in `plan.outbound` of the pull that takes its cars; None if there is none."""
    places: dict[tuple[str | None, int | None], int] = {}
    for place, job in enumerate(plan.outbound):
        places[job.train, None] = places[job.train, job.pull_start] = place
    return [places.get((way.outbound, way.pull_start)) for way in plan.itineraries]


def outbound_trains(plan: Plan) -> dict[str, Outbound]:
    """Each outbound train as one record: its last pull, reaching back to the start of its first."""
    trains: dict[str, Outbound] = {}
    for job in sorted(plan.outbound, key=lambda job: job.pull_start):
        trains[job.train] = job._replace(pull_start=trains.get(job.train, job).pull_start)
    return trains
