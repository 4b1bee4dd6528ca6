"""A plan's itineraries with their times and car ids."""

from collections import Counter
from typing import NamedTuple

from yard_env.limits import NEVER
from yard_env.plan.breach import some_ids
from yard_env.plan.records import UNSTATED, Plan, pulls_taken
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
    cuts = []
    for way, pull, ids in zip(plan.itineraries, pulls_taken(plan), car_ids(scenario, plan), strict=True):
        pulled = (NEVER, NEVER) if pull is None else (plan.outbound[pull].pull_start, plan.outbound[pull].pull_end)
        times = *humps.get(way.inbound, (NEVER, NEVER)), *pulled
        cuts.append(Cut(*times, way.block, way.cars, way.track, way.inbound, way.outbound, pull, ids))
    return cuts


def car_ids(scenario: Scenario, plan: Plan) -> list[tuple[str, ...]]:
    """The ids of each itinerary's cars; there may be fewer than cars, and an unknown one is "".

    Unless the plan states its own, the cars that a train lists first in a block are the first to be pulled.
    """
    ways, listed = plan.itineraries, scenario.identity.car_ids
    if plan.car_ids or not listed:
        return [(plan.car_ids or {}).get(way, ()) for way in ways]
    pulled = [NEVER if pull is None else plan.outbound[pull].pull_start for pull in pulls_taken(plan)]
    ids: list[tuple[str, ...]] = [()] * len(ways)
    given: Counter[tuple[str, str]] = Counter()
    for place in sorted(range(len(ways)), key=pulled.__getitem__):
        train, block, cars = ways[place][:3]
        if train is not None and cars > 0:
            first = given[train, block]
            ids[place] = tuple(listed.get(train, {}).get(block, ())[first : first + cars])
            given[train, block] += cars
    return ids


def bowl_label(track: int | None) -> str | None:
    return None if track in (None, UNSTATED) else f"C{track}"
