"""A plan's itineraries with their times and car ids."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from yard_env.limits import NEVER
from yard_env.plan.breach import some_ids
from yard_env.plan.records import UNSTATED, Plan, pulls_taken
from yard_env.plan.standing import standing_cuts
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario


class Cut(NamedTuple):
    """An itinerary with its times. By their first four fields, cuts sort in the order in which they stand."""

    humped: int
    sorted: int
    pulled: int
    gone: int
    block: str
    cars: int
    track: int | None
    inbound: str | None
    outbound: str | None
    pull: int | None  # its place in plan.outbound
    ids: tuple[str, ...]
    parts: tuple[int, ...] = ()  # the numbers of a snapshot's cuts that make it up

    @property
    def source(self) -> str:
        return "the initial inventory" if self.inbound is None else self.inbound

    @property
    def described(self) -> str:
        return f"cars{some_ids(self.ids)} of block {self.block} from {self.source}"


def cuts_of(scenario: Scenario, plan: Plan) -> list[Cut]:
    """A cut for each itinerary, in the same order."""
    humps: dict[str | None, tuple[int, int]] = {None: (scenario.opens, scenario.opens)}
    humps |= {job.train: (or_never(job.hump_start), or_never(job.hump_end)) for job in plan.inbound}
    if scenario.snapshot and (job := scenario.snapshot.on_hump) and job.train in humps:
        humps[job.train] = scenario.opens, humps[job.train][1]  # its tracks are known only from then
    cuts: list[Cut] = []
    standing = standing_cuts(scenario, plan)
    for way, pull, ids in zip(plan.itineraries, pulls_taken(plan), car_ids(scenario, plan), strict=True):
        pulled = (NEVER, NEVER) if pull is None else (plan.outbound[pull].pull_start, plan.outbound[pull].pull_end)
        times = *humps.get(way.inbound, (NEVER, NEVER)), *pulled
        parts = tuple(number for number, _ in standing.get(len(cuts), ()))
        cuts.append(Cut(*times, way.block, way.cars, way.track, way.inbound, way.outbound, pull, ids, parts))
    return cuts


def car_ids(scenario: Scenario, plan: Plan) -> list[tuple[str, ...]]:
    """The ids of each itinerary's cars; there may be fewer than cars, and an unknown one is "".

    Unless the plan states its own, the cars that a train lists first in a block are the first to be pulled.
    """
    ways, listed = plan.itineraries, scenario.identity.car_ids
    if plan.car_ids or not scenario.has_car_ids:
        return [(plan.car_ids or {}).get(way, ()) for way in ways]
    pulled = [
        NEVER + (way.track or 0) if pull is None else plan.outbound[pull].pull_start  # those that stay go by track
        for way, pull in zip(ways, pulls_taken(plan), strict=True)
    ]
    ids: list[tuple[str, ...]] = [()] * len(ways)
    given: Counter[tuple[str, str]] = Counter()
    for place in sorted(range(len(ways)), key=pulled.__getitem__):
        train, block, cars = ways[place][:3]
        if train is not None and cars > 0:
            first = given[train, block]
            ids[place] = tuple(listed.get(train, {}).get(block, ())[first : first + cars])
            given[train, block] += cars
    for place, parts in standing_cuts(scenario, plan).items():
        ids[place] = tuple(car for _, cut in parts for car in _padded(cut.ids, cut.cars))
    return ids


def with_ids_of(scenario: Scenario, whole: Plan, start: Plan) -> Plan:
    """The start of a plan, with each car on the track that the whole plan gives it."""
    queues: dict[tuple[str | None, str, int | None], list[str]] = defaultdict(list)
    for cut in sorted(cuts_of(scenario, whole), key=lambda cut: cut.pulled):
        queues[cut.inbound, cut.block, cut.track] += _padded(cut.ids, cut.cars)
    ids = {}
    for way, _ in sorted(zip(start.itineraries, cuts_of(scenario, start), strict=True), key=lambda w: w[1].pulled):
        queue = queues[way.inbound, way.block, way.track]
        ids[way], queue[: way.cars] = tuple(queue[: way.cars]), []
    return replace(start, car_ids=ids)


def _padded(ids: tuple[str, ...], cars: int) -> tuple[str, ...]:
    return (*ids, *[""] * (cars - len(ids)))


def bowl_label(track: int | None) -> str | None:
    return None if track in (None, UNSTATED) else f"C{track}"
