"""What follows from a snapshot: when its trains can leave, and what is left to do of its hump job."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from yard_env.scenario.snapshot import OutboundTrain, Snapshot

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario


class HumpCut(NamedTuple):
    """One block of the train on the hump."""

    block: str
    cars: int  # that have no track yet
    room: int  # cars that the block's own tracks can still take


def hump_ready(scenario: "Scenario", snapshot: Snapshot) -> int:
    """The first minute at which a new hump job may start."""
    ends = [train.hump_end + scenario.yard.hump_interval for train in snapshot.received if train.hump_end is not None]
    return max(scenario.opens, snapshot.hump_rests_until or 0, *ends)


def ready_to_leave(scenario: "Scenario", snapshot: Snapshot, train: OutboundTrain) -> int:
    """The minute from which a train may leave if it gets no more cars. It may be past."""
    inspected = [pull.end + scenario.yard.departure_inspection for pull in snapshot.pulls if pull.train == train.train]
    stated = (train.departs or 0) if train.ready is None else train.ready
    return max(stated, scenario.scheduled.get(train.train, 0), *inspected)


def leaving_times(scenario: "Scenario", snapshot: Snapshot) -> dict[str, int]:
    """When each outbound train leaves. Those with no set time go as soon as the line is clear, in order."""
    times = {train.train: train.departs for train in snapshot.outbound if train.departs is not None}
    interval = scenario.yard.outbound_interval
    for ready, name in sorted((ready_to_leave(scenario, snapshot, t), t.train) for t in snapshot.outbound):
        if name not in times:
            departs = max(ready, scenario.opens + 1)
            for other in sorted((*snapshot.left.values(), *times.values())):
                departs = other + interval if abs(other - departs) < interval else departs
            times[name] = departs
    return times


def room_for_hump_job(scenario: "Scenario", snapshot: Snapshot, *, closures: bool = True) -> dict[int, int]:
    """The cars that each classification track can take from the running hump job, before any of them has a track."""
    now, end = scenario.opens, (snapshot.on_hump and snapshot.on_hump.hump_end) or 0
    room = dict(enumerate(scenario.yard.classification, 1))
    gone = {pull.train for pull in snapshot.pulls if pull.end <= end}
    for cut in snapshot.bowl:
        room[cut.track] -= cut.cars * (cut.outbound not in gone)
    for span in scenario.closed if closures else ():
        if span.kind == "classification" and span.end > now and span.start < (end if span.announced else now + 1):
            room[span.number] = 0
    return room


def hump_cuts(scenario: "Scenario", snapshot: Snapshot) -> list[HumpCut]:
    """The blocks of the train on the hump: those that have their tracks, then those that most need a free one."""
    if not (job := snapshot.on_hump):
        return []
    consist = next(train.cars for train in scenario.trains if train.name == job.train)
    room, own = room_for_hump_job(scenario, snapshot), {cut.track: cut.block for cut in snapshot.bowl}
    at_start: Counter[str] = Counter()
    for track, block in own.items():
        at_start[block] += room[track]
    left, cars = at_start.copy(), Counter(consist)
    for cut in snapshot.incoming:
        cars[cut.block] -= cut.cars
        left[cut.block] -= min(cut.cars, room[cut.track]) * (cut.track in own)
    order = sorted(consist, key=lambda block: (cars[block] > 0, -max(0, consist[block] - at_start[block]), block))
    return [HumpCut(block, cars[block], left[block]) for block in order]
