"""What stands where when a run opens in a working yard. Times are minutes from day 1, 00:00; numbers count from 1."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class ReceivedTrain(NamedTuple):
    """An inbound train that stands on a receiving track, or is on the hump.

    Attributes:
        train: Its name among the scenario's trains.
        track: The receiving track that it stands on, or is humped from.
        entry: The minute at which it entered that track.
        hump_start: The minute at which its hump job started, if that is running.
        hump_end: The minute at which that job will end.
    """

    train: str
    track: int
    entry: int
    hump_start: int | None = None
    hump_end: int | None = None


class StandingCut(NamedTuple):
    """Cars of one block that came on one train and stand together.

    Attributes:
        track: The number of their track.
        block: Their block.
        cars: How many there are.
        due: The minute at which their inbound train was due, if it is known.
        inbound: The name of that train, if it is known.
        ids: Their ids from the front, as far as they are known. An unknown one is "".
        outbound: The train for which a running pull is taking them off their classification track.
    """

    track: int
    block: str
    cars: int
    due: int | None = None
    inbound: str | None = None
    ids: tuple[str, ...] = ()
    outbound: str | None = None


class OutboundTrain(NamedTuple):
    """A train that is being built on a departure track, or waits there to leave.

    Attributes:
        train: Its name. A run of the timetable has the run's name, such as "S01A-d3".
        track: Its departure track.
        departs: The minute at which it is set to leave. None means as soon as the rules allow.
        ready: The minute at which its inspection ends. None means at `departs`, or else that it is inspected.
    """

    train: str
    track: int
    departs: int | None = None
    ready: int | None = None


class RunningPull(NamedTuple):
    """A pull that has started and not ended. Its cars are the cuts in the bowl that name its train.

    Attributes:
        train: The outbound train that it builds.
        engine: The number of its engine.
        start: The minute at which it started.
        end: The minute at which it will end.
    """

    train: str
    engine: int
    start: int
    end: int


@dataclass(frozen=True, kw_only=True)
class Memory:
    """What a dispatcher has counted and decided so far. With it, a run goes on exactly as it would have.

    Attributes:
        counted_from: The minute at which counting began.
        arrived: The cars of each block that have come by train since then. Every block seen so far is listed.
        stocked: The cars of each block that stood in the yard then.
        trains: The inbound trains that have come since then.
        engine_minutes: The minutes of all the pulls that have started since then, with their rests.
        hump_held: Whether the dispatcher has chosen to wait with the hump.
        pulls_held_until: The minute until which it has chosen to wait with the engines.
        gives_up_at: The minute until which a stuck yard waits for an announced train.
        settled: Whether all is decided until the next thing happens.
    """

    counted_from: int
    arrived: Mapping[str, int] = field(default_factory=dict)
    stocked: Mapping[str, int] = field(default_factory=dict)
    trains: int = 0
    engine_minutes: int = 0
    hump_held: bool = False
    pulls_held_until: int | None = None
    gives_up_at: int | None = None
    settled: bool = False


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """The yard as it stands at the minute `opens` of its scenario, which checks it.

    A train of the scenario that is due by then, and is not in `received`, is held outside.

    Attributes:
        received: The trains on the receiving tracks and on the hump.
        bowl: The cuts on the classification tracks, each track's front first.
        incoming: The classification tracks of the cars on the hump. Cars that are left out get one at once.
        outbound: The trains on the departure tracks.
        aboard: The cuts that finished pulls have brought to those trains, by departure track.
        pulls: The pulls that are running.
        hump_rests_until: The minute at which the hump's interval after a finished job ends.
        engines_rest_until: The same for the rest after a finished pull, by the engine's number.
        left: The minute at which each train left, for the latest one and for runs that could still take cars.
        next_number: The number of the next train outside the timetable, which is 7 for "o7".
        usual_cars: The cars of each block that come on a usual day. Dispatchers judge by it how soon more will come.
        memory: What the dispatcher has counted and decided so far.
    """

    received: tuple[ReceivedTrain, ...] = ()
    bowl: tuple[StandingCut, ...] = ()
    incoming: tuple[StandingCut, ...] = ()
    outbound: tuple[OutboundTrain, ...] = ()
    aboard: tuple[StandingCut, ...] = ()
    pulls: tuple[RunningPull, ...] = ()
    hump_rests_until: int | None = None
    engines_rest_until: Mapping[int, int] = field(default_factory=dict)
    left: Mapping[str, int] = field(default_factory=dict)
    next_number: int = 1
    usual_cars: Mapping[str, float] = field(default_factory=dict)
    memory: Memory | None = None

    def __post_init__(self) -> None:
        for part in ("received", "outbound", "pulls"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        for part in ("bowl", "incoming", "aboard"):
            cuts = (cut._replace(ids=tuple(cut.ids) if any(cut.ids) else ()) for cut in getattr(self, part))
            object.__setattr__(self, part, tuple(cuts))

    @property
    def on_hump(self) -> ReceivedTrain | None:
        """The train whose hump job is running."""
        return next((train for train in self.received if train.hump_start is not None), None)

    @property
    def blocks(self) -> set[str]:
        """Every block that stands in the bowl or on a departure track, is usual, or has been counted."""
        counted = (*self.memory.arrived, *self.memory.stocked) if self.memory else ()
        return {*(cut.block for cut in (*self.bowl, *self.aboard)), *self.usual_cars, *counted}

    def load(self, train: OutboundTrain) -> Counter[str]:
        """The cars of each block that an outbound train has, with those that a running pull brings.

        Args:
            train: One of `outbound`.
        """
        cars: Counter[str] = Counter()
        for cut in self.aboard:
            cars[cut.block] += cut.cars * (cut.track == train.track)
        for cut in self.bowl:
            cars[cut.block] += cut.cars * (cut.outbound == train.train)
        return +cars
